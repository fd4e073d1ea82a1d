import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  errorResponse,
  htmlResponse,
  jsonResponse,
  parseRequest,
  parseResponse,
  ResponseEncoder,
  redirectResponse,
  SerializeError,
  serializeRequest,
  serializeResponse,
  textResponse,
} from 'h1codec';
import { bytes, get, ok, text } from '../support/decode.ts';

const GET = { method: 'GET', version: '1.1', keepAlive: true };
const OLD = { ...GET, version: '1.0' };
const HEAD = { ...GET, method: 'HEAD' };
const CONNECT = { method: 'CONNECT', version: '1.1', keepAlive: false };
const TE = { 'Transfer-Encoding': 'chunked' };
const Host = 'a.test';

const response = (input, request) => text(serializeResponse(input, { request }));
const request = (input) => text(serializeRequest({ target: '/', headers: { Host }, ...input }));
const refuses = (call, code) =>
  assert.throws(call, (error) => error instanceof SerializeError && error.code === code, `${call}`);

test("the caller's headers come first, then framing, then Connection, and nothing else", () => {
  const wire = response(
    { headers: { b: 1, A: ['x', '\xe9'] }, body: 'hi' },
    { ...GET, keepAlive: false },
  );
  assert.equal(
    wire,
    `${ok('b: 1', 'A: x', 'A: \xe9', 'Content-Length: 2', 'Connection: close')}hi`,
  );
});

test('the reason is the standard phrase unless given, and its space always stays', () => {
  assert.match(response({ status: 404 }), /^HTTP\/1.1 404 Not Found\r\nContent-Length: 0\r\n\r\n$/);
  assert.match(response({ status: 299 }), /^HTTP\/1.1 299 \r\n/);
  assert.match(response({ reason: 'Fine', version: '1.0' }), /^HTTP\/1.0 200 Fine\r\n/);
});

test('a string body is counted in UTF-8 bytes', () => {
  for (const body of [
    'é€😀',
    '\ud800',
    'a\udc00\ud800',
    '\x7f\x80\u07ff\u0800\uffff',
    'a'.repeat(65),
  ]) {
    const utf8 = Buffer.from(body).toString('latin1');
    assert.equal(response({ body }), ok(`Content-Length: ${utf8.length}`) + utf8);
  }
});

test("trailers or the caller's Transfer-Encoding make chunks", () => {
  const head = ok('Transfer-Encoding: chunked');
  assert.equal(
    response({ body: 'x'.repeat(16), trailers: { A: 'b' } }),
    `${head}10\r\n${'x'.repeat(16)}\r\n0\r\nA: b\r\n\r\n`,
  );
  assert.equal(response({ headers: TE }), `${head}0\r\n\r\n`);
  assert.equal(response({ trailers: {} }), ok('Content-Length: 0'));
});

test('an HTTP/1.0 peer gets a length in place of chunks, and no trailers', () => {
  const wire = response({ headers: TE, body: 'hi', trailers: { A: 'b' } }, OLD);
  assert.equal(wire, `${ok('Content-Length: 2', 'Connection: keep-alive')}hi`);
  refuses(
    () => response({ headers: { 'Transfer-Encoding': 'gzip, chunked' } }, OLD),
    'invalid-transfer-encoding',
  );
});

test('an HTTP/1.0 client gets no 1xx, though a faulty one still throws', () => {
  const request = { ...GET, version: '1.0' };
  for (const status of [100, 101, 103, 199]) {
    const encoder = new ResponseEncoder({ status }, { request });
    assert.deepEqual(
      [response({ status }, request), text(encoder.head), text(encoder.end())],
      ['', '', ''],
    );
  }
  assert.throws(() => response({ status: 103, headers: { A: '\n' } }, request), {
    code: 'invalid-header-value',
  });
});

test('a last coding other than chunked runs to the close', () => {
  const wire = response({ headers: { 'Transfer-Encoding': 'gzip' }, body: 'hi' }, GET);
  assert.equal(wire, `${ok('Transfer-Encoding: gzip', 'Connection: close')}hi`);
});

test('1xx, 204 and a tunnel carry no framing header, even if given', () => {
  const headers = { 'Content-Length': 5, ...TE };
  assert.equal(response({ status: 103, headers }), 'HTTP/1.1 103 Early Hints\r\n\r\n');
  assert.equal(response({ status: 204, headers }), 'HTTP/1.1 204 No Content\r\n\r\n');
  assert.equal(response({ headers }, CONNECT), ok());
});

test('an answer to HEAD has the headers of GET and no body', () => {
  assert.equal(response({ body: 'hi' }, HEAD), ok('Content-Length: 2'));
  assert.equal(response({}, HEAD), ok('Content-Length: 0'));
  assert.equal(
    response({ body: 'hi', trailers: { A: 'b' } }, HEAD),
    ok('Transfer-Encoding: chunked'),
  );
});

