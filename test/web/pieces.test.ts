import assert from 'node:assert/strict';
import http from 'node:http';
import { connect } from 'node:net';
import { Duplex } from 'node:stream';
import { test } from 'node:test';
import { brotliCompressSync, gzipSync } from 'node:zlib';
import { parseRequest } from 'h1codec';
import {
  decodeFetchResponse,
  encodeFetchRequest,
  encodeFetchResponse,
  toFetchRequest,
} from 'h1codec/web';
import { bodyText, bytes, get, ok, post } from '../support/decode.ts';
import { listen } from '../support/loopback.ts';
import { manualStream, parseAll, settle, streamOf, textOf } from '../support/streams.ts';

const requestOf = (wire, options) => toFetchRequest(parseRequest(bytes(wire), options).message);
const encoded = async (response) =>
  parseAll(await textOf(encodeFetchResponse(response))).messages[0];

test('a target that anyTarget admits keeps its text in the path, and cannot change the host', () => {
  for (const [target, url] of [
    ['*', 'http://a.test/'],
    ['index.html?a', 'http://a.test/index.html?a'],
    ['@b.test/c', 'http://a.test/@b.test/c'],
  ]) {
    const { message } = parseRequest(get().replace('/', target), { allow: { anyTarget: true } });
    assert.equal(toFetchRequest(message).url, url);
  }
});

test('toFetchRequest carries the method, headers and body', async () => {
  const request = requestOf(`${post('A: \xe9', 'Content-Length: 2')}hi`);
  assert.deepEqual(
    [request.method, request.headers.get('a'), await request.text()],
    ['POST', '\xe9', 'hi'],
  );
  assert.throws(() => requestOf(get().replace('GET', 'TRACE')), TypeError);
});

test("no target changes the URL's host, and its bytes keep their meaning", () => {
  for (const [target, url] of [
    ['//other.test/x', 'http://a.test//other.test/x'],
    ['/\\other.test/..\\x', 'http://a.test/%5Cother.test/..%5Cx'],
    ['/@other.test#f', 'http://a.test/@other.test'],
    ['/caf\xc3\xa9?\xe9', 'http://a.test/caf%C3%A9?%E9'],
    ['https://b.test/x', 'http://b.test/x'],
    ['*', 'http://a.test/'],
  ]) {
    assert.equal(requestOf(`OPTIONS ${target} HTTP/1.1\r\nHost: a.test\r\n\r\n`).url, url);
  }
  for (const host of ['', 'a@other.test', '/run/a.sock']) {
    assert.equal(
      requestOf(get().replace('a.test', host), { allow: { anyHost: true } }).url,
      'http://localhost/',
    );
  }
});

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

test('a client makes one request after another on a raw socket', async (t) => {
  const { url, port, sockets } = await listen(
    t,
    http.createServer((request, response) => request.pipe(response)),
  );
  const { readable, writable } = Duplex.toWeb(connect(port, '127.0.0.1').on('error', () => {}));
  for (const [method, body] of [
    ['PUT', 'one'],
    ['HEAD', null],
    ['PUT', 'two'],
  ]) {
    const headers = body ? { Expect: '100-continue' } : {};
    await encodeFetchRequest(new Request(url, { method, body, headers })).pipeTo(writable, {
      preventClose: true,
    });
    assert.equal(await (await decodeFetchResponse(readable, { method })).text(), body ?? '');
  }
  assert.equal(sockets.size, 1);
});

test('204, 205 and 304 decode with a null body', async () => {
  for (const rest of [
    '204 \r\n\r\n',
    '205 \r\n\r\n',
    '205 \r\nContent-Length: 1\r\n\r\nx',
    '304 \r\nContent-Length: 9\r\n\r\n',
  ]) {
    assert.equal((await decodeFetchResponse(streamOf(`HTTP/1.1 ${rest}`))).body, null);
  }
});

test('a faulty head rejects, and a body that breaks off fails its read', async () => {
  await assert.rejects(decodeFetchResponse(streamOf('junk')), {
    code: 'invalid-version',
    status: 502,
  });
  await assert.rejects(decodeFetchResponse(streamOf()), { code: 'truncated' });
  await assert.rejects(decodeFetchResponse(streamOf('HTTP/1.1 101 \r\n\r\n')), RangeError);
  await assert.rejects(decodeFetchResponse(streamOf('HTTP/1.1 999 \r\n\r\n')), RangeError);
  await assert.rejects((await decodeFetchResponse(streamOf(ok('Content-Length: 2'), 'h'))).text(), {
    code: 'truncated',
  });
});

test('a connection that cannot be used again is cancelled', async () => {
  for (const [wire, use] of [
    [`${ok('Content-Length: 1')}xextra`, 'text'],
    [ok('Content-Length: 0', 'Connection: close'), 'text'],
    [ok('Content-Length: 9'), 'cancel'],
  ]) {
    const socket = manualStream();
    socket.controller.enqueue(bytes(wire));
    const response = await decodeFetchResponse(socket.stream);
    await (use === 'text' ? response.text() : response.body.cancel());
    assert.ok(socket.cancelled);
  }
});

test('a range of a coded body keeps its label, wherever it starts', async () => {
  const headers = { 'Content-Encoding': 'gzip', Date: 'today' };
  const message = await encoded(new Response('middle', { status: 206, headers }));
  assert.equal(message.headers.get('content-encoding'), 'gzip');
});

test("a Request's headers agree with its URL and its body", () => {
  const { headers } = requestOf(`${get('Content-Length: 2').replace('/', 'http://b.test/')}hi`);
  assert.deepEqual([...headers], [['host', 'b.test']]);
});

test('a response that cannot be written errors its bytes, and its body is cancelled', async () => {
  const body = manualStream();
  const response = new Response(body.stream, { headers: { 'Content-Length': 'x' } });
  await assert.rejects(textOf(encodeFetchResponse(response)), { code: 'invalid-content-length' });
  assert.ok(body.cancelled);
});
