import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { connect } from 'node:net';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { promisify } from 'node:util';
import { WebSocket } from 'ws';
import { app, onHead } from '../../docs/examples/node-app.ts';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { app as webSocketApp } from '../../docs/examples/node-websocket.ts';
import { bodyText, bytes, decodeReads, get, post, responses } from '../support/decode.ts';
import { curl, exchange, listen } from '../support/loopback.ts';

const HELLO = 'Hello from h1codec\n';
const LARGE = 'x'.repeat(100_000);
const at = (path, ...lines) => get(...lines).replace('/', path);
const parseAll = (wire) => decodeReads(responses, [bytes(wire)], { eof: true }).messages;
const start = (t, handler = app, options = {}) =>
  listen(
    t,
    createHttpServer(handler, {
      maxBodyBytes: 50_000,
      onHead,
      onRefusal() {},
      ...options,
    }),
  );

async function viaHttp(url, options, send = (request) => request.end()) {
  const request = http.request(url, options);
  send(request);
  const [response] = await once(request, 'response');
  return {
    status: response.statusCode,
    headers: response.headers,
    body: (await response.toArray()).join(''),
  };
}

test('curl: GET, HEAD, HTTP/1.0 and keep-alive', async (t) => {
  const { url, sockets } = await start(t);
  assert.equal((await curl(url, url)).split(HELLO).length, 3);
  assert.equal(sockets.size, 1);
  assert.match(await curl('-I', url), /Content-Length: 19\r\n\r\n$/);
  assert.match(
    await curl('-0', `${url}/events`),
    /Connection: close\r\n\r\ndata: tick 1\n\n.*tick 3\n\n$/s,
  );
});

test('curl: a chunked upload, Expect, 417, 413 and 431', async (t) => {
  const { url } = await start(t);
  assert.match(
    await curl('-H', 'Transfer-Encoding: chunked', '-d', 'hi', `${url}/echo`),
    /\r\n\r\nhi$/,
  );
  assert.match(
    await curl('-H', 'Expect: 100-continue', '-d', 'hi', `${url}/echo`),
    /^HTTP\/1.1 100 .*200 OK.*hi$/s,
  );
  assert.match(await curl('-H', 'Expect: tea', url), /^HTTP\/1.1 417 /);
  assert.match(await curl('-d', LARGE, url), /^HTTP\/1.1 413 /);
  assert.match(await curl('-H', `A: ${LARGE}`, url), /^HTTP\/1.1 431 /);
});

test('node:http: GET, HEAD, a chunked upload and Expect on one connection, then 413 and 431', async (t) => {
  const { url, sockets } = await start(t);
  const agent = new http.Agent({ keepAlive: true, maxSockets: 1 });
  assert.equal((await viaHttp(url, { agent })).body, HELLO);
  assert.equal((await viaHttp(url, { agent, method: 'HEAD' })).headers['content-length'], '19');
  const upload = (request) => request.write('a', () => request.end('b'));
  assert.equal((await viaHttp(`${url}/echo`, { agent, method: 'PUT' }, upload)).body, 'ab');
  const expecting = { agent, method: 'PUT', headers: { Expect: '100-continue' } };
  const onContinue = (request) => request.on('continue', () => request.end('late'));
  assert.equal((await viaHttp(`${url}/echo`, expecting, onContinue)).body, 'late');
  assert.equal(sockets.size, 1);
  assert.equal(
    (await viaHttp(url, { agent, method: 'PUT' }, (request) => request.end(LARGE))).status,
    413,
  );
  assert.equal((await viaHttp(url, { agent, headers: { A: LARGE } })).status, 431);
});

test('fetch: GET, HEAD, a chunked upload, a streamed answer, 413 and 431', async (t) => {
  const { url } = await start(t);
  assert.equal(await (await fetch(url)).text(), HELLO);
  assert.equal((await fetch(url, { method: 'HEAD' })).headers.get('content-length'), '19');
  const body = new Blob(['up', 'load']).stream();
  assert.equal(
    await (await fetch(`${url}/echo`, { method: 'POST', body, duplex: 'half' })).text(),
    'upload',
  );
  assert.match(await (await fetch(`${url}/events`)).text(), /tick 1.*tick 3/s);
  assert.equal((await fetch(url, { method: 'POST', body: LARGE })).status, 413);
  assert.equal((await fetch(url, { headers: { A: LARGE } })).status, 431);
});

