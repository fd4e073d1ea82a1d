// What the double shows of its client: faulty requests, reused connections and cancelled requests.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { connect } from 'node:net';
import { PassThrough } from 'node:stream';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { parseRequest } from 'h1codec';
import { faultyResponse } from 'h1codec/testing';
import { startTestDouble } from '../../docs/examples/test-double.ts';
import { bytes, CHUNKED, get, post } from '../support/decode.ts';
import { exchange } from '../support/loopback.ts';

async function start(t, entries, options) {
  const double = await startTestDouble(entries, options);
  t.after(() => double.close());
  return { ...double, port: Number(new URL(double.url).port) };
}

async function until(isSo) {
  for (let tries = 0; !isSo(); tries++) await sleep(5, assert.ok(tries < 2000, `never ${isSo}`));
}

const codesOf = ({ refusals }) => refusals.map(({ status, error }) => [status, error?.code]);

/** Each sends a GET on a connection that is kept, and resolves with the body. */
function clientsFor(t) {
  const agent = new http.Agent({ keepAlive: true });
  t.after(() => agent.destroy());
  return [
    // Its pool takes a connection back only after a turn of the loop.
    (url, signal) => fetch(url, { signal }).then(async (got) => sleep(10, await got.text())),
    (url, signal) =>
      new Promise((resolve, reject) => {
        const read = (got) => resolve(got.toArray().then((pieces) => sleep(10, pieces.join(''))));
        http.get(url, { agent, signal }, read).on('error', reject);
      }),
  ];
}

test('what is no request is among the refusals, in order, and close still resolves', async (t) => {
  const double = await start(t, [{ body: 'a' }], { maxBodyBytes: 1 });
  assert.match(await exchange(double.port, get().replace('/', '/a b')), /^HTTP\/1.1 400 /);
  await exchange(double.port, get() + get('Expect: more') + post('Content-Length: 2'));
  assert.deepEqual(codesOf(double), [
    [400, 'invalid-version'],
    [417, undefined],
    [413, 'body-too-large'],
  ]);
  assert.equal(double.requests.length, 1);
});

test('a request that is abandoned half-sent is truncated, by a close or by a reset', async (t) => {
  for (const half of ['GET /', `${post('Content-Length: 2')}h`, `${CHUNKED}1\r\na`]) {
    for (const leave of ['end', 'resetAndDestroy']) {
      const double = await start(t, [{}, { status: 201 }]);
      const socket = connect(double.port, '127.0.0.1');
      socket.write(get() + half);
      await once(socket, 'data');
      socket[leave]();
      await until(() => double.refusals.length > 0);
      assert.deepEqual(codesOf(double), [[400, 'truncated']]);
      assert.equal((await fetch(double.url)).status, 201);
    }
  }
});

test('a clean close is no refusal, nor is an upload that stops after its answer', async (t) => {
  const double = await start(t, [{}, { send: { status: 413 }, at: 'head' }]);
  for (const wire of ['', `${get()}\r\n`, `${post('Content-Length: 9')}a`])
    await exchange(double.port, wire);
  assert.deepEqual(double.refusals, []);
});

test('a fault in a body that was answered early is a refusal too', async (t) => {
  const double = await start(t, [{ send: {}, at: 'head' }]);
  await exchange(double.port, `${CHUNKED}zz\r\n`);
  assert.deepEqual(codesOf(double), [[400, 'invalid-chunk-size']]);
});

test("a caller's onRefusal is called, and close rejects with what it throws", async (t) => {
  const { port } = await start(t, [], { onRefusal: ({ error }) => ({ body: error.code }) });
  assert.match(await exchange(port, '\0'), /^HTTP\/1.1 400 .*\r\n\r\ninvalid-method$/s);
  for (const onRefusal of [() => assert.fail('told'), async () => assert.fail('told')]) {
    const double = await startTestDouble([], { onRefusal });
    await exchange(new URL(double.url).port, '\0');
    await assert.rejects(double.close(), /told/);
  }
  await assert.rejects(startTestDouble([], { onRefusal: 1 }), TypeError);
});

