// The serializer writes what was meant, or throws.
import assert from 'node:assert/strict';
import { Readable } from 'node:stream';
import { test } from 'node:test';
import {
  HeaderList,
  parseRequest,
  parseResponse,
  RequestEncoder,
  ResponseEncoder,
  serializeRequest,
  serializeResponse,
  textResponse,
} from 'h1codec';
import { withoutHopByHop } from 'h1codec/fields';
import { toFetchRequest } from 'h1codec/web';
import { bytes, CHUNKED, get, ok, post, requests, text } from '../support/decode.ts';

const GET = { method: 'GET', version: '1.1', keepAlive: true };
const LAST = '0\r\n\r\n';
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

test('an HTTP/1.0 client gets no 1xx, though a faulty one still throws', () => {
  const request = { ...GET, version: '1.0' };
  for (const status of [100, 101, 103, 199]) {
    const encoder = new ResponseEncoder({ status }, { request });
    assert.deepEqual(
      [answer({ status }, request), text(encoder.head), text(encoder.end())],
      ['', '', ''],
    );
  }
  assert.throws(() => answer({ status: 103, headers: { A: '\n' } }, request), {
    code: 'invalid-header-value',
  });
});

test('a connection that ends says close alone', () => {
  const ending = { ...GET, keepAlive: false };
  const empty = 'Content-Length: 0';
  for (const [value, request, lines] of [
    ['keep-alive', ending, [empty, 'Connection: close']],
    [['Keep-Alive', 'keep-alive, a'], ending, ['Connection: a', empty, 'Connection: close']],
    ['keep-alive, close', GET, ['Connection: close', empty]],
    ['keep-alive', GET, ['Connection: keep-alive', empty]],
  ]) {
    assert.equal(answer({ headers: { Connection: value } }, request), ok(...lines));
  }
  const head = { headers: { Connection: 'keep-alive' } };
  const legacy = new ResponseEncoder(head, { request: { ...GET, version: '1.0' } });
  assert.equal(text(legacy.head), ok('Connection: close'));
  assert.equal(
    text(new ResponseEncoder({ ...head, version: '1.0' }).head),
    ok('Connection: close').replace('1.1', '1.0'),
  );
});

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

const TE = 'Transfer-Encoding: chunked';
const old = (wire) => wire.replace('1.1', '1.0');

for (const [name, wire, wanted = wire] of [
  ['anyTarget', get().replace('GET /', 'M-SEARCH *')],
  ['anyTarget', 'CONNECT /rpc HTTP/1.0\r\n\r\n'],
  ['anyHost', 'GET / HTTP/1.1\r\n\r\n'],
  ['anyHost', get().replace('a.test', '/run/a.sock')],
  ['controlsInValues', `${post('A: \x01', TE)}0\r\nB: \x7f\r\n\r\n`],
  ['chunkedWithLength', ok('Content-Length: 9', TE) + LAST, ok(TE) + LAST],
  ['legacyTransferEncoding', ok(TE, TE) + LAST, ok(TE) + LAST],
  [
    'legacyTransferEncoding',
    `${ok('Transfer-Encoding: identity')}hi`,
    `${ok('Content-Length: 2')}hi`,
  ],
  [
    'legacyTransferEncoding',
    old(ok('Transfer-Encoding: gzip, chunked')) + LAST,
    old(ok('Transfer-Encoding: gzip')),
  ],
]) {
  test(`what ${name} admits is written under it alone: ${JSON.stringify(wire.slice(0, 50))}`, () => {
    const allow = { [name]: true };
    const [parse, serialize] = wire.startsWith('HTTP')
      ? [parseResponse, serializeResponse]
      : [parseRequest, serializeRequest];
    const { message } = parse(wire, { allow, eof: true });
    assert.equal(text(serialize(message, { allow })), wanted);
    assert.throws(() => serialize(message), { name: 'SerializeError' });
  });
}

test('no switch lets CR, LF or NUL be written, or a request be framed twice', () => {
  const names =
    'anyTarget anyHost controlsInValues looseStatusLine chunkedWithLength legacyTransferEncoding';
  const options = { allow: Object.fromEntries(names.split(' ').map((name) => [name, true])) };
  for (const unsafe of ['a\rb', 'a\nb', 'a\0b']) {
    for (const input of [
      { target: unsafe },
      { headers: { Host: unsafe } },
      { trailers: { A: unsafe } },
    ]) {
      assert.throws(() => serializeRequest({ target: '/', ...input }, options), {
        name: 'SerializeError',
      });
    }
    assert.throws(() => serializeResponse({ reason: unsafe }, options), { code: 'invalid-reason' });
  }
  const headers = { 'Content-Length': 0, 'Transfer-Encoding': 'chunked' };
  assert.throws(() => serializeRequest({ target: '/', headers }, options), {
    code: 'conflicting-framing',
  });
  for (const target of ['', 'a b'])
    assert.throws(() => serializeRequest({ target }, options), { code: 'invalid-target' });
  assert.throws(() => serializeResponse({}, { allow: { anything: true } }), TypeError);
});
