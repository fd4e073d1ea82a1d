// The short cut and the grammar alone give the same values and errors for nearly plain requests, at
// every split and limit.
import { cutAtRandom, pick, randomFrom } from '../checks/random.ts';
import { readScenario } from '../checks/scenario.ts';
import {
  changeOne,
  compareEveryCut,
  compareEveryLimit,
  compareReads,
  compareWhole,
} from '../checks/short-cut.ts';
import { toBytes } from '../checks/text.ts';
import { CLIENT_REQUESTS } from '../client-requests.ts';

const PLAIN: readonly Uint8Array[] = Object.values(CLIENT_REQUESTS).flat().map(toBytes);

export function fuzz(data: Uint8Array): void {
  const random = randomFrom(data);
  const { wire, options } = readScenario('request', data);
  // The search soon strays from plain requests, so each input also chooses some that are nearly plain.
  const near = Array.from({ length: 4 }, () => changeOne(pick(PLAIN, random), random));
  for (const each of [wire, ...near]) {
    compareWhole(each, options);
    compareReads(cutAtRandom(each, random), options);
  }
  // These two take as long as a few hundred requests.
  if (random(16) > 0) return;
  compareEveryCut(near[0], options);
  compareEveryLimit(near[0], options);
}
