// Any file gives a message that can be written and has lost no text, or an error inside the file.
// A sound one is unchanged.
import { checkSaved } from '../checks/saved.ts';
import { readScenario } from '../checks/scenario.ts';

export function fuzz(data: Uint8Array): void {
  checkSaved(readScenario('request', data));
  checkSaved(readScenario('response', data));
}
