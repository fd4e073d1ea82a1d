import assert from 'node:assert/strict';
import http from 'node:http';
import { test } from 'node:test';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { decodeFetchResponse, encodeFetchResponse } from 'h1codec/web';
import { bodyText } from '../support/decode.ts';
import { listen } from '../support/loopback.ts';
import { manualStream, parseAll, streamOf, textOf } from '../support/streams.ts';

const encoded = async (response) =>
  parseAll(await textOf(encodeFetchResponse(response))).messages[0];

test('each Set-Cookie stays its own line, both ways', async () => {
  const cookies = ['a=1; Expires=Thu, 01 Jan 1970 00:00:00 GMT', 'b=2'];
  const response = new Response('hi', {
    status: 201,
    statusText: 'Made',
    headers: cookies.map((cookie) => ['Set-Cookie', cookie]),
  });
  const again = await decodeFetchResponse(encodeFetchResponse(response));
  assert.deepEqual(
    [again.status, again.statusText, again.headers.getSetCookie(), await again.text()],
    [201, 'Made', cookies, 'hi'],
  );
});

test('a null body is written as its status requires', async () => {
  const wireOf = (status) => textOf(encodeFetchResponse(new Response(null, { status })));
  assert.equal(await wireOf(204), 'HTTP/1.1 204 No Content\r\n\r\n');
  assert.equal(await wireOf(205), 'HTTP/1.1 205 Reset Content\r\nContent-Length: 0\r\n\r\n');
  assert.equal(await wireOf(304), 'HTTP/1.1 304 Not Modified\r\n\r\n');
});

test('cancelling the bytes cancels the body', async () => {
  const body = manualStream();
  await encodeFetchResponse(new Response(body.stream)).cancel();
  assert.ok(body.cancelled);
});

test('a response that cannot be written errors its bytes, and its body is cancelled', async () => {
  const body = manualStream();
  const response = new Response(body.stream, { headers: { 'Content-Length': 'x' } });
  await assert.rejects(textOf(encodeFetchResponse(response)), { code: 'invalid-content-length' });
  assert.ok(body.cancelled);
});

test('a response from fetch() loses the fields that no longer describe it', async (t) => {
  const plain = 'plain text '.repeat(20);
  const bodies = {
    gzip: gzipSync(plain),
    br: brotliCompressSync(plain),
    other: plain,
    identity: plain,
  };
  const server = http.createServer(({ url }, response) => {
    const body = bodies[url.slice(1)];
    const headers = {
      'Content-Encoding': url.slice(1),
      'Content-Length': body.length,
      Connection: 'close, hop',
      Hop: '1',
    };
    response.writeHead(200, headers).end(body);
  });
  const { url } = await listen(t, server);
  for (const [coding, label] of [
    ['gzip', null],
    ['br', null],
    ['other', 'other'],
    ['identity', 'identity'],
  ]) {
    const message = await encoded(await fetch(`${url}/${coding}`));
    assert.deepEqual([bodyText(message), message.headers.get('content-encoding')], [plain, label]);
    assert.deepEqual(
      [message.keepAlive, message.headers.has('hop'), message.contentLength],
      [true, false, label && plain.length],
    );
  }
  const fetched = await fetch(`${url}/gzip`);
  const copy = await encoded(new Response(fetched.body, fetched));
  assert.deepEqual([bodyText(copy), copy.headers.has('content-encoding')], [plain, false]);
});

test('a forwarded body that is still coded keeps its label', async () => {
  for (const [coding, pieces] of [
    ['gzip', ['', '\x1f', '\x8bdata']],
    ['zstd', ['\x28\xb5\x2f\xfddata']],
    ['gzip', []],
  ]) {
    const headers = { 'Content-Encoding': coding, Date: 'today' };
    const message = await encoded(new Response(streamOf(...pieces), { headers }));
    assert.deepEqual(
      [message.headers.get('content-encoding'), bodyText(message)],
      [coding, pieces.join('')],
    );
  }
});

test('a range of a coded body keeps its label, wherever it starts', async () => {
  const headers = { 'Content-Encoding': 'gzip', Date: 'today' };
  const message = await encoded(new Response('middle', { status: 206, headers }));
  assert.equal(message.headers.get('content-encoding'), 'gzip');
});
