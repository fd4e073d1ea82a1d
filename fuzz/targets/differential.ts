// llhttp agrees, but for the differences that docs/llhttp-differences.md lists.
import { checkAgainstLlhttp } from '../checks/differential.ts';
import { readScenario } from '../checks/scenario.ts';

export function fuzz(data: Uint8Array): void {
  const { wire, methods } = readScenario('response', data);
  checkAgainstLlhttp('request', wire);
  checkAgainstLlhttp('response', wire, methods[0]);
}
