import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  accepted,
  bytes,
  CHUNKED,
  decodeEveryWay,
  decodeReads,
  drain,
  get,
  ok,
  post,
  refused,
  requests,
  responses,
} from '../support/decode.ts';

const MIB = 2 ** 20;

for (const [option, wire, size, code, status] of [
  ['maxHeadBytes', `\r\n${get()}`, 2 + get().length, 'head-too-large', 431],
  ['maxHeaderCount', get('A: 1', 'B:2'), 3, 'too-many-headers', 431],
  ['maxHeaderCount', `${CHUNKED}0\r\nA: 1\r\nB: 2\r\nC: 3\r\n\r\n`, 3, 'too-many-headers', 431],
  ['maxTargetBytes', get().replace('/', '/abc'), 4, 'target-too-long', 414],
  ['maxBodyBytes', `${post('Content-Length: 3')}abc`, 3, 'body-too-large', 413],
  ['maxBodyBytes', `${CHUNKED}2\r\nab\r\n1\r\nc\r\n0\r\n\r\n`, 3, 'body-too-large', 413],
  ['maxBodyBytes', `${CHUNKED}2;a=b\r\nab\r\n0;c\r\n\r\n`, 8, 'body-too-large', 413],
  ['maxBodyBytes', `${CHUNKED}0   ;c\r\n\r\n`, 5, 'body-too-large', 413],
  ['maxChunkLineBytes', `${CHUNKED}1;a=b\r\nx\r\n0\r\n\r\n`, 7, 'chunk-line-too-long', 413],
  ['maxChunkLineBytes', `${CHUNKED}1\r\nx\r\n0000\r\n\r\n`, 6, 'chunk-line-too-long', 413],
  ['maxTrailerBytes', `${CHUNKED}0\r\nA: b\r\n\r\n`, 8, 'trailers-too-large', 431],
]) {
  test(`${option} ${size} just admits ${JSON.stringify(wire.slice(-24))}`, () => {
    accepted(requests, wire, { [option]: size });
    accepted(requests, wire, { [option]: Infinity });
    const error = refused(requests, wire, code, { [option]: size - 1 });
    assert.equal(error.status, status);
    assert.match(error.message, new RegExp(`limit of ${size - 1} .* raise ${option}`));
  });
}

const padTo = (size, make) => make('x'.repeat(size - make('').length));

for (const [name, open, limit, make] of [
  ['a request head', requests, 65536, (size) => padTo(size, (pad) => get(`A: ${pad}`))],
  ['a response head', responses, 262144, (size) => padTo(size, (pad) => ok(`A: ${pad}`))],
  ['headers', requests, 1000, (count) => get(...Array(count - 1).fill('A: 1'))],
  ['a target', requests, 16384, (size) => get().replace('/', '/'.repeat(size))],
  ['a request body', requests, 16 * MIB, (size) => post(`Content-Length: ${size}`)],
  ['a whole response body', responses, 256 * MIB, (size) => ok(`Content-Length: ${size}`)],
  ['a chunk line', requests, 4096, (size) => CHUNKED + padTo(size, (pad) => `1;${pad}\r\n`)],
  [
    'trailers',
    requests,
    16384,
    (size) => `${CHUNKED}0\r\n${padTo(size, (pad) => `A: ${pad}\r\n\r\n`)}`,
  ],
]) {
  test(`the default limit on ${name} is ${limit}`, () => {
    assert.equal(decodeReads(open, [bytes(make(limit))]).error, null);
    assert.match(
      decodeReads(open, [bytes(make(limit + 1))]).error.message,
      new RegExp(`limit of ${limit} `),
    );
  });
}

test('limits start afresh with each message', () => {
  const wire = `${CHUNKED}2\r\nab\r\n0\r\n\r\n`;
  const options = { maxHeadBytes: CHUNKED.length, maxHeaderCount: 2, maxBodyBytes: 2 };
  assert.equal(decodeEveryWay(requests, wire + wire, options).messages.length, 2);
});

test('maxTrailerBytes: 0 admits a chunked body without trailers', () => {
  assert.equal(accepted(requests, `${CHUNKED}0\r\n\r\n`, { maxTrailerBytes: 0 }).trailers.size, 0);
});

test('the size limit wins over a fault past it, and loses to one before it', () => {
  const wire = get('A: \0');
  const offset = wire.indexOf('\0');
  refused(requests, wire, 'head-too-large', { maxHeadBytes: offset });
  refused(requests, wire, 'invalid-header-value', { maxHeadBytes: offset + 1 });
});

test('a body that runs to the close is limited too', () => {
  accepted(responses, `${ok()}abc`, { maxBodyBytes: 3, eof: true });
  const error = refused(responses, `${ok()}abcd`, 'body-too-large', { maxBodyBytes: 3 });
  assert.deepEqual([error.status, error.offset], [502, ok().length + 3]);
});

test('a declared length fails in place of the head', () => {
  const decoder = requests({ maxBodyBytes: 1 });
  decoder.push(bytes(post('Content-Length: 2', 'Expect: 100-continue')));
  assert.deepEqual(
    drain(() => decoder.next()).map(({ kind }) => kind),
    ['error'],
  );
});

test('a response body has no limit through next, until it is asked for whole', () => {
  const decoder = responses();
  decoder.push(bytes(`${ok(`Content-Length: ${2 ** 40}`)}abc`));
  assert.deepEqual(
    drain(() => decoder.next()).map(({ kind }) => kind),
    ['head', 'data'],
  );
  assert.equal(decoder.nextMessage().error.code, 'body-too-large');
});

test('a length past 2^53-1 always fails', () => {
  const options = { maxBodyBytes: Infinity };
  assert.equal(
    decodeEveryWay(requests, post('Content-Length: 9007199254740991'), options).error,
    null,
  );
  assert.equal(decodeEveryWay(requests, `${CHUNKED}1fffffffffffff\r\n`, options).error, null);
  refused(requests, post('Content-Length: 9007199254740992'), 'body-too-large', options);
  refused(requests, post(`Content-Length: ${'9'.repeat(400)}`), 'body-too-large', options);
  refused(requests, `${CHUNKED}20000000000000\r\n`, 'body-too-large', options);
  refused(responses, ok('Content-Length: 9007199254740992'), 'body-too-large', {
    methods: ['HEAD'],
  });
});

test('a declared length reserves no memory', () => {
  const before = process.memoryUsage().arrayBuffers;
  const decoders = Array.from({ length: 20 }, () => {
    const decoder = requests();
    decoder.push(bytes(`${post(`Content-Length: ${16 * MIB}`)}x`));
    assert.equal(decoder.nextMessage(), null);
    return decoder;
  });
  assert.ok(process.memoryUsage().arrayBuffers - before < MIB);
  assert.equal(decoders[0].buffered, 1);
});
