import assert from 'node:assert/strict';
import { test } from 'node:test';
import { statusText } from 'h1codec';

test('statusText knows the registered statuses alone', () => {
  assert.deepEqual([200, 413, 422, 511].map(statusText), [
    'OK',
    'Content Too Large',
    'Unprocessable Content',
    'Network Authentication Required',
  ]);
  assert.deepEqual([299, 306, 418, 'constructor'].map(statusText), ['', '', '', '']);
});
