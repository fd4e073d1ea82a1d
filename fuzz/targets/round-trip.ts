// A parsed message parses back the same, whole, cloned or streamed, under the switches that admitted
// it. Any strings are refused, or come back as they were.
import { parseFirst } from '../checks/outcome.ts';
import { randomFrom } from '../checks/random.ts';
import { checkRoundTrip, checkSerializer, splitUnchecked } from '../checks/round-trip.ts';
import { readScenario } from '../checks/scenario.ts';
import { varyBody } from '../checks/vary.ts';

export function fuzz(data: Uint8Array): void {
  const scenario = readScenario('response', data);
  const { wire, methods, options } = scenario;
  for (const side of ['request', 'response'] as const) {
    const result = parseFirst(side, wire, methods[0], { allow: options.allow, eof: true });
    if (result.kind === 'message')
      checkRoundTrip(result.message, methods[0], randomFrom(data), options.allow);
  }
  const random = randomFrom(data);
  for (const input of splitUnchecked(scenario)) checkSerializer(varyBody(input, random));
}
