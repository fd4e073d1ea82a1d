import assert from 'node:assert/strict';
import { isDeepStrictEqual } from 'node:util';
import { DIFFERENCES, type Disagreement, findClass, MISREADINGS } from './differences.ts';
import { type Reading, readWithLlhttp } from './llhttp.ts';
import { type Message, parseFirst } from './outcome.ts';
import type { Side } from './scenario.ts';

function toReading(message: Message, consumed: number): Reading {
  const start =
    'method' in message ? [message.method, message.target] : [message.status, message.reason];
  return {
    startLine: [message.version, ...start],
    headers: message.headers.raw,
    body: Buffer.from(message.body).toString('latin1'),
    trailers: message.trailers.raw,
    consumed,
  };
}

function classify(disagreement: Disagreement): string {
  const name = findClass(DIFFERENCES, disagreement);
  const { ours, theirs } = disagreement;
  const verdicts = JSON.stringify({ h1codec: ours, llhttp: theirs });
  return name ?? assert.fail(`an unlisted difference from llhttp: ${verdicts}`);
}

/**
 * Compares message after message with llhttp. Returns how the comparison ended: 'same', 'both
 * refuse', or the name of a deliberate difference. Any other difference throws.
 */
export function checkAgainstLlhttp(side: Side, all: Uint8Array, method = 'GET'): string {
  for (let wire = all; ; ) {
    const result = parseFirst(side, wire, method, { eof: true });
    const theirs = readWithLlhttp(side, wire, method);
    const text = Buffer.from(wire).toString('latin1');
    if (result.kind === 'incomplete') assert.fail('with eof, nothing is incomplete');
    if (result.kind === 'error') {
      return 'code' in theirs
        ? 'both refuse'
        : classify({ side, method, wire, text, ours: result.error, theirs });
    }
    const ours = result.message;
    if ('code' in theirs) return classify({ side, method, wire, text, ours, theirs });
    const reading = toReading(ours, result.consumed);
    if (!isDeepStrictEqual(reading, theirs)) {
      const misreading = findClass(MISREADINGS, { side, method, wire, text, ours, theirs });
      if (misreading !== undefined) return misreading;
      assert.deepEqual(reading, theirs);
    }
    wire = wire.subarray(result.consumed);
    if (!ours.keepAlive || wire.length === 0) return 'same';
  }
}
