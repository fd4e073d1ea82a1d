// No input makes a server throw, or write what does not parse. In a dialogue with a client, each request
// gets one final answer in order, a truncated body never looks whole, and both ends agree on the end.
// Under a fake clock, a wait for the client always has a deadline, a client that keeps up is never
// blamed, only `sendMs` drops a finished answer, and a shutdown loses none.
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
