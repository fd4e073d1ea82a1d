import assert from 'node:assert/strict';
import { test } from 'node:test';
import { accepted, decodeEveryWay, get, refused, requests, responses } from '../support/decode.ts';

const line = (start) => `${start}\r\nHost: a.test\r\n\r\n`;
const status = (start) => `${start}\r\nContent-Length: 0\r\n\r\n`;

for (const [start, host, path, query] of [
  ['GET /a?b?c', 'a.test', '/a', 'b?c'],
  ['GET /a?b#c', 'a.test', '/a', 'b'],
  ['GET /a#b?c', 'a.test', '/a', ''],
  ['GET //b.test/x', 'a.test', '//b.test/x', ''],
  ['GET HTTPS://b.test', 'b.test', '/', ''],
  ['GET http://[::1]:81?q', '[::1]:81', '/', 'q'],
  ['OPTIONS *', 'a.test', '*', ''],
  ['OPTIONS http://b.test', 'b.test', '*', ''],
  ['CONNECT [::1]:443', '[::1]:443', '', ''],
]) {
  test(`${start} has host ${host}, path "${path}" and query "${query}"`, () => {
    const request = accepted(requests, line(`${start} HTTP/1.1`));
    assert.deepEqual([request.host, request.path, request.query], [host, path, query]);
    assert.equal(`${request.method} ${request.target}`, start);
  });
}

test('a target must suit its method, and have a host but no user info', () => {
  for (const start of [
    'GET *',
    'OPTIONS **',
    'GET b.test:443',
    'GET index.html',
    'GET http:///x',
    'GET http://user@b.test/',
    'GET http://b.test:x/',
    'GET http://b.test\\c/',
    'CONNECT /',
    'CONNECT b.test',
    'CONNECT b.test:',
    'CONNECT b.test:65536',
    'CONNECT user@b.test:1',
    'CONNECT http://b.test:1',
    'connect b.test:1',
    'GET ',
    'GET /\t',
    'GET /\x7f',
  ]) {
    refused(requests, line(`${start} HTTP/1.1`), 'invalid-target');
  }
});

test('a method keeps its case, and may start like a common one', () => {
  for (const method of ['get', 'GETX', 'GE', 'POSTS', 'M-SEARCH', 'Host']) {
    assert.equal(accepted(requests, line(`${method} / HTTP/1.1`)).method, method);
  }
});

test('a method is a token', () => {
  for (const start of [' GET /', 'G@T /', 'GET\t/', 'Host: /']) {
    refused(requests, line(`${start} HTTP/1.1`), 'invalid-method');
  }
});

test('HTTP/1.2 to 1.9 read as 1.1', () => {
  assert.equal(accepted(requests, line('GET / HTTP/1.9')).version, '1.1');
  assert.equal(accepted(responses, status('HTTP/1.2 200 OK')).version, '1.1');
});

test('a version is spelt exactly', () => {
  for (const version of [
    'http/1.1',
    'HTTP/1',
    'HTTP/1.',
    'HTTP/1.10',
    'HTTP/11.1',
    'HTTP/1.1 ',
    ' HTTP/1.1',
  ]) {
    assert.equal(refused(requests, line(`GET / ${version}`), 'invalid-version').status, 400);
  }
  refused(responses, 'ICY 200 OK\r\n', 'invalid-version');
  refused(responses, 'HTTP/1.1\t200 OK\r\n', 'invalid-version');
});

test('another major version is a 505, and a 502 in a response', () => {
  assert.equal(refused(requests, 'GET / HTTP/0.9\r\n', 'unsupported-version').status, 505);
  assert.equal(refused(requests, 'GET / HTTP/2.0\r\n', 'unsupported-version').status, 505);
  assert.equal(refused(responses, 'HTTP/2 200\r\n', 'unsupported-version').status, 502);
});

test('TLS and byte-order marks are named at their first byte', () => {
  for (const open of [requests, responses]) {
    assert.equal(refused(open, '\x16\x03\x01', 'tls-handshake').offset, 0);
    for (const mark of ['\xef\xbb\xbf', '\xff\xfe', '\xfe\xff'])
      refused(open, mark, 'byte-order-mark');
  }
  refused(responses, '\x15\x03\x03', 'tls-handshake');
});

test('empty lines before a message are skipped, and leave the decoder idle', () => {
  assert.deepEqual(accepted(requests, `\r\n\r\n${get()}`), accepted(requests, get()));
  assert.equal(accepted(responses, `\n\r\n${status('HTTP/1.1 200 OK')}`).status, 200);
  assert.equal(decodeEveryWay(requests, '\r\n\r\n').state, 'idle');
  refused(requests, `\n${get()}`, 'bare-lf');
  refused(requests, `\r${get()}`, 'bare-cr');
});

test('a status is three digits from 100', () => {
  assert.equal(accepted(responses, status('HTTP/1.1 999 X')).status, 999);
  for (const code of ['099', '20', '2000', '2x0', ' 200', '200\tOK', '']) {
    refused(responses, status(`HTTP/1.1 ${code}`), 'invalid-status');
  }
});

test('a reason is kept as sent, and holds no control byte', () => {
  for (const reason of ['', ' two\twords ', 'caf\xe9']) {
    assert.equal(accepted(responses, status(`HTTP/1.1 200 ${reason}`)).reason, reason);
  }
  const allow = { controlsInValues: true };
  refused(responses, status('HTTP/1.1 200 O\x01K'), 'invalid-reason', { allow });
});
