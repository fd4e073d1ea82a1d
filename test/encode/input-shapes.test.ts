// Which objects the serializer takes for a message or for headers, and which are a TypeError.
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import {
  HeaderList,
  parseRequest,
  RequestEncoder,
  ResponseEncoder,
  serializeRequest,
  serializeResponse,
  textResponse,
} from 'h1codec';
import { withoutHopByHop } from 'h1codec/fields';
import { toFetchRequest } from 'h1codec/web';
import { bytes, CHUNKED, get, ok, requests, text } from '../support/decode.ts';

const answer = (response, request) => text(serializeResponse(response, { request }));

test('a cloned message means what it did, wherever headers are taken', () => {
  const wire = `${CHUNKED}1\r\nx\r\n0\r\nA: b\r\n\r\n`;
  const { message } = parseRequest(wire);
  const clone = structuredClone(message);
  const encoder = new RequestEncoder(clone);
  assert.equal(text(serializeRequest(clone)), wire);
  assert.equal(
    [encoder.head, encoder.write('x'), encoder.end(clone.trailers)].map(text).join(''),
    wire,
  );
  assert.deepEqual(new HeaderList(clone.headers), message.headers);
  assert.deepEqual(new HeaderList({ ...message.trailers, C: 'd' }).raw, ['A', 'b', 'C', 'd']);
  assert.deepEqual(withoutHopByHop(clone.headers).raw, ['Host', 'a.test']);
  assert.deepEqual(textResponse('', { headers: clone.trailers }).headers[0], ['A', 'b']);
  assert.equal(toFetchRequest(clone).headers.get('host'), 'a.test');
});

test('pairs that were spread into a record are a TypeError, which shows the way', () => {
  const ready = textResponse('');
  for (const pairs of [
    ready.headers,
    [['Content-Length', 0]],
    new HeaderList({ A: 'b' }).toJSON(),
  ]) {
    const headers = { ...pairs, 'X-Id': '1' };
    assert.throws(() => answer({ headers }), /TypeError.*\[\.\.\.new HeaderList\(headers\), /);
    assert.throws(() => answer({ trailers: headers }), TypeError);
  }
  assert.match(
    answer({ ...ready, headers: [...new HeaderList(ready.headers), ['X-Id', '1']] }),
    /\r\nContent-Type: .*\r\nX-Id: 1\r\n/,
  );
  assert.deepEqual(new HeaderList({ 0: 'a' }).raw, ['0', 'a']);
});

test('a record may still have a header named raw', () => {
  for (const headers of [{ raw: 'a' }, { raw: ['a'] }, { raw: ['a=1', 'b=2'] }]) {
    assert.deepEqual(new HeaderList(headers).getAll('raw'), [headers.raw].flat());
  }
});

test('what plainly is no response is a TypeError', () => {
  const decoder = requests();
  decoder.push(bytes(get()));
  for (const value of [
    Buffer.from('x'),
    new ArrayBuffer(1),
    ['x'],
    new Map(),
    new Date(),
    new Error('x'),
    new Blob(['x']),
    new ReadableStream(),
    Readable.from([]),
    new Request('http://a.test'),
    new Headers(),
    new HeaderList(),
    new ResponseEncoder({}),
    Object('x'),
    { target: '/' },
    parseRequest(get()).message,
    parseRequest('\0').error,
    decoder.next(),
    decoder.next(),
  ]) {
    assert.throws(() => serializeResponse(value), /^TypeError: response: expected/);
    assert.throws(() => new ResponseEncoder(value), /^TypeError: head: expected/);
  }
  assert.throws(() => textResponse('x', new Headers()), TypeError);
  assert.throws(() => serializeResponse({ headers: Promise.resolve({}) }), /await it/);
});

test('any other object is a response, whatever else it holds', () => {
  class Answer {
    body = '';
  }
  for (const value of [{}, Object.create(null), new Answer(), { kind: 'page', method: 'GET' }]) {
    assert.equal(answer(value), ok('Content-Length: 0'));
  }
  assert.match(answer(Object.assign(new Error('x'), { status: 404 })), /^HTTP\/1.1 404/);
  assert.match(
    text(new ResponseEncoder(new Response(null, { status: 201 })).head),
    /^HTTP\/1.1 201/,
  );
});

test('a statusCode that differs from the status is a TypeError', () => {
  for (const response of [
    { statusCode: 404 },
    { statusCode: '404' },
    { status: 404, statusCode: 200 },
  ]) {
    assert.throws(() => serializeResponse(response), /^TypeError.*set status/);
    assert.throws(() => new ResponseEncoder(response), /^TypeError.*set status/);
    assert.throws(() => serializeResponse(textResponse('', response)), /^TypeError.*set status/);
  }
  assert.match(answer({ statusCode: 200 }), /^HTTP\/1.1 200/);
  assert.match(answer({ status: 404, statusCode: 404 }), /^HTTP\/1.1 404/);
});
