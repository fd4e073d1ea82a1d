// A message that was parsed is written again with the framing that it had.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  parseRequest,
  parseResponse,
  RequestEncoder,
  ResponseEncoder,
  serializeRequest,
  serializeResponse,
} from 'h1codec';
import { bytes, CHUNKED, get, ok, post, text } from '../support/decode.ts';

const GET = { method: 'GET', version: '1.1', keepAlive: true };
const HEAD = { ...GET, method: 'HEAD' };
const LAST = '0\r\n\r\n';
const answer = (response, request) => text(serializeResponse(response, { request }));

test('a parsed request is written as it came', () => {
  const wire = `${post('A: \xe9', 'Transfer-Encoding: chunked')}2\r\nhi\r\n0\r\nB: c\r\n\r\n`;
  assert.equal(text(serializeRequest(parseRequest(bytes(wire)).message)), wire);
});

test('a repeated length from a parsed response is written once', () => {
  const { message } = parseResponse(`${ok('Content-Length: 2, 2', 'A: b', 'content-length: 2')}hi`);
  assert.equal(answer(message), `${ok('Content-Length: 2', 'A: b')}hi`);
});

test('a parsed answer to HEAD gains no length that it did not declare', () => {
  assert.equal(answer(parseResponse(ok(), { method: 'HEAD' }).message, HEAD), ok());
});

for (const [values, wanted] of [
  [['chunked,'], 'chunked'],
  [[', ,chunked'], 'chunked'],
  [['chunked', ''], 'chunked'],
  [['gzip;a=",,"', ',Chunked'], 'gzip;a=",,", Chunked'],
]) {
  test(`Transfer-Encoding ${JSON.stringify(values)} loses its empty members`, () => {
    const lines = values.map((value) => `Transfer-Encoding: ${value}`);
    const { message } = parseResponse(ok(...lines, 'A: b') + LAST);
    assert.equal(answer(message), ok(`Transfer-Encoding: ${wanted}`, 'A: b') + LAST);
  });
}

test('a parsed request without framing is streamed without it', () => {
  for (const wire of [get(), get().replace('GET', 'DELETE'), 'GET / HTTP/1.0\r\n\r\n']) {
    const encoder = new RequestEncoder(parseRequest(wire).message);
    assert.throws(() => encoder.write('x'), { code: 'body-not-allowed' });
    assert.equal(text(encoder.head) + text(encoder.end()), wire);
  }
  assert.equal(text(new RequestEncoder(parseRequest(post()).message).head), CHUNKED);
});

test('so is a parsed answer to HEAD', () => {
  const { message } = parseResponse(ok('A: b'), { method: 'HEAD' });
  const encoder = new ResponseEncoder(message, { request: { ...GET, method: 'HEAD' } });
  assert.equal([encoder.head, encoder.write('x'), encoder.end()].map(text).join(''), ok('A: b'));
});
