import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SerializeError } from 'h1codec';
import { formatServerSentEvent } from 'h1codec/fields';

test('an event puts each line of data in a field of its own', () => {
  const event = formatServerSentEvent({
    comment: 'c',
    event: 'e',
    id: '',
    retry: 5,
    data: ' a\r\n\nb\rc',
  });
  assert.equal(event, ': c\nevent: e\nid: \nretry: 5\ndata:  a\ndata: \ndata: b\ndata: c\n\n');
  assert.throws(() => formatServerSentEvent({ event: 'a\ndata: b' }), SerializeError);
  assert.throws(() => formatServerSentEvent({ retry: -1 }), RangeError);
});
