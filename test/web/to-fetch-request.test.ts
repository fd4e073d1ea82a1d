import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRequest } from 'h1codec';
import { toFetchRequest } from 'h1codec/web';
import { bytes, get, post } from '../support/decode.ts';

const requestOf = (wire, options) => toFetchRequest(parseRequest(bytes(wire), options).message);

test('toFetchRequest carries the method, headers and body', async () => {
  const request = requestOf(`${post('A: \xe9', 'Content-Length: 2')}hi`);
  assert.deepEqual(
    [request.method, request.headers.get('a'), await request.text()],
    ['POST', '\xe9', 'hi'],
  );
  assert.throws(() => requestOf(get().replace('GET', 'TRACE')), TypeError);
});

test("no target changes the URL's host, and its bytes keep their meaning", () => {
  for (const [target, url] of [
    ['//other.test/x', 'http://a.test//other.test/x'],
    ['/\\other.test/..\\x', 'http://a.test/%5Cother.test/..%5Cx'],
    ['/@other.test#f', 'http://a.test/@other.test'],
    ['/caf\xc3\xa9?\xe9', 'http://a.test/caf%C3%A9?%E9'],
    ['https://b.test/x', 'http://b.test/x'],
    ['*', 'http://a.test/'],
  ]) {
    assert.equal(requestOf(`OPTIONS ${target} HTTP/1.1\r\nHost: a.test\r\n\r\n`).url, url);
  }
  for (const host of ['', 'a@other.test', '/run/a.sock']) {
    assert.equal(
      requestOf(get().replace('a.test', host), { allow: { anyHost: true } }).url,
      'http://localhost/',
    );
  }
});

test('a target that anyTarget admits keeps its text in the path, and cannot change the host', () => {
  for (const [target, url] of [
    ['*', 'http://a.test/'],
    ['index.html?a', 'http://a.test/index.html?a'],
    ['@b.test/c', 'http://a.test/@b.test/c'],
  ]) {
    const { message } = parseRequest(get().replace('/', target), { allow: { anyTarget: true } });
    assert.equal(toFetchRequest(message).url, url);
  }
});

test("a Request's headers agree with its URL and its body", () => {
  const { headers } = requestOf(`${get('Content-Length: 2').replace('/', 'http://b.test/')}hi`);
  assert.deepEqual([...headers], [['host', 'b.test']]);
});
