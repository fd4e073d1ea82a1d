// What each switch of `allow` lets the serializer write, and what no switch does.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRequest, parseResponse, serializeRequest, serializeResponse } from 'h1codec';
import { get, ok, post, text } from '../support/decode.ts';

const LAST = '0\r\n\r\n';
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