test('an answer to HEAD and a 304 keep a declared length', () => {
  const headers = { 'Content-Length': 9 };
  assert.equal(response({ headers }, HEAD), ok('Content-Length: 9'));
  assert.equal(
    response({ status: 304, headers }),
    'HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\n',
  );
  assert.equal(response({ status: 304 }), 'HTTP/1.1 304 Not Modified\r\n\r\n');
});

test('Connection is said once, and only on a final response that does not switch', () => {
  const closing = { ...GET, keepAlive: false };
  const count = (wire) => wire.match(/connection/gi)?.length ?? 0;
  assert.equal(count(response({}, GET)), 0);
  assert.equal(count(response({ status: 100 }, closing)), 0);
  assert.equal(count(response({ status: 101 }, closing)), 0);
  assert.equal(count(response({ headers: { connection: 'Close' } }, closing)), 1);
  assert.equal(count(response({ headers: { connection: 'close' } }, OLD)), 1);
  assert.equal(count(response({ headers: { connection: 'keep-alive' } }, OLD)), 1);
  assert.match(response({ status: 403 }, CONNECT), /Connection: close/);
  assert.match(response({ version: '1.0' }, GET), /Connection: keep-alive/);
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
    assert.equal(response({ headers: { Connection: value } }, request), ok(...lines));
  }
  const head = { headers: { Connection: 'keep-alive' } };
  const legacy = new ResponseEncoder(head, { request: { ...GET, version: '1.0' } });
  assert.equal(text(legacy.head), ok('Connection: close'));
  assert.equal(
    text(new ResponseEncoder({ ...head, version: '1.0' }).head),
    ok('Connection: close').replace('1.1', '1.0'),
  );
});

test('a request without a body gets a length only for POST, PUT and PATCH', () => {
  assert.equal(request({}), get());
  assert.doesNotMatch(request({ method: 'DELETE' }), /Content-Length/);
  for (const method of ['POST', 'PUT', 'PATCH'])
    assert.match(request({ method }), /Content-Length: 0/);
  assert.equal(request({ body: bytes('hi') }), `${get('Content-Length: 2')}hi`);
});

test('an HTTP/1.0 request needs no Host, and gets no chunks', () => {
  const wire = request({ version: '1.0', headers: TE, body: 'hi', trailers: { A: 'b' } });
  assert.equal(wire, 'GET / HTTP/1.0\r\nContent-Length: 2\r\n\r\nhi');
});

test('controls and code units above 0xFF are refused wherever text goes', () => {
  for (const bad of ['a\rb', 'a\nb', 'a\0b', 'a\x7fb', 'a\x1bb', 'a\u010ab', 'a\u0141b']) {
    refuses(() => response({ headers: { A: bad } }), 'invalid-header-value');
    refuses(() => response({ trailers: { A: bad } }), 'invalid-header-value');
    refuses(() => response({ headers: { [bad]: 'a' } }), 'invalid-header-name');
    refuses(() => response({ reason: bad }), 'invalid-reason');
    refuses(() => request({ target: `/${bad}` }), 'invalid-target');
    refuses(() => request({ method: bad }), 'invalid-method');
  }
});

test('whatever would be read with another meaning is refused', () => {
  for (const [input, code] of [
    [{ status: 99 }, 'invalid-status'],
    [{ status: 1000 }, 'invalid-status'],
    [{ status: 200.5 }, 'invalid-status'],
    [{ version: '2' }, 'invalid-version'],
    [{ headers: { '': 'a' } }, 'invalid-header-name'],
    [{ headers: { A: ' a' } }, 'invalid-header-value'],
    [{ headers: { A: 'a\t' } }, 'invalid-header-value'],
    [{ headers: { 'Content-Length': 3 }, body: 'hi' }, 'length-mismatch'],
    [{ headers: { 'Content-Length': 3 } }, 'length-mismatch'],
    [{ headers: { 'Content-Length': -1 } }, 'invalid-content-length'],
    [{ headers: { 'Content-Length': 2 ** 53 }, status: 304 }, 'invalid-content-length'],
    [{ headers: { 'Content-Length': ['1', '2'] } }, 'invalid-content-length'],
    [{ headers: { 'Content-Length': 0, ...TE } }, 'conflicting-framing'],
    [{ headers: { 'Content-Length': 0 }, trailers: { A: 'b' } }, 'conflicting-framing'],
    [{ headers: { 'Transfer-Encoding': ['chunked', 'chunked'] } }, 'invalid-transfer-encoding'],
    [{ headers: { 'Transfer-Encoding': 'identity' } }, 'invalid-transfer-encoding'],
    [{ headers: { 'Transfer-Encoding': '' } }, 'invalid-transfer-encoding'],
    [{ trailers: { 'content-length': 0 } }, 'forbidden-trailer'],
    [{ status: 204, body: 'x' }, 'body-not-allowed'],
    [{ status: 304, body: 'x' }, 'body-not-allowed'],
    [{ status: 100, trailers: { A: 'b' } }, 'body-not-allowed'],
  ]) {
    refuses(() => response(input), code);
  }
});

