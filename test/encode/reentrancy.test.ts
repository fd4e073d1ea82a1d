// Heads are written in one shared buffer, and the caller's code may run in the middle of one.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ResponseEncoder, serializeRequest, serializeResponse } from 'h1codec';
import { text } from '../support/decode.ts';

const WANTED = 'HTTP/1.1 200 OK\r\nA: 1\r\nB: 2\r\nC: 3\r\nContent-Length: 2\r\n\r\nhi';
const OUTSIZE = 'x'.repeat(600_000);

const INNER_CALLS = {
  writes: () =>
    assert.equal(
      text(serializeRequest({ target: '/', headers: { Host: 'a' } })),
      'GET / HTTP/1.1\r\nHost: a\r\n\r\n',
    ),
  throws: () => assert.throws(() => serializeResponse({ headers: { A: 'b', C: '\n' } })),
  streams: () => assert.throws(() => new ResponseEncoder({}).end({ A: 'b', C: '\n' })),
  'outgrows the buffer': () =>
    assert.ok(text(serializeResponse({ headers: { A: OUTSIZE } })).includes(`A: ${OUTSIZE}\r\n`)),
};

for (const [name, inner] of Object.entries(INNER_CALLS)) {
  test(`a getter, an iterator or allocate may call a serializer that ${name}`, () => {
    const record = {
      A: '1',
      get B() {
        inner();
        return '2';
      },
      C: '3',
    };
    function* pairs() {
      for (const pair of Object.entries({ A: '1', B: '2', C: '3' })) {
        inner();
        yield pair;
      }
    }
    const allocate = (size) => {
      inner();
      return new Uint8Array(size);
    };
    for (const headers of [record, pairs()]) {
      assert.equal(text(serializeResponse({ headers, body: 'hi' }, { allocate })), WANTED);
    }
  });
}

test('each header is read once', () => {
  let reads = 0;
  const headers = {
    get 'Content-Length'() {
      return reads++ === 0 ? '0, 0' : '\r\n';
    },
  };
  assert.equal(
    text(serializeResponse({ headers })),
    'HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n',
  );
});

test('an output is not changed by later calls, and owns its buffer', () => {
  const first = serializeResponse({ headers: { A: '1', B: '2', C: '3' }, body: 'hi' });
  serializeResponse({ status: 404 });
  assert.deepEqual([text(first), first.buffer.byteLength], [WANTED, WANTED.length]);
});

test('a chunk is framed alike, however long its data', () => {
  for (const body of ['é', ...[47, 48, 49, 5000].map((length) => 'x'.repeat(length))]) {
    const data = Buffer.from(body);
    const ending = `${data.length.toString(16)}\r\n${text(data)}\r\n0\r\nA: b\r\n\r\n`;
    for (const form of [body, data]) {
      const wire = text(serializeResponse({ body: form, trailers: { A: 'b' } }));
      assert.equal(wire, `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${ending}`);
    }
  }
});

test('no byte of an earlier message shows through a line that is refused and then dropped', () => {
  const options = { allow: { legacyTransferEncoding: true } };
  for (let length = 1; length < 60; length++) {
    serializeResponse({ headers: { 'X-Pad': 'p'.repeat(30), 'Set-Cookie': 'secret' } });
    const headers = { 'Transfer-Encoding': `identity;a="\x01${'x'.repeat(length)}"` };
    assert.equal(
      text(serializeResponse({ headers }, options)),
      'HTTP/1.1 200 OK\r\nContent-Length: 0\r\n\r\n',
    );
  }
});
