// A text is encoded into a buffer that is kept between calls.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  ClientConnection,
  ResponseEncoder,
  ServerConnection,
  serializeRequest,
  serializeResponse,
} from 'h1codec';
import { bytes, get } from '../support/decode.ts';

const LONGEST_KEPT = Math.floor(2 ** 22 / 3);
const PUT = { method: 'PUT', target: '/', headers: { Host: 'a' } };

function outputOf(connection, act) {
  act(connection);
  const pieces = [];
  for (let out = connection.takeOutput(); out; out = connection.takeOutput()) pieces.push(out);
  return new Uint8Array(Buffer.concat(pieces));
}

function answering() {
  const server = new ServerConnection();
  server.push(bytes(get()));
  server.nextRequest();
  return server;
}

const WRITERS = [
  (body) => serializeResponse({ body }),
  (body) => serializeResponse({ body, headers: { A: 'b'.repeat(2000) } }),
  (body) => serializeResponse({ body, trailers: { A: 'b' } }),
  (body) => serializeResponse({ body }, { allocate: (size) => new Uint8Array(size) }),
  (body) => serializeRequest({ ...PUT, body }),
  (body) => new ResponseEncoder({}).write(body),
  (body) =>
    new ResponseEncoder({}, { request: { ...PUT, version: '1.0', keepAlive: false } }).write(body),
  (body) => outputOf(answering(), (server) => server.respond({ body })),
  (body) => outputOf(answering(), (server) => [server.begin({}), server.write(body)]),
  (body) => outputOf(new ClientConnection(), (client) => client.send({ ...PUT, body })),
];

test('a text of any length gives what its bytes give, in memory of its own', () => {
  for (const length of [1, 48, 49, 4097, 70_000, LONGEST_KEPT, LONGEST_KEPT + 1]) {
    for (const unit of ['a', 'é', '語', 'a😀', '\ude00\ud83d\ud83d']) {
      const body = ''.padEnd(length, unit);
      const encoded = new TextEncoder().encode(body);
      for (const write of length < LONGEST_KEPT ? WRITERS : WRITERS.slice(0, 1)) {
        const out = write(body);
        write('another secret '.repeat(500));
        assert.ok(Buffer.from(write(encoded)).equals(out), `${length} of ${unit}: ${write}`);
        assert.equal(out.buffer.byteLength, out.length);
      }
    }
  }
});

test('no byte around a view shows in its message', () => {
  const body = Buffer.alloc(20_000, 's').fill('b', 5000, 15_000).subarray(5000, 15_000);
  for (const write of WRITERS) assert.deepEqual(write(body), write(new Uint8Array(body)));
});

test('each text is encoded once', (t) => {
  const calls = ['encode', 'encodeInto'].map(
    (name) => t.mock.method(TextEncoder.prototype, name).mock,
  );
  const body = 'é'.repeat(500_000);
  for (const write of WRITERS) write(body);
  const texts = calls.flatMap((mock) => mock.calls.map((call) => call.arguments[0]));
  assert.equal(texts.filter((text) => text[0] === 'é').length, WRITERS.length);
});

test('a text outlasts the texts that a getter or allocate writes meanwhile, or fails to', () => {
  const body = 'é'.repeat(5000);
  function inner() {
    for (const length of [100, 5000, 50_000]) serializeResponse({ body: 'ü'.repeat(length) });
    assert.throws(() => serializeResponse({ status: 204, body: 'ü'.repeat(5000) }));
    return 200;
  }
  const getting = (name) => Object.defineProperty({}, name, { get: inner, enumerable: true });
  const allocate = (size) => inner() && new Uint8Array(size);
  const wanted = serializeResponse({ body, headers: { A: 200 } });
  assert.deepEqual(serializeResponse({ body, headers: getting('A') }), wanted);
  assert.deepEqual(
    serializeResponse(Object.assign(getting('status'), { body, headers: { A: 200 } })),
    wanted,
  );
  assert.deepEqual(serializeResponse({ body, headers: { A: 200 } }, { allocate }), wanted);
});
