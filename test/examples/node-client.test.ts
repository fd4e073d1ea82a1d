import assert from 'node:assert/strict';
import { getEventListeners, once } from 'node:events';
import { createReadStream } from 'node:fs';
import http from 'node:http';
import { createServer } from 'node:net';
import { PassThrough } from 'node:stream';
import { text } from 'node:stream/consumers';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { HttpClient } from '../../docs/examples/node-client.ts';
import { SOCKET_KINDS } from '../support/sockets.ts';

const headers = { Host: 'a.test' };
const GET = { target: '/', headers };
const PUT = { method: 'PUT', ...GET };
const PIECE = new Uint8Array(2 ** 16);
const ok = (body, length = body.length) =>
  `HTTP/1.1 200 OK\r\nContent-Length: ${length}\r\n\r\n${body}`;

async function* pieces(progress, most) {
  for (; progress.count < most; progress.count++) yield PIECE;
}

async function* stalling() {
  yield 'part';
  await new Promise(() => {});
}

/** A client, and the other end of its socket. */
async function pair(t) {
  const server = createServer();
  const socket = (await SOCKET_KINDS.TCP(t, server))();
  const [peer] = await once(server, 'connection');
  const closed = new Promise((resolve) => peer.on('close', resolve));
  const heard = [];
  peer.on('data', (bytes) => heard.push(bytes));
  t.after(() => socket.destroy());
  return { client: new HttpClient(socket), peer, closed, heard };
}

for (const [kind, serveOn] of Object.entries(SOCKET_KINDS)) {
  test(`the client streams both ways on ${kind}, at the pace of its reader`, async (t) => {
    const server = http.createServer((request, response) => request.pipe(response));
    const client = new HttpClient((await serveOn(t, server))());
    t.after(() => client.close());
    const progress = { count: 0 };
    const { body } = await client.request(PUT, { upload: pieces(progress, 1000) });
    await sleep(200);
    assert.ok(progress.count < 500, `${progress.count} pieces left before any was read`);
    let size = 0;
    for await (const piece of body) size += piece.length;
    assert.equal(size, 1000 * PIECE.length);
    assert.equal(await text((await client.request({ ...PUT, body: 'hi' })).body), 'hi');
  });
}

test('the client hears an early refusal, and fails with a cut answer or a failed upload', async (t) => {
  async function put(reply, upload) {
    const { client, peer } = await pair(t);
    if (reply) peer.once('data', () => peer.end(reply));
    return client.request(PUT, { upload: upload?.() });
  }
  const refusal = 'HTTP/1.1 413 \r\nConnection: close\r\nContent-Length: 2\r\n\r\nno';
  const refused = await put(refusal, () => pieces({ count: 0 }, Infinity));
  assert.deepEqual([refused.status, await text(refused.body)], [413, 'no']);
  await assert.rejects(text((await put(ok('no', 3))).body), { code: 'truncated' });
  await assert.rejects(
    put('', () => createReadStream('absent')),
    { code: 'ENOENT' },
  );
});

test('a response too many fails the connection, whenever it comes', async (t) => {
  for (const when of ['with the answer', 'before the body is read', 'while idle']) {
    const { client, peer, closed, heard } = await pair(t);
    const asked = client.request(GET);
    peer.write(ok('a') + (when === 'with the answer' ? ok('stray') : ''));
    const { body } = await asked;
    if (when === 'before the body is read') await sleep(50, peer.write(ok('stray')));
    assert.equal(await text(body), 'a');
    if (when === 'while idle') await sleep(50, peer.write(ok('stray')));
    await assert.rejects(client.request(GET), { code: 'unasked-response' }, when);
    await closed;
    assert.equal(heard.join('').match(/GET/g).length, 1);
  }
});

test('a response too many is seen behind a body that filled the socket while nobody read', async (t) => {
  for (const size of [20_000, 65_536]) {
    const { client, peer } = await pair(t);
    const asked = client.request(GET);
    peer.write(ok('', size));
    const { body } = await asked;
    await sleep(50, peer.write('x'.repeat(size)));
    await sleep(50, peer.write(ok('stray')));
    assert.equal((await text(body)).length, size);
    await assert.rejects(client.request(GET), { code: 'unasked-response' });
  }
});

