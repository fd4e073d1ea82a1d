// The built package, which has the short cut, beside the source with the short cut taken out.
import assert from 'node:assert/strict';
import * as built from 'h1codec';
import { REQUESTS } from '../../src/decode/head/requests.ts';
import * as source from '../../src/index.ts';
import { pick, type Random } from './random.ts';
import { toBytes, toText } from './text.ts';

type Codec = Pick<typeof built, 'RequestDecoder' | 'ServerConnection' | 'parseRequest'>;

assert.ok(REQUESTS.readPlain, 'the short cut has moved, and is compared with itself');
REQUESTS.readPlain = undefined;
const grammarAlone = source as unknown as Codec;

const plainly = (_key: string, value: unknown): unknown => {
  if (value instanceof Error) return { ...value, message: value.message };
  return value instanceof Uint8Array ? value.join() : value;
};

/** Every event, and the read after which it came. */
function eventsOf(
  codec: Codec,
  reads: readonly Uint8Array[],
  options: built.DecodeOptions,
): string {
  const decoder = new codec.RequestDecoder(options);
  const seen: unknown[] = [];
  for (const read of [...reads, null]) {
    if (read === null) decoder.end();
    else decoder.push(read);
    for (let event = decoder.next(); event; event = decoder.next()) seen.push(event);
    seen.push(decoder.state);
  }
  return JSON.stringify(seen, plainly);
}

/** A server's refusal shows one thing more than a decoder does: it has no body if the method is HEAD. */
function wholeOf(codec: Codec, wire: Uint8Array, options: built.DecodeOptions): string {
  const server = new codec.ServerConnection(options);
  server.push(wire);
  server.end();
  const seen = [codec.parseRequest(wire, options), server.nextRequest(), server.takeOutput()];
  return JSON.stringify(seen, plainly);
}

export function compareReads(reads: readonly Uint8Array[], options: built.DecodeOptions): void {
  assert.equal(eventsOf(built, reads, options), eventsOf(grammarAlone, reads, options));
}

export function compareWhole(wire: Uint8Array, options: built.DecodeOptions): void {
  compareReads([wire], options);
  assert.equal(wholeOf(built, wire, options), wholeOf(grammarAlone, wire, options));
}

export function compareEveryCut(wire: Uint8Array, options: built.DecodeOptions): void {
  for (let at = 1; at < wire.length; at++)
    compareReads([wire.subarray(0, at), wire.subarray(at)], options);
}

/** Each limit that the short cut reads takes every value up to one that the request cannot reach. */
export function compareEveryLimit(wire: Uint8Array, options: built.DecodeOptions): void {
  const lines = toText(wire).split('\n');
  const most = {
    maxHeadBytes: wire.length,
    maxTargetBytes: lines[0].length,
    maxHeaderCount: lines.length,
  };
  for (const [name, last] of Object.entries(most)) {
    for (let limit = 0; limit <= last; limit++) compareReads([wire], { ...options, [name]: limit });
  }
}

/** Lines that are plain, or nearly so. */
export const NEAR_LINES: readonly string[] = [
  ...[
    '',
    ' folded',
    '\t',
    ' ',
    ': a',
    'A',
    'A:',
    'A: ',
    'A:b',
    'A:  b',
    'A: b ',
    'A : b',
    'A: b\t',
  ],
  ...['A: \tb', 'A: b\tc', 'A: caf\xe9', 'A: b\x7f', `A: ${'b'.repeat(70)}\xe9\0`, 'A_1: b'],
  ...['Host: b', 'HOST: b:1', 'Host: ', 'Host: [::1]', 'Host: a/b', 'Host: a:b', 'Host: a b'],
  ...['close', 'keep-alive', 'Keep-Alive', 'CLOSE', 'close, a', 'upgrade', 'chunked'].map(
    (value) => `Connection: ${value}`,
  ),
  ...['0', '2', '02', '2, 2', '2a', '-2', '999999999', '9007199254740993'].map(
    (value) => `Content-Length: ${value}`,
  ),
  ...['chunked', 'Chunked', 'gzip', 'gzip, chunked', 'chunked,', 'close'].map(
    (value) => `Transfer-Encoding: ${value}`,
  ),
  ...['CONTENT-LENGTH: 2', 'transfer-encoding: chunked', 'Expect: 100-continue', 'Upgrade: a'],
  ...['GET / HTTP/1.0', 'HEAD /?a HTTP/1.1', 'GET /?a?b#c HTTP/1.1', 'GET /a#b HTTP/1.2'],
  ...['GET http://b/ HTTP/1.1', 'GET a HTTP/1.1', 'OPTIONS * HTTP/1.1', 'CONNECT /a HTTP/1.1'],
];

const NEAR_BYTES: readonly string[] = [...'\0\t\n\r !"#,/012:?Aa\x7f\x80\xff'];

/** Adds, replaces or removes one byte or one line, since those are what the short cut might wrongly take. */
export function changeOne(wire: Uint8Array, random: Random): Uint8Array {
  const [separator, choices] = random(2) === 0 ? ['', NEAR_BYTES] : ['\r\n', NEAR_LINES];
  const parts = toText(wire).split(separator);
  const added = random(4) === 0 ? [] : [pick(choices, random)];
  parts.splice(random(parts.length), added.length === 0 ? 1 : random(2), ...added);
  return toBytes(parts.join(separator));
}
