// Runs the checks in every-runtime/ on this Node. `npm run test:runtimes` repeats them on the others.
import { test } from 'node:test';
import { createCodingOrigin } from '../support/coding-origin.ts';
import { listen } from '../support/loopback.ts';
import { CHECKS, SERVER_SIDE_CHECKS } from './every-runtime/index.ts';

for (const [name, check] of Object.entries({ ...CHECKS, ...SERVER_SIDE_CHECKS })) {
  test(name, async (t) => check((await listen(t, createCodingOrigin())).url));
}
