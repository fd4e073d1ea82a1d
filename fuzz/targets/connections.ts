import { checkAnyPeer, checkDialogue } from '../checks/dialogue.ts';
import { cutAtRandom, randomFrom } from '../checks/random.ts';
import { readScenario } from '../checks/scenario.ts';
import { checkTime } from '../checks/time.ts';

export function fuzz(data: Uint8Array): void {
  const random = randomFrom(data);
  const scenario = readScenario('request', data);
  checkAnyPeer(scenario, cutAtRandom(scenario.wire, random), random);
  checkDialogue(random);
  checkTime(random);
}
