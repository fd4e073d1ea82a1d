import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRequest, parseResponse } from 'h1codec';
import {
  accepted,
  bodyText,
  bytes,
  decodeReads,
  get,
  ok,
  refused,
  requests,
  responses,
} from '../support/decode.ts';

const ANY_TARGET = { allow: { anyTarget: true } };
const LOOSE = { allow: { looseStatusLine: true } };
const LEGACY = { allow: { legacyTransferEncoding: true }, eof: true };
const request = (line) => `${line} HTTP/1.1\r\nHost: a.test\r\n\r\n`;
const response = (line) => `${line}\r\nContent-Length: 0\r\n\r\n`;

for (const [line, path, query] of [
  ['M-SEARCH *', '*', ''],
  ['CONNECT /rpc?a', '/rpc', 'a'],
  ['CONNECT b.test', 'b.test', ''],
  ['GET index.html?a=b#c', 'index.html', 'a=b'],
  ['GET ?a', '', 'a'],
  ['GET http://user@b.test/c', 'http://user@b.test/c', ''],
]) {
  test(`anyTarget admits ${line}, and its target gives no host`, () => {
    assert.match(refused(requests, request(line), 'invalid-target').message, /allow\.anyTarget/);
    const message = accepted(requests, request(line), ANY_TARGET);
    assert.deepEqual([message.path, message.query, message.host], [path, query, 'a.test']);
  });
}

test('anyTarget changes no target that has a form, and admits no further byte', () => {
  for (const line of ['GET http://b.test?c', 'OPTIONS *', 'CONNECT b.test:1']) {
    assert.deepEqual(
      accepted(requests, request(line), ANY_TARGET),
      accepted(requests, request(line)),
    );
  }
  for (const line of ['GET a\0', 'GET a\tb', 'GET '])
    refused(requests, request(line), 'invalid-target', ANY_TARGET);
});

for (const [line, code, version, reason] of [
  ['ICY 200 OK', 'invalid-version', '1.0', 'OK'],
  ['HTTP/1.1  200  OK', 'invalid-status', '1.1', 'OK'],
  ['HTTP/1.1\t200 All  good', 'invalid-version', '1.1', 'All  good'],
  ['HTTP/1.1 200\t OK', 'invalid-status', '1.1', 'OK'],
  ['HTTP/1.0 \t 200', 'invalid-status', '1.0', ''],
  ['HTTP/1.1 200 OK\0', 'invalid-reason', '1.1', 'OK'],
  ['HTTP/1.1 200 \x1bO\0\0\x7f\tK\xe9', 'invalid-reason', '1.1', 'O\tK\xe9'],
]) {
  test(`looseStatusLine admits ${JSON.stringify(line)}`, () => {
    assert.match(refused(responses, response(line), code).message, /allow\.looseStatusLine/);
    const message = accepted(responses, response(line), LOOSE);
    assert.deepEqual([message.version, message.status, message.reason], [version, 200, reason]);
  });
}

test('looseStatusLine leaves a valid line as it is, and admits nothing else', () => {
  assert.equal(accepted(responses, response('HTTP/1.1 200  OK'), LOOSE).reason, ' OK');
  for (const [line, code] of [
    ['ICYX 200 OK', 'invalid-version'],
    ['IC 200 OK', 'invalid-version'],
    [' HTTP/1.1 200 OK', 'invalid-version'],
    ['HTTP/1.1  2 00 OK', 'invalid-status'],
    ['HTTP/1.1 200OK', 'invalid-status'],
    ['HTTP/1.1 200 O\rK', 'bare-cr'],
  ]) {
    assert.doesNotMatch(refused(responses, response(line), code, LOOSE).message, /allow/);
  }
  refused(requests, 'GET  / HTTP/1.1\r\n', 'invalid-target', LOOSE);
});

