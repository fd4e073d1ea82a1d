import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SerializeError } from 'h1codec';
import { formatContentDisposition } from 'h1codec/fields';

test('a file name that is not plain ASCII is given twice', () => {
  assert.equal(formatContentDisposition('inline'), 'inline');
  assert.equal(
    formatContentDisposition('attachment', 'a b;.txt'),
    'attachment; filename="a b;.txt"',
  );
  assert.equal(
    formatContentDisposition('attachment', `😀"%'.txt`),
    `attachment; filename="___'.txt"; filename*=UTF-8''%F0%9F%98%80%22%25%27.txt`,
  );
  assert.throws(() => formatContentDisposition('attachment', 'a\r\nb'), SerializeError);
  assert.throws(() => formatContentDisposition('a.txt'), TypeError);
});
