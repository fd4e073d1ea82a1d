import assert from 'node:assert/strict';
import { serializeResponse } from '../dist/index.js';
import { type Answer, usual, withServerResponse } from './answers.ts';
import { type Contender, compare, takeTurn } from './measure.ts';
import { token } from './parse/messages.ts';
import { formatFigure, formatRatio, printTable } from './report.ts';

/** Through JSON, so that the strings are flat, as those that were read or rendered mostly are. */
function varied(more: () => Record<string, string>): Answer[] {
  const answers = Array.from({ length: 16 }, (_, index) => {
    const answer = usual(index);
    return { ...answer, headers: { ...answer.headers, ...more() } };
  });
  return JSON.parse(JSON.stringify(answers));
}

const fields = (count: number, size: number) => (): Record<string, string> =>
  Object.fromEntries(
    Array.from({ length: count }, (_, at) => [`X-Field-${at}`, token(size, size)]),
  );

const SHAPES: Record<string, Answer[]> = {
  'four fields and a 27-byte body': Array.from({ length: 256 }, (_, index) => usual(index)),
  '40 more fields of 30 bytes': varied(fields(40, 30)),
  '10 more fields of 300 bytes': varied(fields(10, 300)),
  '4 more fields of 4 KB': varied(fields(4, 4000)),
};

const request = { method: 'GET', version: '1.1', keepAlive: true } as const;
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
