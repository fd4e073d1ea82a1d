import assert from 'node:assert/strict';
import { test } from 'node:test';
import { encodeFetchRequest } from 'h1codec/web';
import { settle, streamOf, textOf } from '../support/streams.ts';

test('a Fetch request takes its Host from its URL, and is framed by what it declares', async () => {
  const wireOf = (init) => textOf(encodeFetchRequest(new Request('http://a.test:81/é?q#f', init)));
  assert.equal(
    await wireOf({ headers: { Host: 'old.test' } }),
    'GET /%C3%A9?q HTTP/1.1\r\nHost: a.test:81\r\n\r\n',
  );
  assert.match(await wireOf({ method: 'POST' }), /Content-Length: 0\r\n\r\n$/);
  assert.match(await wireOf({ method: 'POST', body: 'hi' }), /Content-Length: 2\r\n\r\nhi$/);
  const late = streamOf('hi').pipeThrough(new TransformStream({ flush: settle }));
  assert.match(
    await wireOf({ method: 'POST', body: late, duplex: 'half' }),
    /chunked\r\n\r\n2\r\nhi\r\n0\r\n\r\n$/,
  );
  assert.match(
    await wireOf({ method: 'POST', body: 'hi', headers: { 'Content-Length': '2' } }),
    /\r\n\r\nhi$/,
  );
});
