// Inputs that make a careless parser quadratic, at one size and at ten times it.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import * as fields from '../dist/fields/index.js';
import { ClientConnection, RequestDecoder } from '../dist/index.js';
import { parseSavedRequest, parseSavedResponse } from '../dist/testing/index.js';
import { LARGE_FILES } from '../test/support/large-files.ts';
import { summarize, takeTurn } from './measure.ts';
import { formatCount, formatRatio, printTable } from './report.ts';

/** Builds its input for a size, and returns the work to time. */
type Shape = (size: number) => () => void;

const SIZE = 10_000;
const ROUNDS = 11;
const NO_LIMITS = {
  maxHeadBytes: Infinity,
  maxTargetBytes: Infinity,
  maxHeaderCount: Infinity,
  allow: { obsFold: true },
};
const START = 'POST / HTTP/1.1\r\nHost: a\r\n';

function decoding(
  wire: string,
  messages: number,
  readSize: number,
  pullsEachRead: boolean,
): () => void {
  const bytes = Buffer.from(wire);
  const reads = Array.from({ length: Math.ceil(bytes.length / readSize) || 1 }, (_, index) =>
    readSize === Infinity ? bytes : bytes.subarray(index * readSize, (index + 1) * readSize),
  );
  return () => {
    const decoder = new RequestDecoder(NO_LIMITS);
    let count = 0;
    for (const [index, read] of reads.entries()) {
      decoder.push(read);
      if (pullsEachRead || index === reads.length - 1)
        while (decoder.nextMessage()?.kind === 'message') count++;
    }
    assert.equal(count, messages);
  };
}

const inOnePush = (wire: string, messages = 1): (() => void) =>
  decoding(wire, messages, Infinity, true);

/** Every field parser, on runs of each byte that one of them treats specially. */
function fieldParsing(size: number): () => void {
  const units = [' ', ';', ',', '"', '\\"', '=', 'a', 'a/b;q=0.5,', 'a=b;'];
  const values = ['', 'a/b;a="', 'Basic '].flatMap((start) =>
    units.map((unit) => `${start}${unit.repeat(size / unit.length)}!`),
  );
  const parsers = [
    fields.parseMediaType,
    fields.parseCookies,
    fields.parseBasicAuth,
    fields.parseHttpDate,
    fields.acceptsTrailers,
    fields.decodeUtf8,
  ];
  return () => {
    for (const value of values) {
      for (const parse of parsers) parse(value);
      fields.negotiateMediaType(value, ['a/b']);
      fields.negotiateEncoding(value, ['gzip']);
    }
  };
}

/** Both saved readers, on runs of each thing that they mend or look for, in each part of a file. */
function savedReading(size: number): () => void {
  const units = [
    ' ',
    '\r',
    '\n',
    '#\n',
    '###\na\n',
    'A: b \n',
    ' c\n',
    'Content-Length: 1,\n',
    '1 \nx\n',
    'A ',
    '> {%\n',
    '\n{{\n',
    '?? js a ',
    '\nGET /\n#\n',
    'exports[',
    '  &a\n',
    '{{',
    '< a.',
    'a\0',
    'HTTP/1.1 100\n\n',
  ];
  const starts = [
    '',
    'GET ',
    'PUT http://a/\n',
    'PUT http://a/\n\na\n',
    'HTTP/2 200\n\n',
    'HTTP/2 200\nTransfer-Encoding: chunked\n\n',
  ];
  const files = starts.flatMap((start) =>
    units.map((unit) => Buffer.from(`${start}${unit.repeat(size / 4 / unit.length)}!`)),
  );
  return () => {
    for (const file of files) {
      parseSavedRequest(file, NO_LIMITS);
      parseSavedResponse(file, NO_LIMITS);
    }
  };
}

