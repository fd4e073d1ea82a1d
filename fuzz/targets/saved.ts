import { checkSaved } from '../checks/saved.ts';
import { readScenario } from '../checks/scenario.ts';

export function fuzz(data: Uint8Array): void {
  checkSaved(readScenario('request', data));
  checkSaved(readScenario('response', data));
}
