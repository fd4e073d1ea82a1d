// Splits, `next`, `nextMessage` and the pure functions agree on requests, under any limits and switches.
// An error comes at its offset, and no order of calls throws or hangs.
import { checkAnyOrder, checkDecoding } from '../checks/decoding.ts';
import { cutAtRandom, randomFrom } from '../checks/random.ts';
import { readScenario, type Side } from '../checks/scenario.ts';
import { vary } from '../checks/vary.ts';

export function fuzzDecoding(side: Side, data: Uint8Array): void {
  const random = randomFrom(data);
  const scenario = vary(readScenario(side, data), random);
  const reads = cutAtRandom(scenario.wire, random);
  checkDecoding(scenario, reads);
  checkAnyOrder(scenario, reads, random);
}

export function fuzz(data: Uint8Array): void {
  fuzzDecoding('request', data);
}