test('each request tells which connection carried it', async (t) => {
  for (const ask of clientsFor(t)) {
    const { url, requests } = await start(t, [{}, { headers: { Connection: 'close' } }, {}]);
    for (let count = 0; count < 3; count++) await ask(url);
    const seen = requests.map(({ connection, signal }) => [connection, signal.aborted]);
    assert.deepEqual(seen, [
      [1, false],
      [1, false],
      [2, false],
    ]);
  }
});

test('the connection and the signal do not show in a comparison', async (t) => {
  const { port, requests } = await start(t, [{}]);
  await exchange(port, get());
  assert.deepEqual(requests, [parseRequest(bytes(get())).message]);
});

test('the signal aborts when the client cancels an answer that is not whole', async (t) => {
  for (const ask of clientsFor(t)) {
    for (const entry of [
      'hang',
      () => new Promise(() => {}),
      { send: {}, delayMs: 60_000 },
      { send: {}, dripMs: 1000 },
      { stream: new PassThrough() },
      { stream: ['a'], end: 'hang' },
      { send: faultyResponse('truncated-body'), end: 'hang' },
      { at: 'head', end: 'hang' },
    ]) {
      const { url, requests } = await start(t, [entry]);
      const aborter = new AbortController();
      const asked = ask(url, aborter.signal);
      await until(() => requests.length > 0);
      assert.equal(requests[0].signal.aborted, false);
      aborter.abort();
      await assert.rejects(asked);
      await until(() => requests[0].signal.aborted);
    }
  }
});

test('it does not abort after a whole answer, or when the double ends the connection', async (t) => {
  const whole = bytes('HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n');
  for (const entry of [
    ...[{}, { send: {}, end: 'hang' }, { send: whole, end: 'hang' }, { stream: ['a'] }],
    ...['close', 'reset', faultyResponse('truncated-body'), { stream: ['a'], end: 'close' }],
  ]) {
    const { url, port, requests } = await start(t, [entry, {}]);
    await new Promise((resolve) => {
      const read = (got) => got.on('error', () => {}).resume();
      http
        .get(url, { agent: false }, read)
        .on('error', () => {})
        .on('close', resolve);
    });
    // By the time of a later exchange, the double has seen that close.
    await exchange(port, get());
    assert.deepEqual([entry, requests[0].signal.aborted], [entry, false]);
  }
  const double = await start(t, ['hang']);
  const asked = assert.rejects(fetch(double.url));
  await until(() => double.requests.length > 0);
  await Promise.all([double.close(), asked]);
  assert.equal(double.requests[0].signal.aborted, false);
});

test('a client that half-closes aborts each signal, and still gets its answers', async (t) => {
  const late = ({ signal }) => once(signal, 'abort').then(() => ({ body: 'first' }));
  const { port, requests } = await start(t, [late, { body: 'second' }]);
  assert.match(await exchange(port, get() + get()), /first.*second$/s);
  assert.deepEqual(
    requests.map(({ signal }) => signal.aborted),
    [true, true],
  );
});

test("'close' closes in the ordinary way, before an answer, after one or inside a stream", async (t) => {
  const entries = ['close', { send: { body: 'a' }, end: 'close' }, { stream: ['a'], end: 'close' }];
  const { url, port } = await start(t, [...entries, 'close', 'close']);
  for (const wanted of [/^$/, /\r\n\r\na$/, /\r\n\r\n1\r\na\r\n$/])
    assert.match(await exchange(port, get(), { end: false }), wanted);
  const [viaFetch, viaAgent] = clientsFor(t);
  await assert.rejects(viaFetch(url), ({ cause }) => cause.message === 'other side closed');
  await assert.rejects(viaAgent(url), /socket hang up/);
});

test('it listens on the port that it is given, and fails if that is taken', async (t) => {
  const first = await start(t, []);
  await assert.rejects(startTestDouble([], { port: first.port }), { code: 'EADDRINUSE' });
  await first.close();
  assert.equal((await start(t, [], { port: first.port })).url, first.url);
  await assert.rejects(startTestDouble([], { port: '/a' }), TypeError);
});
