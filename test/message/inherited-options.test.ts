import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import * as codec from 'h1codec';
import { formatSetCookie } from 'h1codec/fields';
import { parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
import { decodeFetchResponse, respondWith, toFetchRequest } from 'h1codec/web';
import { serveFetch } from '../../docs/examples/fetch-socket.ts';
import { attach } from '../../docs/examples/node-fetch-server.ts';
import { createProxy } from '../../docs/examples/node-proxy.ts';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { createSafeServer } from '../../docs/examples/safe-server.ts';
import { startTestDouble } from '../../docs/examples/test-double.ts';
import { bytes, get, ok, post } from '../support/decode.ts';
import { exchange, listen } from '../support/loopback.ts';
import { fed } from '../support/server.ts';
import { streamOf } from '../support/streams.ts';
import { connectFetch } from '../support/transport.ts';

const REQUEST = `${post('Content-Length: 5')}hello`;
const RESPONSE = `${ok('Content-Length: 5')}hello`;
const pull = (decoder, wire) => decoder.push(bytes(wire)) ?? decoder.nextMessage().kind === 'error';

/** Each says whether a body of five bytes is refused under these options. */
const ENTRIES = [
  (options) => codec.parseRequest(REQUEST, options).kind === 'error',
  (options) => codec.parseResponse(RESPONSE, options).kind === 'error',
  (options) => pull(new codec.RequestDecoder(options), REQUEST),
  (options) => pull(new codec.ResponseDecoder(options), RESPONSE),
  (options) => fed(REQUEST, options).nextRequest() === null,
  (options) => {
    const client = new codec.ClientConnection(options);
    client.send({ target: '/', headers: { Host: 'a' } });
    client.push(bytes(RESPONSE));
    return client.nextResponse() === null;
  },
  (options) => parseSavedRequest(REQUEST, options).kind === 'error',
  (options) => parseSavedResponse(RESPONSE, options).kind === 'error',
  (options) => decodeFetchResponse(streamOf(RESPONSE), options).then(() => false, Boolean),
  (options) => {
    const peer = connectFetch(() => new Response(), options);
    peer.send(REQUEST);
    return peer.wire().includes(' 413 ');
  },
];

class Limits {
  #most = 1;
  get maxBodyBytes() {
    return this.#most;
  }
  copy() {}
}

/** Objects that give these values, though a spread of them gives none. */
const hidden = (values) => [
  Object.create(values),
  Object.defineProperties(
    {},
    Object.fromEntries(Object.entries(values).map(([name, value]) => [name, { value }])),
  ),
  new Proxy({}, { get: (_, name) => values[name] }),
];

test('a limit that is inherited, hidden or computed counts, in every entry', async () => {
  for (const options of [
    Object.create({ maxBodyBytes: 1, unknown: 1 }),
    Object.create(Object.assign(Object.create(null), { maxBodyBytes: 1 })),
    new (class extends Limits {})(),
    ...hidden({ maxBodyBytes: 1 }),
  ]) {
    for (const refuses of ENTRIES) assert.equal(await refuses(options), true, `${refuses}`);
    const double = await startTestDouble([{}], options);
    const wire = await exchange(new URL(double.url).port, REQUEST).finally(double.close);
    assert.match(wire, /^HTTP\/1.1 413 /);
  }
});

test('the example servers read a getter of a #private field', async (t) => {
  t.mock.method(console, 'error', () => {});
  class Timeouts {
    #ms = 9000;
    get headMs() {
      return this.#ms;
    }
  }
  class Private extends Limits {
    #most = 40;
    timeouts = new Timeouts();
    host = '127.0.0.1';
    get maxHeadBytes() {
      return this.#most;
    }
  }
  const options = () => Object.defineProperty(new Private(), 'host', { enumerable: false });
  const serve = (wire) => serveFetch(() => new Response(), wire, options());
  for (const server of [
    createSafeServer(() => ({}), options()).server,
    createHttpServer(() => ({}), options()),
    createProxy(options()),
    createServer((socket) => attach(socket, serve)),
  ]) {
    const { port } = await listen(t, server);
    assert.match(await exchange(port, REQUEST), /^HTTP\/1.1 431 /);
  }
});

test('the double refuses a wrong option at its start', async () => {
  for (const wrong of [{ maxBodyBytes: '1mb' }, { maxHeadBytes: '1kb' }, { onRefusal: 1 }])
    for (const options of [wrong, ...hidden(wrong)])
      await assert.rejects(
        startTestDouble([], options).then((double) => double.close()),
        TypeError,
      );
});

test('so does a switch or a timeout, and an own value comes first', () => {
  for (const allow of hidden({ anyHost: true })) {
    assert.deepEqual(parseSavedRequest('GET / HTTP/1.1\r\n\r\n', { allow }).repairs, []);
    assert.equal(codec.parseRequest('GET / HTTP/1.1\r\n\r\n', { allow }).kind, 'message');
  }
  for (const timeouts of hidden({ idleMs: 7 })) {
    for (const timed of hidden({ clock: () => 0, timeouts })) {
      assert.equal(new codec.ServerConnection(timed).deadline, 7);
      assert.equal(connectFetch(() => new Response(), timed).connection.deadline, 7);
    }
  }
  for (const options of hidden({ method: 'HEAD' }))
    for (const parse of [codec.parseResponse, parseSavedResponse])
      assert.equal(parse(ok('Content-Length: 5'), options).message.contentLength, 5);
  const own = Object.assign(Object.create({ maxBodyBytes: 1 }), { maxBodyBytes: 5 });
  for (const refuses of ENTRIES.slice(0, 8)) assert.equal(refuses(own), false);
});

test('what a polluted Object.prototype holds does not count, in this realm or another', async (t) => {
  const foreign = runInNewContext('Object.prototype.maxBodyBytes = 1; ({})');
  const polluted = { maxBodyBytes: 1, anyHost: true, idleMs: 7, timeouts: {} };
  for (const [name, value] of Object.entries(polluted)) {
    Object.defineProperty(Object.prototype, name, { value, configurable: true, writable: true });
    t.after(() => delete Object.prototype[name]);
  }
  for (const options of [{}, Object.create({}), foreign])
    for (const refuses of ENTRIES) assert.equal(await refuses(options), false, `${refuses}`);
  assert.equal(codec.parseRequest(get().replace('Host', 'A'), { allow: {} }).kind, 'error');
  assert.equal(new codec.ServerConnection({ clock: () => 0 }).deadline, Infinity);
  assert.equal(new codec.ServerConnection({ clock: () => 0, timeouts: {} }).deadline, 30_000);
});

test('nor does it count where an entry has options of its own', async (t) => {
  const polluted = {
    method: 'HEAD',
    eof: true,
    request: { method: 'HEAD', version: '1.1', keepAlive: true },
    allocate: 1,
    onRefusal: 1,
    scheme: 'https',
    timeouts: {},
    domain: 'b.test',
    maxBodyBytes: 1,
  };
  const observe = (options) => [
    codec.parseResponse(RESPONSE, options).consumed,
    codec.parseRequest('GET', options).kind,
    parseSavedResponse(RESPONSE, options).message.body.length,
    codec.serializeResponse({ body: 'a' }, options).length,
    new codec.ResponseEncoder({}, options).write('a').length,
    formatSetCookie('a', 'b', options),
    toFetchRequest(codec.parseRequest(get()).message, options).url,
    Object.keys(respondWith(() => new Response(), options)),
  ];
  const clean = observe({});
  const clear = () => Object.keys(polluted).map((name) => delete Object.prototype[name]);
  t.after(clear);
  Object.assign(Object.prototype, polluted);
  const seen = [observe({}), observe(undefined)];
  const starting = startTestDouble([{}]);
  const given = codec.parseRequest(REQUEST, hidden({ maxBodyBytes: 2 })[2]).error.message;
  clear();
  assert.deepEqual(seen, [clean, clean]);
  assert.match(given, /\b2\b/);
  const double = await starting;
  const wire = await exchange(new URL(double.url).port, REQUEST).finally(double.close);
  assert.match(wire, /^HTTP\/1.1 200 /);
});

test('a polluted Object.prototype turns no switch on', (t) => {
  const value = { anyHost: true };
  Object.defineProperty(Object.prototype, 'allow', { value, configurable: true, writable: true });
  t.after(() => delete Object.prototype.allow);
  assert.equal(codec.parseRequest('GET / HTTP/1.1\r\n\r\n', {}).error?.code, 'missing-host');
  assert.throws(() => codec.serializeRequest({ target: '/' }, {}), { code: 'missing-host' });
});

test("a class's method counts as an option where a function is due", () => {
  const calls = new Set();
  class Hooks {
    clock() {
      return calls.add('clock').size;
    }
    onRefusal() {
      calls.add('onRefusal');
    }
    allocate(size) {
      return calls.add('allocate') && new Uint8Array(size);
    }
  }
  const connection = fed('\0', new Hooks());
  connection.nextRequest();
  connection.takeOutput();
  assert.deepEqual([...calls].sort(), ['allocate', 'clock', 'onRefusal']);
});

test('an unknown name is refused though it is inherited, except by parsers and connections', () => {
  const options = Object.create({ unknown: 1 });
  assert.throws(() => codec.serializeResponse({}, options), /unknown option/);
  assert.throws(() => formatSetCookie('a', 'b', options), /unknown option/);
  for (const given of [options, { unknown: undefined }]) {
    assert.equal(codec.parseRequest(get(), given).kind, 'message');
    assert.equal(fed(get(), given).nextRequest().method, 'GET');
  }
});
