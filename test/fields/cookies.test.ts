import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SerializeError } from 'h1codec';
import { formatSetCookie, parseCookies } from 'h1codec/fields';

test('cookies keep the first of a name, and outlive a stray member', () => {
  const cookies = parseCookies('a=1; stray; =x; b = "2=3" ;a=4; __proto__=5; e=');
  assert.deepEqual(
    [...cookies],
    [
      ['a', '1'],
      ['b', '"2=3"'],
      ['__proto__', '5'],
      ['e', ''],
    ],
  );
  assert.deepEqual([parseCookies('stray'), parseCookies('a=\0')], [null, null]);
});

test('Set-Cookie writes each attribute', () => {
  const attributes = {
    expires: new Date(0),
    maxAge: 0,
    domain: 'a.test',
    path: '/b',
    secure: true,
    httpOnly: true,
    sameSite: 'None',
    partitioned: true,
  };
  assert.equal(
    formatSetCookie('id', '"7"', attributes),
    'id="7"; Expires=Thu, 01 Jan 1970 00:00:00 GMT; Max-Age=0; Domain=a.test; Path=/b; Secure; HttpOnly; SameSite=None; Partitioned',
  );
  assert.equal(
    formatSetCookie('__Host-a', '', { secure: true, path: '/' }),
    '__Host-a=; Path=/; Secure',
  );
});

test('Set-Cookie refuses injection, and cookies that browsers would drop', () => {
  for (const args of [
    ['a=b', '1'],
    ['', '1'],
    ['a', '1; Secure'],
    ['a', '1,2'],
    ['a', '"'],
    ['a', 'é'],
    ['a', '1', { path: '/; Secure' }],
    ['a', '1', { path: 'b' }],
    ['a', '1', { domain: 'a\r\nB: c' }],
    ['a', '1', { sameSite: 'None' }],
    ['a', '1', { partitioned: true }],
    ['__Secure-a', '1'],
    ['__Host-a', '1', { secure: true }],
  ]) {
    assert.throws(() => formatSetCookie(...args), SerializeError, JSON.stringify(args));
  }
  assert.throws(() => formatSetCookie('a', '1', { secure: 'false' }), TypeError);
  assert.throws(() => formatSetCookie('a', '1', { httponly: true }), TypeError);
  assert.throws(() => formatSetCookie('a', '1', { sameSite: 'Lax; Secure' }), TypeError);
  assert.throws(() => formatSetCookie('a', '1', { maxAge: '1; Secure' }), RangeError);
});

test('Set-Cookie refuses what browsers would not keep as written, and nothing short of it', () => {
  const both = { secure: true, httpOnly: true, path: '/' };
  for (const [kept, dropped] of [
    [
      ['a', 'x'.repeat(4095)],
      ['a', 'x'.repeat(4096)],
    ],
    [
      ['a', '', { path: '/'.repeat(1024) }],
      ['a', '', { path: '/'.repeat(1025) }],
    ],
    [
      ['a', '', { domain: '.a.b' }],
      ['a', '', { domain: 'a..b' }],
    ],
    [
      ['a', '', { domain: 'a_b' }],
      ['a', '', { domain: '..a' }],
    ],
    [
      ['a', '', { domain: 'localhost' }],
      ['a', '', { domain: '.' }],
    ],
    [
      ['a', '', { domain: '127.0.0.1' }],
      ['a', '', { domain: '256.0.0.1' }],
    ],
    [
      ['a', '', { domain: 'a.b' }],
      ['a', '', { domain: `${'a.'.repeat(512)}b` }],
    ],
    [
      ['a', '', { expires: new Date('1601-01-01') }],
      ['a', '', { expires: new Date('1600-12-31') }],
    ],
    [
      ['__Http-a', '', both],
      ['__Http-a', '', { secure: true }],
    ],
    [
      ['__Httpa', ''],
      ['__hTTP-a', '', { httpOnly: true }],
    ],
    [
      ['__Host-Http-a', '', both],
      ['__Host-Http-a', '', { ...both, httpOnly: false }],
    ],
  ]) {
    assert.ok(formatSetCookie(...kept).startsWith(`${kept[0]}=${kept[1]}`));
    assert.throws(() => formatSetCookie(...dropped), { code: 'invalid-header-value' });
  }
});
