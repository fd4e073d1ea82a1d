import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  accepted,
  bodyText,
  bytes,
  CHUNKED,
  decodeEveryWay,
  drain,
  get,
  ok,
  post,
  refused,
  requests,
  responses,
} from '../support/decode.ts';

test('a length may have leading zeros', () => {
  assert.equal(
    bodyText(accepted(requests, `${post(`Content-Length: ${'0'.repeat(30)}2`)}hi`)),
    'hi',
  );
  assert.equal(
    bodyText(accepted(requests, `${CHUNKED}${'0'.repeat(30)}2\r\nhi\r\n000\r\n\r\n`)),
    'hi',
  );
});

test('a length is digits alone', () => {
  for (const length of ['', '-1', '+1', '1.0', '1e1', '0x1', '1 1', '1,', ',', '\xb2']) {
    refused(requests, post(`Content-Length: ${length}`), 'invalid-content-length');
    refused(responses, ok(`Content-Length: ${length}`), 'invalid-content-length');
  }
});

test('a hopeless byte in a length fails at once', () => {
  const wire = post('Content-Length: 1x23');
  assert.equal(refused(requests, wire, 'invalid-content-length').offset, wire.indexOf('x'));
});

test('differing lengths are always refused', () => {
  const allow = { repeatedContentLength: true };
  refused(requests, post('Content-Length: 1, 2'), 'conflicting-content-length', { allow });
  refused(requests, post('Content-Length: 0', 'Content-Length: 2'), 'conflicting-content-length', {
    allow,
  });
});

test('both framings are refused in either order', () => {
  const lines = ['Content-Length: 0', 'Transfer-Encoding: chunked'];
  refused(requests, post(...lines), 'conflicting-framing');
  refused(requests, post(...lines.reverse()), 'conflicting-framing');
});

test("a request's Transfer-Encoding is chunked alone", () => {
  assert.equal(
    accepted(requests, `${post('transfer-encoding:\tCHUNKED ')}0\r\n\r\n`).framing,
    'chunked',
  );
  for (const value of [
    '',
    'gzip',
    'identity',
    'chunked,',
    ',chunked',
    'chunked, chunked',
    'chunked;q=1',
    '"chunked"',
    'xchunked',
    'chunkex',
    'xhunked',
    'chunkedx',
    'a b, chunked',
    'a;b, chunked',
  ]) {
    const error = refused(
      requests,
      post(`Transfer-Encoding: ${value}`),
      'invalid-transfer-encoding',
    );
    assert.equal(error.status, 400);
  }
});

test('a coding before chunked is a 501, on one line or two', () => {
  for (const lines of [
    ['Transfer-Encoding: a;b="c,d", chunked'],
    ['Transfer-Encoding: gzip', 'Transfer-Encoding: chunked'],
  ]) {
    assert.equal(refused(requests, post(...lines), 'unsupported-transfer-encoding').status, 501);
  }
});

test("a response's other codings stay on its body", () => {
  const chunks = '2\r\nhi\r\n0\r\n\r\n';
  const last = accepted(responses, ok('Transfer-Encoding: gzip,, chunked') + chunks);
  assert.deepEqual([last.framing, bodyText(last)], ['chunked', 'hi']);
  const first = accepted(responses, ok('Transfer-Encoding: chunked, gzip') + chunks, { eof: true });
  assert.deepEqual([first.framing, bodyText(first)], ['close', chunks]);
});

test('a response names some coding, chunked once, and none on HTTP/1.0', () => {
  const allow = { legacyTransferEncoding: true };
  for (const wire of [
    ok('Transfer-Encoding: ,'),
    ok('Transfer-Encoding: chunked, gzip, chunked'),
  ]) {
    refused(responses, wire, 'invalid-transfer-encoding', { allow });
  }
  refused(
    responses,
    ok('Transfer-Encoding: chunked').replace('1.1', '1.0'),
    'invalid-transfer-encoding',
  );
});

test('CONNECT may declare an empty body, but no other', () => {
  const connect = (line) => `CONNECT a:1 HTTP/1.1\r\nHost: a:1\r\n${line}\r\n\r\n`;
  assert.equal(accepted(requests, connect('Content-Length: 0')).keepAlive, false);
  refused(requests, connect('Content-Length: 1'), 'body-not-allowed');
  refused(requests, connect('Transfer-Encoding: chunked'), 'body-not-allowed');
});

test('1xx, 204, 304 and answers to HEAD have no body, whatever they declare', () => {
  for (const [status, method] of [
    [100, 'GET'],
    [204, 'GET'],
    [304, 'GET'],
    [200, 'HEAD'],
  ]) {
    for (const line of ['Content-Length: 999999999999', 'Transfer-Encoding: chunked', 'A: b']) {
      const response = accepted(responses, `HTTP/1.1 ${status} \r\n${line}\r\n\r\n`, {
        methods: [method],
      });
      assert.deepEqual([response.framing, response.keepAlive], ['none', true]);
    }
  }
});

