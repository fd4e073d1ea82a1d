import { test } from 'node:test';
import { AS_MEANT_CHECKS } from '../support/as-meant.ts';
import { createCodingOrigin } from '../support/coding-origin.ts';
import { FETCH_CHECKS, SERVER_SIDE_CHECKS } from '../support/fetch-checks.ts';
import { listen } from '../support/loopback.ts';

const CHECKS = { ...FETCH_CHECKS, ...SERVER_SIDE_CHECKS, ...AS_MEANT_CHECKS };

for (const [name, check] of Object.entries(CHECKS)) {
  test(name, async (t) => check((await listen(t, createCodingOrigin())).url));
}
