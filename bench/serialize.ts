import assert from 'node:assert/strict';
import { type IncomingMessage, ServerResponse } from 'node:http';
import { serializeResponse } from '../dist/index.js';
import { type Contender, compare, takeTurn } from './measure.ts';
import { randomText, token } from './parse/messages.ts';
import { formatFigure, formatRatio, printTable } from './report.ts';

interface Answer {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}

const usual = (index: number): Answer => ({
  status: [200, 200, 201, 404][index % 4],
  headers: {
    Date: new Date(1.7e12 + 1e7 * index).toUTCString(),
    'Content-Type': 'application/json',
    'Cache-Control': index % 2 ? 'no-cache' : 'max-age=60',
    Connection: 'keep-alive',
  },
  body: JSON.stringify({ message: `Hello, ${100_000 + index}` }),
});

/** Through JSON, so that the strings are flat, as those that were read or rendered mostly are. */
function varied(more: () => Record<string, string>, body?: () => string): Answer[] {
  const answers = Array.from({ length: 16 }, (_, index) => {
    const answer = usual(index);
    return { ...answer, headers: { ...answer.headers, ...more() }, body: body?.() ?? answer.body };
  });
  return JSON.parse(JSON.stringify(answers));
}

const fields = (count: number, size: number) => (): Record<string, string> =>
  Object.fromEntries(
    Array.from({ length: count }, (_, at) => [`X-Field-${at}`, token(size, size)]),
  );
const page = (size: number, alphabet: string) => (): string =>
  randomText(alphabet, 1000, 1000).repeat(size / 1000);
const ASCII = 'abcdefghijklmnopqrstuvwxyz <>/="\n';

const SHAPES: Record<string, Answer[]> = {
  'four fields and a 27-byte body': Array.from({ length: 256 }, (_, index) => usual(index)),
  '40 more fields of 30 bytes': varied(fields(40, 30)),
  '10 more fields of 300 bytes': varied(fields(10, 300)),
  '4 more fields of 4 KB': varied(fields(4, 4000)),
  'a 2 KB ASCII body': varied(fields(0, 0), page(2000, ASCII)),
  'a 100 KB ASCII body': varied(fields(0, 0), page(100_000, ASCII)),
  'a 1 MB ASCII body': varied(fields(0, 0), page(1e6, ASCII)),
  '2,000 characters with accents': varied(fields(0, 0), page(2000, `${ASCII}é`)),
  '100,000 characters with accents': varied(fields(0, 0), page(100_000, `${ASCII}é`)),
  '100,000 characters, half Japanese': varied(fields(0, 0), page(100_000, 'ab<日本語')),
};

const request = { method: 'GET', version: '1.1', keepAlive: true } as const;
const nodeRequest = {
  method: 'GET',
  httpVersionMajor: 1,
  httpVersionMinor: 1,
  headers: {},
} as IncomingMessage;

/** The cheapest way we know: no socket and no `end`, only the head's text and one Buffer. */
function withServerResponse({ status, headers, body }: Answer): Uint8Array {
  const response = new ServerResponse(nodeRequest) as ServerResponse & {
    _header: string;
    _contentLength: number;
  };
  response._contentLength = Buffer.byteLength(body);
  response.writeHead(status, headers);
  return Buffer.from(response._header + body);
}

const pooled = { request, allocate: Buffer.allocUnsafe };
const owned = { request };
const SIDES: Record<string, (answer: Answer) => Uint8Array> = {
  'http.ServerResponse': withServerResponse,
  'serializeResponse, allocate: Buffer.allocUnsafe': (answer) => serializeResponse(answer, pooled),
  'serializeResponse, default': (answer) => serializeResponse(answer, owned),
};

const outputs: Uint8Array[] = [];

function contendersFor(answers: Answer[]): Contender[] {
  return Object.entries(SIDES).map(([name, write]) => {
    for (const answer of answers)
      assert.ok(!Buffer.compare(write(answer), withServerResponse(answer)));
    const run = (): void => {
      for (const answer of answers) outputs[0] = write(answer);
    };
    takeTurn({ name, run }, 200);
    return { name, run };
  });
}

const matches = Object.entries(SHAPES).map(([name, answers]) => ({
  name,
  count: answers.length,
  contenders: contendersFor(answers),
}));
printTable('Serializing a response: ns, and speed against http.ServerResponse', [
  ['', ...Object.keys(SIDES)],
  ...matches.map(({ name, count, contenders }) => [
    name,
    ...compare(contenders, count).map(
      ({ time, ratio }) => `${formatFigure(time)}, ${formatRatio(1 / ratio.median)}`,
    ),
  ]),
]);