test('a request that the decoder would refuse is not written', () => {
  for (const [input, code] of [
    [{ headers: {} }, 'missing-host'],
    [{ headers: { Host: [Host, Host] } }, 'repeated-host'],
    [{ headers: { Host: 'a/b' } }, 'invalid-host'],
    [{ target: '' }, 'invalid-target'],
    [{ target: '*' }, 'invalid-target'],
    [{ target: '/a b' }, 'invalid-target'],
    [{ method: '' }, 'invalid-method'],
    [{ headers: { Host, 'Content-Length': 1 } }, 'length-mismatch'],
    [{ headers: { Host, 'Transfer-Encoding': 'gzip, chunked' } }, 'invalid-transfer-encoding'],
    [{ headers: { Host, 'Transfer-Encoding': 'chunked,' } }, 'invalid-transfer-encoding'],
    [{ method: 'CONNECT', target: 'a:1', body: 'x' }, 'body-not-allowed'],
    [{ method: 'CONNECT', target: 'a:1', headers: { Host, ...TE } }, 'body-not-allowed'],
  ]) {
    refuses(() => request(input), code);
  }
});

test('arguments of a wrong type throw TypeError', () => {
  for (const call of [
    () => serializeResponse('a'),
    () => response({ body: {} }),
    () => response({}, {}),
    () => serializeResponse({}, HEAD),
    () => serializeResponse(Promise.resolve({})),
    () => serializeResponse(parseResponse('HTTP/1.1 204 \r\n\r\n')),
    () => textResponse('a', 404),
    () => request({ target: undefined }),
    () => serializeResponse({}, { allocate: () => [] }),
  ]) {
    assert.throws(call, (error) => error instanceof TypeError);
  }
});

test('output owns its whole buffer, unless allocate supplies it', () => {
  const own = serializeResponse({ body: 'hi' });
  assert.equal(own.buffer.byteLength, own.length);
  const pool = new Uint8Array(99).fill(0xff);
  const pooled = serializeResponse({ body: 'hi' }, { allocate: () => pool });
  assert.deepEqual([pooled, pooled.buffer === pool.buffer], [own, true]);
  assert.throws(() => serializeResponse({}, { allocate: () => new Uint8Array(1) }), RangeError);
});

test('ready-made responses set a Content-Type, which init can replace', () => {
  assert.equal(
    response(textResponse('a')),
    `${ok('Content-Type: text/plain; charset=utf-8', 'Content-Length: 1')}a`,
  );
  assert.match(
    response(htmlResponse('a', { status: 404, headers: { A: 'b' } })),
    /404 Not Found\r\nA: b\r\nContent-Type: text\/html; charset=utf-8\r\n/,
  );
  assert.equal(
    response(jsonResponse([1], { headers: { 'content-type': 'a/b' } })),
    `${ok('content-type: a/b', 'Content-Length: 3')}[1]`,
  );
  assert.throws(() => jsonResponse(undefined), TypeError);
});

test('a redirect encodes text, and cannot split the response', () => {
  assert.match(
    response(redirectResponse('/é €?a=%20')),
    /^HTTP\/1.1 302 Found\r\nLocation: \/%C3%A9%20%E2%82%AC\?a=%20\r\n/,
  );
  assert.equal(redirectResponse('/', 308).status, 308);
  refuses(() => response(redirectResponse('/\r\nA: b')), 'invalid-header-value');
  assert.throws(() => redirectResponse('/', 200), RangeError);
});

test('an error response has the status, closes, and holds no peer bytes', () => {
  const wire = response(errorResponse(parseRequest('GET /SECRET\0').error));
  assert.match(wire, /^HTTP\/1.1 400 Bad Request\r\nConnection: close\r\n.*invalid-target\n$/s);
  assert.doesNotMatch(wire, /SECRET/);
  assert.throws(() => errorResponse(new Error('a')), TypeError);
});

test('a long text is measured as it is written, wherever its surrogates fall', () => {
  for (const middle of ['😀', '\ud83d', '\ude00', '\ud83d😀', 'é']) {
    for (const at of [0, 16_382, 16_383, 16_384]) {
      const body = `${'€'.repeat(at)}${middle}${'a'.repeat(20_000)}${middle}`;
      const { message } = parseResponse(serializeResponse({ body }));
      assert.deepEqual(message.body, new TextEncoder().encode(body));
    }
  }
});

test('a long value is checked as a short one is', () => {
  for (const [middle, isSafe] of [
    ['~', true],
    ['\t\xe9', true],
    ['\r\n', false],
    ['\x7f', false],
    ['€', false],
  ]) {
    const headers = { A: `${'a'.repeat(200)}${middle}z` };
    const read = () => parseResponse(serializeResponse({ headers })).message.headers.get('a');
    if (isSafe) assert.equal(read(), headers.A);
    else assert.throws(read, { code: 'invalid-header-value' });
  }
});
