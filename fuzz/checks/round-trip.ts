import assert from 'node:assert/strict';
import {
  type Allow,
  HeaderList,
  RequestEncoder,
  type RequestInput,
  ResponseEncoder,
  type ResponseInput,
  SerializeError,
  serializeRequest,
  serializeResponse,
} from 'h1codec';
import { type Message, parseFirst } from './outcome.ts';
import { cutAtRandom, type Random } from './random.ts';
import { everySwitch, type Scenario, type Side } from './scenario.ts';

const FRAMING_NAME = /^(content-length|transfer-encoding)$/i;
const STRICT = {
  allow: everySwitch(false),
  maxHeadBytes: Infinity,
  maxHeaderCount: Infinity,
  maxTargetBytes: Infinity,
  maxTrailerBytes: Infinity,
};

/** What we write must be exactly one message, for a reader that tolerates no spelling. */
function parseOnly(
  side: Side,
  wire: Uint8Array,
  method: string | undefined,
  given: Allow = {},
): Message {
  const { anyHost, anyTarget, controlsInValues } = given;
  // Only a coding that is still on an HTTP/1.0 body needs its switch again.
  const isOld = Buffer.from(wire.subarray(0, 8)).toString() === 'HTTP/1.0';
  const legacyTransferEncoding = isOld && given.legacyTransferEncoding;
  const allow = { ...STRICT.allow, anyHost, anyTarget, controlsInValues, legacyTransferEncoding };
  const result = parseFirst(side, wire, method, { ...STRICT, allow, eof: true });
  if (result.kind !== 'message') assert.fail(result.kind === 'error' ? result.error : 'incomplete');
  assert.equal(result.consumed, wire.length, 'bytes follow the message');
  return result.message;
}

const withoutFraming = (headers: HeaderList): [string, string][] =>
  headers.toJSON().filter(([name]) => !FRAMING_NAME.test(name));

/** A message less how it is framed, and less whether the connection stays, which the serializer may say. */
function meaningOf(message: Message): object {
  const { framing, contentLength, keepAlive, headers, ...rest } = message;
  const fields = withoutFraming(headers);
  if ('method' in message) return { ...rest, keepAlive, fields };
  const options = headers.get('Connection')?.split(/[ \t]*,[ \t]*/) ?? [];
  return {
    ...rest,
    fields: fields.filter(([name]) => !/^connection$/i.test(name)),
    options: options.filter((option) => !/^(keep-alive|close|)$/i.test(option)),
  };
}

function stream(
  encoder: RequestEncoder | ResponseEncoder,
  message: Message,
  random: Random,
): Uint8Array {
  const pieces = cutAtRandom(message.body, random).flatMap((piece) =>
    random(2) === 0 ? [encoder.write(piece)] : encoder.writeParts(piece),
  );
  return Buffer.concat([encoder.head, ...pieces, encoder.end(message.trailers)]);
}

/** A message parses back the same, whole, cloned or streamed, under the switches that admitted it. */
export function checkRoundTrip(
  message: Message,
  method: string | undefined,
  random: Random,
  allow?: Allow,
): void {
  const wires: Uint8Array[] = [];
  if ('method' in message) {
    wires.push(
      serializeRequest(message, { allow }),
      serializeRequest(structuredClone(message), { allow }),
    );
    // Streamed, these would be chunked, which HTTP/1.0 cannot be.
    const gainsFraming = message.framing === 'none' && /^(POST|PUT|PATCH)$/.test(message.method);
    if (!gainsFraming) wires.push(stream(new RequestEncoder(message, { allow }), message, random));
  } else {
    const { keepAlive } = message;
    const version = message.status < 200 ? '1.1' : message.version;
    const options = { request: { method: method ?? 'GET', version, keepAlive }, allow };
    wires.push(
      serializeResponse(message, options),
      serializeResponse(structuredClone(message), options),
    );
    wires.push(stream(new ResponseEncoder(message, options), message, random));
  }
  assert.deepEqual(wires[1], wires[0], 'a clone is written differently');
  for (const wire of wires) {
    const again = parseOnly('method' in message ? 'request' : 'response', wire, method, allow);
    // HTTP/1.0 has no trailers.
    const trailers = message.version === '1.0' ? again.trailers : message.trailers;
    assert.deepEqual(meaningOf(again), meaningOf({ ...message, trailers }));
    assert.doesNotMatch(again.headers.get('Transfer-Encoding') ?? 'none', /^(,|$)|,$/);
  }
}

/** Any strings either throw SerializeError or come back as they were. Returns which it was. */
export function checkSerializer(input: RequestInput | ResponseInput): 'refused' | 'written' {
  const side = 'target' in input ? 'request' : 'response';
  let wire: Uint8Array;
  try {
    wire = 'target' in input ? serializeRequest(input) : serializeResponse(input);
  } catch (error) {
    if (!(error instanceof SerializeError)) throw error;
    assert.match(error.message, /^[ -~]{10,400}$/, 'an error is short, printable ASCII');
    return 'refused';
  }
  const message = parseOnly(side, wire, undefined);
  const { headers, trailers, body = '', ...startLine } = input;
  assert.deepEqual({ ...message, ...startLine }, message);
  assert.deepEqual(meaningOf(message), meaningOf({ ...message, headers: new HeaderList(headers) }));
  assert.deepEqual(message.trailers, new HeaderList(input.version === '1.0' ? [] : trailers));
  assert.deepEqual(message.body, new Uint8Array(Buffer.from(body)));
  return 'written';
}

/** A message to write, with its fields as pairs. */
export type Input = (RequestInput | ResponseInput) & {
  headers: [string, string][];
  trailers: [string, string][];
};

function toPairs(lines: string[]): [string, string][] {
  return lines.map((line) => {
    const [name, ...value] = line.split(': ');
    return [name, value.join(': ')];
  });
}

/** Splits the wire as if it were a message, but checks nothing: that is the serializer's job. */
export function splitUnchecked({ wire, eof }: Scenario): [request: Input, response: Input] {
  // UTF-8 brings in code units above 0xFF.
  const text = Buffer.from(wire).toString(eof ? 'latin1' : 'utf8');
  const [head, body = '', trailers = ''] = text.split('\r\n\r\n');
  const [startLine, ...lines] = head.split('\r\n');
  const [first, second = '', ...others] = startLine.split(' ');
  const common = {
    version: startLine.includes('1.0') ? ('1.0' as const) : ('1.1' as const),
    headers: toPairs(lines),
    body,
    trailers: toPairs(trailers === '' ? [] : trailers.split('\r\n')),
  };
  return [
    { ...common, method: first, target: second },
    { ...common, status: Number(second), reason: others.join(' ') },
  ];
}
