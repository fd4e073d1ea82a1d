// The tests of `npm test` that every runtime repeats. `bundle-suites.ts` makes one script of them.
import assert from 'node:assert/strict';
import fc from 'fast-check';
import { CORPUS } from '../../fuzz/corpus.ts';
import { check, tally } from '../support/properties.ts';
import { runTests, test } from './stand-ins/test.ts';

const FILES = {
  decoding: () => import('../properties/decoding.test.ts'),
  encoding: () => import('../properties/encoding.test.ts'),
  connections: () => import('../properties/connections.test.ts'),
  'short-cut': () => import('../properties/short-cut.test.ts'),
  'every-byte': () => import('../properties/every-byte.test.ts'),
  'text-sizes': () => import('../encode/text-sizes.test.ts'),
};

const TARGETS = {
  requests: () => import('../../fuzz/targets/requests.ts'),
  responses: () => import('../../fuzz/targets/responses.ts'),
  'short-cut': () => import('../../fuzz/targets/short-cut.ts'),
  'round-trip': () => import('../../fuzz/targets/round-trip.ts'),
  connections: () => import('../../fuzz/targets/connections.ts'),
  saved: () => import('../../fuzz/targets/saved.ts'),
  fields: () => import('../../fuzz/targets/fields.ts'),
};

/** `saved` has the bytes of each target's saved failures. Returns what passed, by count, and what failed. */
export async function runSuites(saved) {
  const report = { tests: {}, inputs: {}, failures: [], hasBuffer: 'Buffer' in globalThis };
  async function countPassed() {
    const { passed, failures } = await runTests();
    report.failures.push(...failures);
    return passed;
  }

  for (const [name, load] of Object.entries(FILES)) {
    await load();
    report.tests[name] = await countPassed();
  }
  for (const [name, load] of Object.entries(TARGETS)) {
    const { fuzz } = await load();
    for (const [index, input] of [...CORPUS[name], [], ...saved[name]].entries())
      test(`${name}, input ${index}`, () => fuzz(Uint8Array.from(input)));
    report.inputs[name] = await countPassed();
  }
  Object.assign(report, tally);

  test('a false property', () => check(fc.nat(), (n) => assert.deepEqual([{ n }], [{ n: -1 }])));
  return { ...report, canFail: (await runTests()).failures.length === 1 };
}
