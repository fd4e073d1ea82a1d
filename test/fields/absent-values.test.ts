import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  decodeUtf8,
  parseBasicAuth,
  parseCookies,
  parseHttpDate,
  parseMediaType,
} from 'h1codec/fields';

test('an absent field parses as null, and a wrong type throws', () => {
  for (const parse of [parseMediaType, parseCookies, parseBasicAuth, parseHttpDate, decodeUtf8]) {
    assert.deepEqual([parse(null), parse(undefined)], [null, null]);
    assert.throws(() => parse(1), TypeError);
  }
});