for (const [codings, wire, framing] of [
  ['identity', 'hi', 'close'],
  ['identity\r\nContent-Length: 2', 'hi', 'length'],
  ['chunked', '2\r\nhi\r\n0\r\n\r\n', 'chunked'],
  ['gzip, chunked', '2\r\nhi\r\n0\r\n\r\n', 'chunked'],
  ['gzip', 'hi', 'close'],
]) {
  test(`legacyTransferEncoding reads ${JSON.stringify(codings)} on HTTP/1.0, and closes`, () => {
    const all =
      ok('Connection: keep-alive', `Transfer-Encoding: ${codings}`).replace('1.1', '1.0') + wire;
    assert.match(refused(responses, all, 'invalid-transfer-encoding').message, /allow\.legacy/);
    const message = accepted(responses, all, LEGACY);
    assert.deepEqual(
      [bodyText(message), message.framing, message.keepAlive],
      ['hi', framing, false],
    );
  });
}

test('no switch admits a coding on an HTTP/1.0 request', () => {
  const wire = 'PUT / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n';
  assert.doesNotMatch(
    refused(requests, wire, 'invalid-transfer-encoding', LEGACY).message,
    /allow\./,
  );
});

const utf16 = (text) => Buffer.from(text, 'utf16le').toString('latin1');

for (const [parse, wire, code, offset, named] of [
  [parseResponse, 'RTSP/1.0 200 OK\r\n', 'invalid-version', 0, /RTSP/],
  [parseResponse, 'SIP/2.0 200 OK\r\n', 'invalid-version', 0, /SIP/],
  [parseResponse, 'ICE/1.0 200 OK\r\n', 'invalid-version', 0, /ICE/],
  [parseResponse, 'SSH-2.0-server\r\n', 'invalid-version', 0, /SSH/],
  [parseResponse, '<html>', 'invalid-version', 0, /HTTP\/0\.9/],
  [parseResponse, 'HEAD / HTTP/1.1\r\n', 'invalid-version', 1, /a request/],
  [parseResponse, utf16(ok()), 'invalid-version', 1, /UTF-16/],
  [parseResponse, `\0${utf16(ok())}`, 'invalid-version', 0, /UTF-16/],
  [parseRequest, 'SOURCE /live ICE/1.0\r\n', 'invalid-version', 13, /ICE/],
  [parseRequest, 'OPTIONS rtsp://a.test RTSP/1.0\r\n', 'invalid-version', 22, /RTSP/],
  [parseRequest, 'INVITE sip:a@b.test SIP/2.0\r\n', 'invalid-version', 20, /SIP/],
  [parseRequest, 'RTSP/1.0 200 OK\r\n', 'invalid-method', 4, /RTSP/],
  [parseRequest, 'GET /\r\n', 'invalid-version', 5, /HTTP\/0\.9/],
  [parseRequest, 'GET / HTTP/0.9\r\n', 'unsupported-version', 11, /HTTP\/0\.9/],
  [parseRequest, 'ICY 200 OK\r\n', 'invalid-version', 8, /a response/],
  [parseRequest, ok(), 'invalid-method', 4, /a response/],
  [parseRequest, utf16(get()), 'invalid-method', 1, /UTF-16/],
  [parseRequest, `\0${utf16(get())}`, 'invalid-method', 0, /UTF-16/],
  [parseRequest, utf16(`\r\n${get()}`), 'bare-cr', 1, /UTF-16/],
]) {
  test(`${parse.name} names what ${JSON.stringify(wire.slice(0, 24))} is`, () => {
    const { error } = parse(bytes(wire));
    assert.deepEqual([error.code, error.offset], [code, offset]);
    assert.match(error.message, named);
    assert.doesNotMatch(error.message, /%20/);
    const reads = Array.from(bytes(wire), (byte) => Uint8Array.of(byte));
    const cut = decodeReads(parse === parseRequest ? requests : responses, reads).error;
    assert.deepEqual([cut.code, cut.offset], [code, offset]);
  });
}

test('looseStatusLine is not offered for a status that is too short', () => {
  assert.doesNotMatch(refused(responses, 'HTTP/1.1 20 OK', 'invalid-status').message, /allow/);
});

test('a space in a target is still told apart from another protocol', () => {
  assert.match(refused(requests, request('GET /a Report'), 'invalid-version').message, /%20/);
});
