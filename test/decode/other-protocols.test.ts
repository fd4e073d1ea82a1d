// What is often sent or pasted by mistake is named, and keeps the code and offset of its first fault.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRequest, parseResponse } from 'h1codec';
import { parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
import { get, refused, requests } from '../support/decode.ts';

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
