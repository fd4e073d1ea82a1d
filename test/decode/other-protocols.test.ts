// What is often sent or pasted by mistake is named, and keeps the code and offset of its first fault.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRequest, parseResponse } from 'h1codec';
import { parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
import { bytes, decodeReads, get, ok, refused, requests, responses } from '../support/decode.ts';

test('a header of the PROXY protocol is named, however it is cut', () => {
  for (const [header, code, offset] of [
    ['PROXY TCP4 192.0.2.1 192.0.2.2 50000 80\r\n', 'invalid-version', 11],
    ['PROXY TCP6 2001:db8::1 2001:db8::2 50000 80\r\n', 'invalid-version', 11],
    ['PROXY UNKNOWN\r\n', 'invalid-version', 13],
    ['\r\n\r\n\0\r\nQUIT\n\x21\x11\0\0', 'invalid-method', 4],
  ]) {
    const error = refused(requests, header + get(), code);
    assert.deepEqual([error.status, error.offset], [400, offset]);
    assert.match(error.message, /PROXY protocol.*load balancer/);
  }
  assert.match(refused(requests, '\0G\0E\0T', 'invalid-method').message, /UTF-16/);
  assert.equal(parseRequest(get().replace('GET', 'PROXY')).message.method, 'PROXY');
});

test('pasted output of curl -v is named, from whichever line it begins', () => {
  const lines = [
    '*   Trying 127.0.0.1:80...',
    '* Connected to a.test (127.0.0.1) port 80',
    '* Connected',
    '> GET / HTTP/1.1',
    '< HTTP/1.1 200 OK',
  ];
  for (const parse of [parseRequest, parseResponse, parseSavedRequest, parseSavedResponse]) {
    for (let first = 0; first < lines.length; first++) {
      const { error } = parse(`${lines.slice(first).join('\n')}\n< Date: today\n<\nhi\n`);
      assert.match(error.message, /curl -v.*curl -i/);
    }
  }
  assert.match(parseResponse('<html>').error.message, /bare body/);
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
  [parseRequest, 'GET /d?a=1\n&b=2 HTTP/1.1\r\n', 'invalid-version', 10, /LF ends.*percent-encode/],
  [parseRequest, 'GET /d?a=1\r&b=2 HTTP/1.1\r\n', 'invalid-version', 10, /CR ends.*percent-encode/],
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

test('a space in a target is still told apart from another protocol', () => {
  assert.match(
    refused(requests, get().replace('/', '/a Report'), 'invalid-version').message,
    /%20/,
  );
});