test('a 408 that waits in a socket is no answer to its first request', async (t) => {
  const server = createServer((peer) => peer.end('HTTP/1.1 408 \r\nConnection: close\r\n\r\n'));
  const socket = (await SOCKET_KINDS.TCP(t, server))();
  await once(socket, 'readable');
  await assert.rejects(new HttpClient(socket).request(GET), { code: 'unasked-response' });
});

test('a signal fails the request with its reason, and closes the socket', async (t) => {
  for (const [when, reply, upload] of [
    ['at once'],
    ['before the head', 'HTTP/1.1 2'],
    ['inside the body', ok('part', 9)],
    ['inside a body that the close ends', 'HTTP/1.1 200 OK\r\n\r\npart'],
    ['inside an upload that outlasts its answer', ok('early'), stalling()],
  ]) {
    const { client, peer, closed, heard } = await pair(t);
    const aborter = new AbortController();
    if (reply)
      peer.once('data', () => sleep(50, peer.write(reply)).then(() => aborter.abort(when)));
    else aborter.abort(when);
    const asked = client.request(PUT, { upload, signal: aborter.signal });
    await assert.rejects(
      asked.then(({ body }) => text(body)),
      (reason) => reason === when,
    );
    await closed;
    assert.equal(heard.length > 0, when !== 'at once');
  }
});

test('a signal is let go when its answer has ended, and an empty body need not be read', async (t) => {
  const { client, peer } = await pair(t);
  const replies = [ok('a'), 'HTTP/1.1 204 \r\n\r\n', ok(''), ok('b')];
  peer.on('data', () => peer.write(replies.shift()));
  const { signal } = new AbortController();
  await text((await client.request(GET, { signal })).body);
  for (const status of [204, 200])
    assert.equal((await client.request(GET, { signal })).status, status);
  assert.deepEqual(getEventListeners(signal, 'abort'), []);
  const { body } = await client.request(GET);
  await assert.rejects(client.request(GET), /read the last body/);
  assert.equal(await text(body), 'b');
});

test('a switch of protocol is an error', async (t) => {
  for (const [request, head] of [
    [
      { ...GET, headers: { ...headers, Connection: 'Upgrade', Upgrade: 'a' } },
      '101 \r\nConnection: Upgrade\r\nUpgrade: a',
    ],
    [{ method: 'CONNECT', target: 'a.test:1', headers }, '200 '],
  ]) {
    const { client, peer, closed } = await pair(t);
    peer.once('data', () => peer.end(`HTTP/1.1 ${head}\r\n\r\n`));
    await assert.rejects(client.request(request), /switched to another protocol/);
    await closed;
  }
});

test('an idle connection that is closed or reset is idle no more', async (t) => {
  for (const ending of ['end', 'resetAndDestroy']) {
    const { client, peer } = await pair(t);
    await sleep(50, peer[ending]());
    assert.notEqual(client.connection.state, 'idle');
  }
});

test('an upload stream is destroyed, and its error contained, when its request fails', async (t) => {
  const { client } = await pair(t);
  const uploads = [new PassThrough(), createReadStream('absent')];
  const stalled = client.request(PUT, { upload: uploads[0], signal: AbortSignal.timeout(50) });
  await assert.rejects(client.request(PUT, { upload: uploads[1] }), /read the last body/);
  await assert.rejects(stalled, { name: 'TimeoutError' });
  assert.ok(uploads.every(({ destroyed }) => destroyed));
});

test('an empty answer to an upload frees the connection', async (t) => {
  const server = http.createServer((request, response) =>
    request.resume().on('end', () => response.writeHead(204).end()),
  );
  const client = new HttpClient((await SOCKET_KINDS.TCP(t, server))());
  t.after(() => client.close());
  async function* upload() {
    yield 'hi';
    await sleep(50);
  }
  await client.request(
    { ...PUT, headers: { ...headers, 'Content-Length': 2 } },
    { upload: upload() },
  );
  assert.equal((await client.request(GET)).status, 204);
});

test('a refusal ends an upload, and so does a body that is left before its first piece', async (t) => {
  for (const [reply, leave] of [
    [ok('no').replace('200 OK', '413 '), async (body) => assert.equal(await text(body), 'no')],
    [ok('', 9), (body) => body.return()],
  ]) {
    const { client, peer, closed } = await pair(t);
    peer.once('data', () => peer.write(reply));
    await leave((await client.request(PUT, { upload: stalling() })).body);
    await closed;
  }
});
