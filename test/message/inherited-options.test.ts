import assert from 'node:assert/strict';
import { test } from 'node:test';
import { runInNewContext } from 'node:vm';
import * as codec from 'h1codec';
import { parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
import { decodeFetchResponse } from 'h1codec/web';
import { startTestDouble } from '../../docs/examples/test-double.ts';
import { bytes, get, ok, post } from '../support/decode.ts';
import { exchange } from '../support/loopback.ts';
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

test('a limit that is inherited counts, in every entry', async () => {
  for (const options of [
    Object.create({ maxBodyBytes: 1, unknown: 1 }),
    Object.create(Object.assign(Object.create(null), { maxBodyBytes: 1 })),
    new (class extends Limits {})(),
  ])
    for (const refuses of ENTRIES) assert.equal(await refuses(options), true, `${refuses}`);
  const options = Object.create({ maxBodyBytes: 1 });
  const double = await startTestDouble([{}], options);
  const wire = await exchange(new URL(double.url).port, REQUEST).finally(double.close);
  assert.match(wire, /^HTTP\/1.1 413 /);
});

test('so does a switch or a timeout, and an own value comes first', () => {
  const allow = Object.create({ anyHost: true });
  for (const parse of [codec.parseRequest, parseSavedRequest])
    assert.deepEqual(parse('GET / HTTP/1.1\r\n\r\n', { allow }).repairs ?? [], []);
  assert.equal(codec.parseRequest('GET / HTTP/1.1\r\n\r\n', { allow }).kind, 'message');
  const timed = Object.create({ clock: () => 0, timeouts: Object.create({ idleMs: 7 }) });
  assert.equal(new codec.ServerConnection(timed).deadline, 7);
  assert.equal(connectFetch(() => new Response(), timed).connection.deadline, 7);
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