test('pipelined answers keep their order, and an error comes after them', async (t) => {
  const { port } = await start(t, async ({ path }) => sleep(Number(path.slice(1)), { body: path }));
  const answers = parseAll(await exchange(port, `${at('/40')}${at('/1')}${at('/20')}\0`));
  assert.deepEqual(answers.map(bodyText), [
    '/40',
    '/1',
    '/20',
    '400 Bad Request: invalid-method\n',
  ]);
});

test('a 413 reaches a client that sends all of a large body before it reads', async (t) => {
  const { port } = await start(t);
  const socket = connect(port, '127.0.0.1').pause();
  socket.write(post(`Content-Length: ${2 ** 23}`));
  await promisify(socket.end.bind(socket))(Buffer.alloc(2 ** 23));
  assert.match((await socket.toArray()).join(''), /^HTTP\/1.1 413 /);
});

test('a client that does not read stops both the answers and the reading', async (t) => {
  let handled = 0;
  const body = new Uint8Array(2 ** 20);
  const { port, sockets } = await start(t, () => ({ body, headers: { Count: ++handled } }));
  const client = connect(port, '127.0.0.1')
    .pause()
    .on('error', () => {});
  t.after(() => client.destroy());
  client.write(get().repeat(100_000));
  while (![...sockets][0]?.isPaused()) await sleep(10);
  await sleep(100);
  assert.ok(handled < 50, `${handled} requests were handled`);
  assert.ok([...sockets][0].bytesRead < 2 ** 20);
});

test('a streamed answer waits for the client, and stops when it leaves', async (t) => {
  let pieces = 0;
  let onStop = () => {};
  const stopped = new Promise((resolve) => {
    onStop = resolve;
  });
  async function* stream() {
    try {
      for (; pieces < 1000; pieces++) yield new Uint8Array(2 ** 20);
    } finally {
      onStop();
    }
  }
  const { port } = await start(t, () => ({ stream }));
  const client = connect(port, '127.0.0.1').pause();
  client.write(get());
  while (pieces === 0) await sleep(10);
  await sleep(100);
  client.destroy();
  await stopped;
  assert.ok(pieces < 50, `${pieces} pieces were made`);
});

test('a silent connection is closed, with a 408 if a request had begun', async (t) => {
  const { port } = await start(t, app, { timeouts: { idleMs: 200 } });
  assert.equal(await exchange(port, '', { end: false }), '');
  assert.match(await exchange(port, 'GET / HT', { end: false }), /^HTTP\/1.1 408 /);
});

test('a request that trickles in is cut off, but a slow handler is not', async (t) => {
  const { port } = await start(t, () => sleep(500, { body: 'slow' }), {
    timeouts: { idleMs: 300, requestMs: 100 },
  });
  assert.match(await exchange(port, get('Connection: close'), { end: false }), /slow$/);
  const socket = connect(port, '127.0.0.1').on('error', () => {});
  const trickle = setInterval(() => socket.write('A'), 20);
  t.after(() => clearInterval(trickle));
  assert.match(String(await once(socket, 'data')), /^HTTP\/1.1 408 /);
});

test("a handler's own Connection: close ends the connection", async (t) => {
  const { port } = await start(t, () => ({ headers: { Connection: 'close' } }));
  assert.equal(parseAll(await exchange(port, get() + get(), { end: false })).length, 1);
});

test('a handler that fails gives a 500, and a stream that fails breaks the connection', async (t) => {
  const errors = [];
  async function* stream() {
    yield 'part';
    throw new Error('midway');
  }
  const handler = ({ path }) => (path === '/' ? { headers: { A: '\n' } } : { stream });
  const { url } = await start(t, handler, { onError: (error) => errors.push(error) });
  assert.equal((await fetch(url)).status, 500);
  await assert.rejects(async () => (await fetch(`${url}/stream`)).text());
  await assert.rejects(curl('-0', `${url}/stream`));
  assert.equal(errors.length, 3);
});

test('an upgrade hands over the socket with the bytes that came early', async (t) => {
  const { port } = await start(t);
  const wire = await exchange(
    port,
    `${at('/upgrade', 'Connection: Upgrade', 'Upgrade: echo')}\0early`,
  );
  assert.match(wire, /^HTTP\/1.1 101 .*\r\n\r\n\0early$/s);
  const declined = await exchange(
    port,
    at('/upgrade', 'Connection: Upgrade', 'Upgrade: h2c') + get(),
  );
  assert.deepEqual(
    parseAll(declined).map(({ status }) => status),
    [426, 200],
  );
});

