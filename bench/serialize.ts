import assert from 'node:assert/strict';
import { type IncomingMessage, ServerResponse } from 'node:http';
import { serializeResponse } from '../dist/index.js';
import { type Contender, compare, takeTurn } from './measure.ts';
import { formatFigure, formatRatio, printTable } from './report.ts';

interface Answer {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly body: string;
}

const answers: Answer[] = Array.from({ length: 256 }, (_, index) => ({
  status: [200, 200, 201, 404][index % 4],
  headers: {
    Date: new Date(1.7e12 + 1e7 * index).toUTCString(),
    'Content-Type': 'application/json',
    'Cache-Control': index % 2 ? 'no-cache' : 'max-age=60',
    Connection: 'keep-alive',
  },
  body: JSON.stringify({ message: `Hello, ${100_000 + index}` }),
}));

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
const contenders: Contender[] = Object.entries(SIDES).map(([name, write]) => {
  for (const answer of answers)
    assert.deepEqual([...write(answer)], [...withServerResponse(answer)]);
  return {
    name,
    run(): void {
      for (const answer of answers) outputs[0] = write(answer);
    },
  };
});
for (const contender of contenders) takeTurn(contender, 500);

printTable('Serializing a response with four fields and a 27-byte body', [
  ['', 'ns', 'speed'],
  ...compare(contenders, answers.length).map(({ time, ratio }, side) => [
    contenders[side].name,
    formatFigure(time),
    formatRatio(1 / ratio.median),
  ]),
]);