test('an answer to HEAD reports its declared length', () => {
  assert.equal(
    accepted(responses, ok('Content-Length: 9'), { methods: ['HEAD'] }).contentLength,
    9,
  );
});

test('a tunnel ignores even faulty framing fields, but a refused CONNECT has a body', () => {
  const methods = ['CONNECT'];
  const tunnel = accepted(
    responses,
    ok('Content-Length: 1', 'Content-Length: x', 'Transfer-Encoding: chunked'),
    { methods },
  );
  assert.deepEqual([tunnel.upgrade, tunnel.keepAlive, tunnel.contentLength], [true, false, null]);
  const denied = accepted(responses, 'HTTP/1.1 300 \r\nContent-Length: 2\r\n\r\nno', { methods });
  assert.deepEqual([denied.upgrade, bodyText(denied)], [false, 'no']);
});

test('a 1xx ends nothing, even if it says close', () => {
  const wire = `HTTP/1.0 100 Continue\r\nConnection: close\r\n\r\n${ok('Content-Length: 0')}`;
  assert.equal(decodeEveryWay(responses, wire).messages.length, 2);
});

test('each final response uses up one expected method, and then GET is assumed', () => {
  const methods = ['HEAD', 'GET', 'HEAD', 'HEAD', 'POST'];
  const bodies = ['', 'x', '', '', 'x', 'x'];
  const wire = bodies.map((body) => ok('Content-Length: 1') + body).join('');
  assert.deepEqual(decodeEveryWay(responses, wire, { methods }).messages.map(bodyText), bodies);
});

test('chunk events give each size and extension, unquoted', () => {
  const decoder = requests({ chunkEvents: true });
  decoder.push(bytes(`${CHUNKED}1 ; a = b ;c;d="";e="x\\"; y" ;f\r\nx\r\n1\r\ny\r\n0;z\r\n\r\n`));
  assert.deepEqual(
    drain(() => decoder.next()).filter(({ kind }) => kind === 'chunk'),
    [
      {
        kind: 'chunk',
        size: 1,
        extensions: [
          ['a', 'b'],
          ['c', null],
          ['d', ''],
          ['e', 'x"; y'],
          ['f', null],
        ],
      },
      { kind: 'chunk', size: 1, extensions: [] },
      { kind: 'chunk', size: 0, extensions: [['z', null]] },
    ],
  );
});

test('chunk framing is strict on both sides', () => {
  for (const [chunks, code] of [
    ['\r\n', 'invalid-chunk-size'],
    [' 1\r\n', 'invalid-chunk-size'],
    ['-1\r\n', 'invalid-chunk-size'],
    ['1 1\r\n', 'invalid-chunk-size'],
    ['1;\r\n', 'invalid-chunk-extension'],
    ['1;a=\r\n', 'invalid-chunk-extension'],
    ['1;a \r\n', 'invalid-chunk-extension'],
    ['1;a=b c\r\n', 'invalid-chunk-extension'],
    ['1;a="b\r\n', 'invalid-chunk-extension'],
    ['1;a="b"c\r\n', 'invalid-chunk-extension'],
    ['1;a="\\\0"\r\n', 'invalid-chunk-extension'],
    ['1;a="\n"\r\n', 'bare-lf'],
    ['1;a\nx', 'bare-lf'],
    ['1\rx', 'bare-cr'],
    ['1\r\nx\n', 'bare-lf'],
    ['1\r\nx\rx', 'invalid-chunk-end'],
    ['1\r\nxy', 'invalid-chunk-end'],
    ['0\r\n\n', 'bare-lf'],
    ['0\r\n\rx', 'bare-cr'],
    ['0\r\nA: b\n\r\n', 'bare-lf'],
    ['0\r\nA: b\r\n\n', 'bare-lf'],
    ['0\r\ntransfer-encoding: chunked\r\n\r\n', 'forbidden-trailer'],
  ]) {
    refused(requests, CHUNKED + chunks, code, { allow: { bareLf: true } });
    refused(responses, ok('Transfer-Encoding: chunked') + chunks, code);
  }
});

test('trailers change nothing about the message', () => {
  const request = accepted(requests, `${CHUNKED}0\r\nHost: b c\r\nConnection: close\r\n\r\n`);
  assert.deepEqual([request.host, request.keepAlive, request.trailers.size], ['a.test', true, 2]);
});

test('EOF anywhere inside a message is truncated, at the end of the input', () => {
  for (const wire of [
    get(),
    `${post('Content-Length: 2')}hi`,
    `${CHUNKED}1;a\r\nx\r\n0\r\nA: b\r\n\r\n`,
  ]) {
    for (let end = 1; end < wire.length; end++) {
      assert.equal(refused(requests, wire.slice(0, end), 'truncated', { eof: true }).offset, end);
    }
  }
});
