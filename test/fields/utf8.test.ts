import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SerializeError } from 'h1codec';
import { decodeUtf8, encodeUtf8 } from 'h1codec/fields';

test('UTF-8 conversion is exact, or says no', () => {
  assert.equal(encodeUtf8('\ufeff€'), '\xef\xbb\xbf\xe2\x82\xac');
  assert.equal(decodeUtf8('\xef\xbb\xbf\xe2\x82\xac'), '\ufeff€');
  assert.deepEqual([decodeUtf8('\xe9'), decodeUtf8('\u0141')], [null, null]);
  assert.throws(() => encodeUtf8('\ud800'), SerializeError);
});
