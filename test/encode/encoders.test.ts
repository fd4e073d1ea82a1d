import assert from 'node:assert/strict';
import { test } from 'node:test';
import { RequestEncoder, ResponseEncoder } from 'h1codec';
import { bytes, ok, post, text } from '../support/decode.ts';

const GET = { method: 'GET', version: '1.1', keepAlive: true };
const sized = (length, options) =>
  new ResponseEncoder({ headers: { 'Content-Length': length } }, options);
const run = (encoder, trailers) =>
  [encoder.head, encoder.write('é'), encoder.write(''), encoder.end(trailers)].map(text);

test('a stream is chunked, each write is ready at once, and an empty one gives nothing', () => {
  const encoder = new ResponseEncoder({}, { request: GET });
  assert.deepEqual(run(encoder, { A: 'b' }), [
    ok('Transfer-Encoding: chunked'),
    '2\r\n\xc3\xa9\r\n',
    '',
    '0\r\nA: b\r\n\r\n',
  ]);
  assert.equal(encoder.keepAlive, true);
});

test('a stream to an HTTP/1.0 peer runs to the close, without trailers', () => {
  const encoder = new ResponseEncoder({}, { request: { ...GET, version: '1.0' } });
  assert.deepEqual(run(encoder, { A: 'b' }), [ok('Connection: close'), '\xc3\xa9', '', '']);
  assert.equal(encoder.keepAlive, false);
});

test('a stream that answers HEAD sends its head alone', () => {
  const options = { request: { ...GET, method: 'HEAD' } };
  assert.deepEqual(run(new ResponseEncoder({}, options)), [
    ok('Transfer-Encoding: chunked'),
    '',
    '',
    '',
  ]);
  assert.equal(sized(9, options).end().length, 0);
});

test("keepAlive follows the caller's Connection and version, and stays true for a switch", () => {
  const stays = (head, request) => new ResponseEncoder(head, { request }).keepAlive;
  assert.equal(stays({ headers: { Connection: 'close' } }, GET), false);
  assert.equal(stays({ headers: { Connection: 'close' } }), false);
  assert.equal(stays({ version: '1.0', status: 204 }), false);
  assert.equal(stays({ status: 101 }, { ...GET, keepAlive: false }), true);
});

test('a declared length is held to, and a refused call changes nothing', () => {
  const encoder = sized(3);
  assert.equal(text(encoder.write('ab')), 'ab');
  assert.throws(() => encoder.write('cd'), { code: 'length-mismatch' });
  assert.throws(() => encoder.writeParts(bytes('cd')), { code: 'length-mismatch' });
  assert.throws(() => encoder.end(), { code: 'length-mismatch' });
  assert.deepEqual(encoder.writeParts(bytes('c')).map(text), ['c']);
  assert.throws(() => encoder.end({ A: 'b' }), { code: 'conflicting-framing' });
  assert.equal(encoder.end().length, 0);
});

test('nothing can follow end', () => {
  const encoder = new ResponseEncoder({});
  assert.throws(() => encoder.end({ A: '\n' }), { code: 'invalid-header-value' });
  encoder.end();
  for (const call of [
    () => encoder.write(''),
    () => encoder.writeParts(bytes('')),
    () => encoder.end(),
  ]) {
    assert.throws(call, { code: 'write-after-end' });
  }
});

test('a bodiless status takes no data and no trailers', () => {
  const encoder = new ResponseEncoder({ status: 204 });
  assert.throws(() => encoder.write('x'), { code: 'body-not-allowed' });
  assert.throws(() => encoder.end({ A: 'b' }), { code: 'body-not-allowed' });
  assert.equal(encoder.end().length, 0);
});

test('writeParts passes the payload itself, and write copies it', () => {
  const payload = bytes('hello');
  const encoder = new ResponseEncoder({});
  const parts = encoder.writeParts(payload);
  assert.equal(parts[1], payload);
  assert.equal(parts.map(text).join(''), text(encoder.write(payload)));
  assert.deepEqual(encoder.writeParts(bytes('')), []);
  assert.notEqual(sized(5).write(payload).buffer, payload.buffer);
});

test('a request streams in chunks, but on HTTP/1.0 needs a length', () => {
  const head = { method: 'POST', target: '/', headers: { Host: 'a.test' } };
  assert.deepEqual(run(new RequestEncoder(head)), [
    post('Transfer-Encoding: chunked'),
    '2\r\n\xc3\xa9\r\n',
    '',
    '0\r\n\r\n',
  ]);
  assert.throws(() => new RequestEncoder({ ...head, version: '1.0' }), { code: 'length-required' });
  const old = new RequestEncoder({ target: '/', version: '1.0', headers: { 'Content-Length': 2 } });
  assert.deepEqual([run(old)[1], old.keepAlive], ['\xc3\xa9', false]);
});