/** A client that sends all its requests before it takes any output, and then reads their answers. */
function pipelining(count: number, body?: Uint8Array): () => void {
  const answers = Buffer.from('HTTP/1.1 204 \r\n\r\n'.repeat(count));
  return () => {
    const client = new ClientConnection();
    for (let sent = 0; sent < count; sent++)
      client.send({ method: 'PUT', target: '/', headers: { Host: 'a' }, body });
    while (client.takeOutput());
    client.push(answers);
    while (client.nextResponse());
    assert.equal(client.state, 'idle');
  };
}

const SHAPES: Record<string, Shape> = {
  'a long head, a byte at a time': (size) =>
    decoding(`${START}A: ${'v'.repeat(size)}\r\n\r\n`, 1, 1, true),
  'a line of 30 n bytes, longer than the window': (size) =>
    inOnePush(`${START}A: ${'v'.repeat(30 * size)}\r\n\r\n`),
  'the same as a target, in 16-byte reads': (size) =>
    decoding(`GET /${'v?#'.repeat(10 * size)} HTTP/1.0\r\n\r\n`, 1, 16, true),
  'many fields, a byte at a time': (size) =>
    decoding(`${START}${'A: b\r\n'.repeat(size)}\r\n`, 1, 1, true),
  'many fields': (size) => inOnePush(`${START}${'A: b\r\n'.repeat(size)}\r\n`),
  'many folds': (size) => inOnePush(`${START}A: b\r\n${' c\r\n'.repeat(size)}\r\n`),
  'one-byte chunks': (size) =>
    inOnePush(`${START}Transfer-Encoding: chunked\r\n\r\n${'1\r\nx\r\n'.repeat(size)}0\r\n\r\n`),
  'a deep pipeline in one push': (size) => inOnePush(`${START}\r\n`.repeat(size), size),
  'many pushes before the first pull': (size) =>
    decoding(`${START}\r\n`.repeat(size), size, 29, false),
  "a client's deep pipeline": (size) => pipelining(size),
  'the same, with bodies that are not copied': (size) => pipelining(size, new Uint8Array(2 ** 14)),
  'field parsers on hostile values': fieldParsing,
  'saved readers on hostile files': savedReading,
};

const rows = Object.entries(SHAPES).map(([name, shape]) => {
  const sides = [SIZE, 10 * SIZE].map((size) => ({ name, run: shape(size) }));
  const rounds = Array.from({ length: ROUNDS }, () => sides.map((side) => takeTurn(side, 30)));
  const times = sides.map((_, side) =>
    formatCount(summarize(rounds.map((round) => round[side])).median / 1000),
  );
  return [
    name,
    ...times,
    formatRatio(summarize(rounds.map(([small, large]) => large / small)).median),
  ];
});
printTable('Growth: µs at two sizes. Linear is 10x, and quadratic 100x', [
  ['', `n = ${formatCount(SIZE)}`, `n = ${formatCount(10 * SIZE)}`, 'growth'],
  ...rows,
]);

/** Reads a saved file from its input, and prints by how many times its size the process grew at most. */
const READ_FILE = `
  import { readFileSync } from 'node:fs';
  import { parseSavedRequest, parseSavedResponse } from '${new URL('../dist/testing/index.js', import.meta.url)}';
  const [file, before] = [readFileSync(0), process.memoryUsage.rss()];
  (file[0] === 72 ? parseSavedResponse : parseSavedRequest)(file);
  console.log((1024 * process.resourceUsage().maxRSS - before) / file.length);`;

printTable('Saved files of 12 MB, under a heap of 64 MB: peak memory as a multiple of the file', [
  ['', 'memory'],
  ...Object.entries(LARGE_FILES).map(([name, make]) => {
    const args = ['--max-old-space-size=64', '--input-type=module', '-e', READ_FILE];
    const [input] = make(12_000_000);
    // A process that we start ourselves would inherit our own peak.
    const growth = execFileSync('sh', ['-c', '"$@"; exit', 'sh', process.execPath, ...args], {
      input,
    });
    return [name, formatRatio(Number(growth))];
  }),
]);