test('a body that only the close can end is followed by the close', async (t) => {
  const { port } = await start(t, () => ({
    headers: { 'Transfer-Encoding': 'gzip' },
    body: 'AAA',
  }));
  assert.match(
    await exchange(port, get() + get(), { end: false }),
    /^HTTP(?!.*HTTP).*\r\n\r\nAAA$/s,
  );
});

test('a stream is not opened for HEAD, and an idle one hears that the client has gone', async (t) => {
  const signals = [];
  async function* stream(signal) {
    signals.push(signal);
    yield await sleep(60_000, '', { signal });
  }
  const { port, url } = await start(t, () => ({ stream }), { onError: assert.ifError });
  assert.equal((await fetch(url, { method: 'HEAD' })).status, 200);
  const client = connect(port, '127.0.0.1');
  client.write(get());
  await once(client, 'data');
  client.resetAndDestroy();
  await once(signals[0], 'abort');
  assert.equal(signals.length, 1);
});

test('a socket that is taken over loses nothing before its new owner reads', async (t) => {
  const takeOver = async (socket, rest) => {
    await sleep(100);
    socket.write(rest);
    socket.pipe(socket);
  };
  const { port } = await start(t, () => ({ takeOver }));
  const client = connect(port, '127.0.0.1');
  client.write('CONNECT a:1 HTTP/1.1\r\nHost: a\r\n\r\n');
  await once(client, 'data');
  assert.equal((await client.end('hello').toArray()).join(''), 'hello');
});

test('empty lines alone do not keep a connection open', async (t) => {
  const { port } = await start(t, app, { timeouts: { requestMs: 50 } });
  assert.equal(await exchange(port, '\r\n', { end: false }), '');
});

const upload = (...lines) => at('/upload', ...lines).replace('GET', 'PUT');

test('every answer has a Date, an error too', async (t) => {
  const { port } = await start(t);
  for (const { headers } of parseAll(await exchange(port, `${get()}\0`))) {
    assert.ok(Math.abs(Date.parse(headers.get('Date')) - Date.now()) < 60_000);
  }
});

test('an upload is streamed, or refused before its body is invited', async (t) => {
  const { url, port } = await start(t, app, { maxBodyBytes: Infinity });
  const answer = await fetch(`${url}/upload`, { method: 'PUT', body: new Uint8Array(2 ** 25) });
  assert.deepEqual(await answer.json(), { bytes: 2 ** 25 });
  const expecting = ['-H', 'Expect: 100-continue', '-d', 'hi', `${url}/upload`];
  assert.match(await curl('-X', 'PUT', ...expecting), /^HTTP\/1.1 100 .*{"bytes":2}$/s);
  assert.match(await curl(...expecting), /^HTTP\/1.1 405 .*Connection: close/s);
  const skipped = `${at('/upload', 'Content-Length: 2')}hi${get()}`;
  assert.deepEqual(
    parseAll(await exchange(port, skipped)).map(({ status }) => status),
    [405, 200],
  );
});

test('an upload that nobody reads stops the reading', async (t) => {
  const options = { maxBodyBytes: Infinity, onHead: () => new Promise(() => {}) };
  const { port, sockets } = await start(t, app, options);
  const client = connect(port, '127.0.0.1').on('error', () => {});
  t.after(() => client.destroy());
  client.write(upload(`Content-Length: ${2 ** 24}`) + 'x'.repeat(2 ** 24));
  while (![...sockets][0]?.isPaused()) await sleep(10);
  await sleep(100);
  assert.ok([...sockets][0].bytesRead < 2 ** 20);
});

test('an upload that is cut short, faulty or late fails its reader, and is no error of the handler', async (t) => {
  const { port } = await start(t, app, { onError: assert.ifError, timeouts: { idleMs: 200 } });
  for (const [wire, end, status] of [
    [`${upload('Content-Length: 9')}part`, true, 400],
    [`${upload('Transfer-Encoding: chunked')}!`, false, 400],
    [`${upload('Content-Length: 9')}part`, false, 408],
  ]) {
    assert.deepEqual(
      parseAll(await exchange(port, wire, { end })).map((answer) => answer.status),
      [status],
    );
  }
});

test('an upload can be echoed while it comes, also to a client that awaits 100', async (t) => {
  const echo = (_, body) => ({ stream: () => body });
  const { url } = await start(t, app, { onHead: echo });
  assert.match(await curl('-d', 'hi', url), /\r\n\r\nhi$/);
  assert.match(
    await curl('-H', 'Expect: 100-continue', '--expect100-timeout', '0.1', '-d', 'hi', url),
    /\r\n\r\nhi$/,
  );
});

