import assert from 'node:assert/strict';
import { createRequire } from 'node:module';
import { type DecodeOptions, RequestDecoder, ServerConnection } from '../dist/index.js';
import { liveBytes } from './memory.ts';
import { formatCount, formatRatio, printTable } from './report.ts';

const { HTTPParser } = createRequire(import.meta.url)('http-parser-js');

const COUNT = 100_000;
const FIELDS = `X-Field: ${'v'.repeat(100)}\r\n`.repeat(100);
const LARGE = Buffer.from(
  `PUT / HTTP/1.1\r\nHost: a\r\n${FIELDS}Content-Length: 20000\r\n\r\n${'b'.repeat(20_000)}`,
);

/** Copies, cut inside the head and inside the body, so that a parser that keeps one pays for it. */
const largeReads = (): Buffer[] =>
  [LARGE.subarray(0, 5000), LARGE.subarray(5000, 15_000), LARGE.subarray(15_000)].map((read) =>
    Buffer.from(read),
  );

function ours(reads: Buffer[], options?: DecodeOptions): object {
  const decoder = new RequestDecoder(options);
  for (const read of reads) {
    decoder.push(read);
    while (decoder.nextMessage() !== null);
  }
  assert.equal(decoder.state, 'idle');
  return decoder;
}

function connection(reads: Buffer[]): object {
  const server = new ServerConnection({
    maxBodyBytes: 2 ** 20,
    allocate: Buffer.allocUnsafe,
    clock: Date.now,
    timeouts: {
      idleMs: 5000,
      headMs: 9000,
      requestMs: 60_000,
      keepAliveMs: 75_000,
      sendMs: 120_000,
      halfClosedMs: 500,
      lingerMs: 2000,
      graceMs: 1000,
    },
    onRefusal: console.error,
  });
  for (const read of reads) {
    server.push(read);
    while (server.nextRequest() !== null) server.respond({});
    while (server.takeOutput() !== null);
  }
  assert.equal(server.state, 'idle');
  return server;
}

function peer(reads: Buffer[]): object {
  const parser = new HTTPParser(HTTPParser.REQUEST);
  for (const read of reads) assert.equal(parser.execute(read), read.length);
  return parser;
}

/** A peer that has begun a head or a body, and says no more. */
function stalled(wire: string): object {
  const decoder = new RequestDecoder();
  decoder.push(Buffer.from(wire));
  assert.equal(decoder.nextMessage(), null);
  return decoder;
}

function bytesEach(make: () => object): number {
  const kept = new Array<object | null>(COUNT).fill(null);
  const before = liveBytes();
  for (let index = 0; index < COUNT; index++) kept[index] = make();
  return (liveBytes() - before) / kept.length;
}

const rows = Object.entries({ new: (): Buffer[] => [], 'after a 31 KB request': largeReads }).map(
  ([name, reads]) => {
    const plain = bytesEach(() => ours(reads()));
    const withOptions = bytesEach(() =>
      ours(reads(), { maxBodyBytes: 2 ** 20, allow: { bareLf: true } }),
    );
    const theirs = bytesEach(() => peer(reads()));
    return [
      name,
      formatCount(plain),
      formatCount(withOptions),
      formatCount(bytesEach(() => connection(reads()))),
      `${formatCount(theirs)}, ${formatRatio(theirs / plain)}`,
    ];
  },
);
printTable(`Bytes per idle decoder, over ${formatCount(COUNT)}`, [
  [
    '',
    'h1codec',
    'with a limit and a switch',
    'ServerConnection, with all the timeouts',
    'http-parser-js',
  ],
  ...rows,
]);

const STALLS = {
  'one byte of a head': 'G',
  'one byte of a body of 16 MB': 'PUT / HTTP/1.1\r\nHost: a\r\nContent-Length: 16000000\r\n\r\nb',
};
printTable('Bytes per decoder whose peer has stalled', [
  ['after', 'h1codec'],
  ...Object.entries(STALLS).map(([name, wire]) => [
    name,
    formatCount(bytesEach(() => stalled(wire))),
  ]),
]);
