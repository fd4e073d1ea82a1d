// JSON answers in several scripts, against Node's writer and against the least that encoding can cost.
import assert from 'node:assert/strict';
import { Buffer } from 'node:buffer';
import { serializeResponse } from '../dist/index.js';
import { type Answer, usual, withServerResponse } from './answers.ts';
import { compare, takeTurn } from './measure.ts';
import { describeRuntime, formatFigure, formatRatio, printTable } from './report.ts';

const TEXTS: Record<string, string> = {
  English: 'The parcel left the depot this morning and should arrive before noon.',
  French: "Le colis a quitté le dépôt ce matin et devrait être livré dès l'après-midi.",
  Chinese: '包裹今天早上已经离开仓库,预计中午之前送达。',
  emoji: 'The parcel 📦 left the depot this morning 🚚 and should arrive soon 🎉',
};
const SIZES = [200, 2000, 16_000, 64_000, 1_000_000];

function jsonOf(text: string, size: number, first: number): string {
  const count = Math.round(size / Buffer.byteLength(JSON.stringify({ id: 100_000, text })));
  return JSON.stringify(Array.from({ length: count }, (_, at) => ({ id: first + at, text })));
}

const encoder = new TextEncoder();
const room = new Uint8Array(4 * Math.max(...SIZES));
const request = { method: 'GET', version: '1.1', keepAlive: true } as const;
const outputs: Uint8Array[] = [];

const ours = (answer: Answer): Uint8Array => serializeResponse(answer, { request });
const SIDES: Record<string, (answer: Answer) => Uint8Array> = {
  serializeResponse: ours,
  'one encodeInto and one copy': ({ body }) =>
    room.slice(0, encoder.encodeInto(body, room).written),
  'http.ServerResponse': withServerResponse,
};

const matches = Object.entries(TEXTS).flatMap(([language, text]) =>
  SIZES.map((size) => {
    const answers = [1, 2, 3, 4].map((at) => ({
      ...usual(at),
      body: jsonOf(text, size, at * 1e5),
    }));
    const contenders = Object.entries(SIDES).map(([name, write]) => {
      for (const answer of answers) {
        const body = Buffer.from(answer.body);
        assert.ok(body.equals(write(answer).subarray(-body.length)), name);
      }
      const run = (): void => {
        for (const answer of answers) outputs[0] = write(answer);
      };
      takeTurn({ name, run }, 50);
      return { name, run };
    });
    return { name: `${language}, ${size} bytes`, count: answers.length, contenders };
  }),
);
printTable(`A JSON answer on ${describeRuntime()}: our ns, and our speed against each`, [
  ['', ...Object.keys(SIDES)],
  ...matches.map(({ name, count, contenders }) => {
    const [{ time }, ...peers] = compare(contenders, count);
    return [name, formatFigure(time), ...peers.map(({ ratio }) => formatRatio(ratio.median))];
  }),
]);