test('a WebSocket upgrade is handed to ws, which may still refuse it', async (t) => {
  const { port } = await start(t, webSocketApp);
  const webSocket = new WebSocket(`ws://127.0.0.1:${port}/`);
  await once(webSocket, 'open');
  webSocket.send('hello');
  assert.equal(String(await once(webSocket, 'message')), 'hello,false');
  webSocket.close();
  const keyless = get() + get('Connection: Upgrade', 'Upgrade: websocket');
  const answers = parseAll(await exchange(port, keyless, { end: false }));
  assert.match(answers.map(bodyText).join(), /^Connect with.*Sec-WebSocket-Key/s);
});

test('a stream that is always ready stops when its client leaves', async (t) => {
  const stopped = new EventTarget();
  async function* stream() {
    try {
      for (let count = 0; count < 2e6; count++) yield 'x';
      assert.fail('it ran on');
    } finally {
      stopped.dispatchEvent(new Event('stop'));
    }
  }
  const { port } = await start(t, () => ({ stream }), { onError: assert.ifError });
  const client = connect(port, '127.0.0.1');
  client.on('data', () => client.resetAndDestroy()).write(get());
  await once(stopped, 'stop');
});

test('a client that leaves its answer unread is reset, so that it cannot take it for whole', async (t) => {
  async function* stream() {
    for (;;) yield new Uint8Array(2 ** 20);
  }
  const { port, sockets } = await start(t, () => ({ stream }), { timeouts: { sendMs: 100 } });
  const client = connect(port, '127.0.0.1').pause();
  client.write('GET / HTTP/1.0\r\n\r\n');
  while (![...sockets][0]?.destroyed) await sleep(20);
  // Reading could show the reset as an EOF, but a write shows it for certain.
  client.write('x');
  assert.match((await once(client, 'error'))[0].code, /ECONNRESET|EPIPE/);
});

test('a slow reader of an upload is no timeout, but a trickle is one even while it is echoed', async (t) => {
  async function slowly(_, body) {
    await sleep(300);
    return onHead({ path: '/upload', method: 'PUT' }, body);
  }
  const slow = await start(t, app, { onHead: slowly, timeouts: { idleMs: 100 } });
  assert.match(
    await exchange(slow.port, `${upload('Content-Length: 2', 'Connection: close')}hi`, {
      end: false,
    }),
    /{"bytes":2}$/,
  );

  const echo = await start(t, app, {
    onHead: (_, body) => ({ stream: () => body }),
    timeouts: { requestMs: 100 },
  });
  const client = connect(echo.port, '127.0.0.1').resume();
  client.write(upload('Content-Length: 9999'));
  const trickle = setInterval(() => client.write('x'), 20);
  t.after(() => clearInterval(trickle));
  let wire = '';
  client.on('error', () => {});
  client.on('data', (data) => {
    wire += data;
  });
  // Reading can show the reset as an EOF, so no error need come.
  await new Promise((resolve) => client.on('close', resolve));
  assert.match(wire, /^HTTP\/1.1 200 .*chunked\r\n\r\n([\da-f]+\r\nx+\r\n)*$/s);
  assert.ok(wire.split('x').length < 1000);
});

test('an event stream outlives requestMs, though the body of its POST is never read', async (t) => {
  async function* stream() {
    for (const piece of 'abc') yield await sleep(100, piece);
  }
  const { url } = await start(t, app, { onHead: () => ({ stream }), timeouts: { requestMs: 80 } });
  assert.equal(await (await fetch(url, { method: 'POST', body: 'hi' })).text(), 'abc');
});

test('a socket is taken over once, and no deadline follows it', async (t) => {
  let count = 0;
  const takeOver = (socket) => ++count && socket.pipe(socket);
  const { port } = await start(t, async () => ({ takeOver }), {
    timeouts: { requestMs: 40, idleMs: 40 },
  });
  const client = connect(port, '127.0.0.1');
  client.write('CONNECT a:1 HTTP/1.1\r\nHost: a\r\n\r\n');
  await once(client, 'data');
  client.pause();
  await sleep(200);
  assert.deepEqual([(await client.end('hello').toArray()).join(''), count], ['hello', 1]);
});

test('a slow reader gets all of one large answer', async (t) => {
  const body = new Uint8Array(2 ** 24);
  const { port } = await start(t, () => ({ body }), { timeouts: { idleMs: 100, sendMs: 400 } });
  let size = 0;
  for await (const piece of connect(port, '127.0.0.1').end(get()))
    size += await sleep(5, piece.length);
  assert.ok(size > body.length);
});
