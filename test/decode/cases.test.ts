// The results in cases.json are model-labelled, from RFC 9110, RFC 9112 and this package's rules.
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import * as codec from 'h1codec';
import { checkWireCase } from '../support/wire-cases.ts';

for (const wireCase of JSON.parse(readFileSync(new URL('cases.json', import.meta.url), 'utf8'))) {
  test(`${wireCase.side}: ${wireCase.name}`, () => checkWireCase(codec, wireCase));
}
