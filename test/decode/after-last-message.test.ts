// What a decoder makes of an EOF, or of more bytes, after its last message.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  bytes,
  decodeEveryWay,
  drain,
  get,
  ok,
  requests,
  responses,
  text,
} from '../support/decode.ts';

const MIB = 2 ** 20;
const EMPTY = ok('Content-Length: 0');
const CLOSING = ok('Content-Length: 0', 'Connection: close');

for (const [name, wire, methods, count] of [
  ['nothing', '', ['GET'], 0],
  ['empty lines', '\r\n\r\n', ['GET'], 0],
  ['only a 1xx', 'HTTP/1.1 100 Continue\r\n\r\n', ['POST'], 1],
  ['one answer of two', EMPTY, ['GET', 'GET'], 1],
  ['an answer that closes, with another owed', CLOSING, ['GET', 'GET'], 1],
  ['a body to the close, with another owed', `${ok()}hi`, ['GET', 'HEAD'], 1],
]) {
  test(`an EOF after ${name} is truncated`, () => {
    const { messages, error, state } = decodeEveryWay(responses, wire, { methods, eof: true });
    assert.deepEqual(
      [messages.length, error.code, error.status, error.offset, state],
      [count, 'truncated', 502, wire.length, 'failed'],
    );
  });
}

test('an EOF is clean when no answer is owed, or the protocol has switched', () => {
  for (const [wire, methods] of [
    ['', []],
    [EMPTY, ['GET']],
    ['HTTP/1.1 101 \r\n\r\n', ['GET', 'GET']],
    [ok(), ['CONNECT', 'GET']],
  ]) {
    const { error, state } = decodeEveryWay(responses, wire, { methods, eof: true });
    assert.deepEqual([error, state], [null, 'done']);
  }
});

test('a decoder that is owed an answer is never done, and says so once', () => {
  const decoder = responses();
  decoder.expect('GET');
  decoder.end();
  assert.deepEqual(
    [decoder.state, decoder.next().error.code, decoder.next(), decoder.state],
    ['idle', 'truncated', null, 'failed'],
  );
});

test('takeRest gives up on owed answers, and their absence loses no rest', () => {
  for (const takesFirst of [true, false]) {
    const decoder = responses();
    for (const method of ['GET', 'GET']) decoder.expect(method);
    decoder.push(bytes(`${CLOSING}rest`));
    decoder.nextMessage();
    decoder.end();
    assert.equal(decoder.state, 'idle');
    if (!takesFirst) assert.equal(decoder.next().error.code, 'truncated');
    assert.deepEqual([text(decoder.takeRest()), decoder.next()], ['rest', null]);
  }
});

function closed(options) {
  const decoder = requests(options);
  decoder.push(bytes(get('Connection: close')));
  decoder.nextMessage();
  return decoder;
}

for (const [maxBodyBytes, limit] of [
  [undefined, 16 * MIB],
  [10, 16 * MIB],
  [20 * MIB, 20 * MIB],
]) {
  test(`with maxBodyBytes ${maxBodyBytes}, ${limit} bytes are kept for takeRest`, () => {
    for (const pull of ['next', 'nextMessage']) {
      const decoder = closed({ maxBodyBytes });
      decoder.push(new Uint8Array(limit));
      assert.deepEqual([decoder[pull](), decoder.buffered], [null, limit]);
      decoder.push(new Uint8Array(1));
      const [{ error }, ...more] = drain(() => decoder[pull]());
      assert.deepEqual(
        [error.code, error.status, error.offset, more, decoder.buffered, decoder.state],
        ['rest-too-large', 413, get('Connection: close').length + limit, [], 0, 'failed'],
      );
    }
  });
}

test('the rest is bounded also for a caller that has stopped pulling', () => {
  const decoder = closed();
  for (let count = 0; count < 20; count++) decoder.push(new Uint8Array(MIB));
  assert.deepEqual([decoder.buffered, decoder.state], [0, 'failed']);
  assert.equal(decoder.next().error.code, 'rest-too-large');
});

test('a rest that is taken as it comes has no limit', () => {
  const decoder = closed();
  for (let count = 0; count < 2; count++) {
    decoder.push(new Uint8Array(17 * MIB));
    assert.deepEqual([decoder.takeRest().length, decoder.next()], [17 * MIB, null]);
  }
});
