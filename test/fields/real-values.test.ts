import assert from 'node:assert/strict';
import { test } from 'node:test';
import { HeaderList } from 'h1codec';
import {
  formatSetCookie,
  negotiateEncoding,
  negotiateMediaType,
  parseBasicAuth,
  parseHttpDate,
  parseMediaType,
  withoutHopByHop,
} from 'h1codec/fields';

test('a media type keeps every usable parameter', () => {
  for (const [parameters, wanted] of [
    ['; boundary=a/b', { boundary: 'a/b' }],
    ['; boundary=--=_a b ; x=1', { boundary: '--=_a b', x: '1' }],
    ['; charset=', {}],
    [';x;=1;y =1;;z=""', { z: '' }],
    [';x="1', { x: '1' }],
    [';x="1\\"', { x: '1"' }],
    [';x="1\\', { x: '1\\' }],
    [';x="1;"2;y=3', { x: '1;', y: '3' }],
    [';x=a"b;y=c"d', { x: 'a"b', y: 'c"d' }],
    [';x="\n";y=\u0100;\u212a=1;z=\xe9', { z: '\xe9' }],
  ]) {
    const parsed = parseMediaType(` A/b ${parameters}`);
    assert.deepEqual(
      [parsed.type, Object.fromEntries(parsed.parameters)],
      ['a/b', wanted],
      parameters,
    );
  }
});

test('two Content-Type lines are no media type', () => {
  for (const first of ['a/b', 'a/b; x=1', 'a/b; x="1"'])
    assert.equal(parseMediaType(`${first}, c/d`), null);
  assert.equal(parseMediaType('a/b; x="1, c/d"').parameters.get('x'), '1, c/d');
});

test('a charset in Accept matches an offer that names none', () => {
  const JSON_TYPE = 'application/json';
  for (const [accept, offers, wanted] of [
    ['application/json; charset=utf-8', [JSON_TYPE], JSON_TYPE],
    ['application/*;Charset="UTF-8", text/html;q=0.5', ['text/html', JSON_TYPE], JSON_TYPE],
    ['application/json;charset=utf-8, application/json;q=0', [JSON_TYPE], null],
    ['application/json;charset=utf-16;q=0, */*', [JSON_TYPE], JSON_TYPE],
    ['text/html;charset=utf-8', ['text/html;charset=latin1'], null],
    ['text/html;level=;q=0, */*', ['text/html'], 'text/html'],
    ['application/json;version=2', [JSON_TYPE], null],
    ['a/b;profile=http://c/d', ['a/b;profile="http://c/d"'], 'a/b;profile="http://c/d"'],
  ]) {
    assert.equal(negotiateMediaType(accept, offers), wanted, accept);
  }
});

test('a weight that cannot be read does not count as 1', () => {
  for (const weight of ['q=', 'q = 0', 'q', 'q:0', 'x q=0', 'q="1"x'])
    assert.equal(negotiateEncoding(`gzip;${weight}`, ['gzip']), 'identity');
});

test('a date is read in any spelling that can mean only one time', () => {
  for (const value of [
    'Wed, 3 Mar 2021 10:00:00 GMT',
    'Wed, 03-Mar-2021 10:00:00 GMT',
    'Wed, 03-Mar-21 10:00:00 GMT',
    'Wednesday, 03 March 2021 10:00:00 UTC',
    'wed,03 mar 2021 10:0:0 gmt',
    '3 Mar 2021  10:00',
    'Wed, 03 Mar 2021 10:00:00 +0000',
    'Wed, 03 Mar 2021 4:30:00 -0530',
    'Tue, 02 Mar 2021 23:00:00 -1100',
    'Wed Mar 3 10:00:00 2021',
    'Wed Mar 03 10:00:00 UTC 2021',
    'Wed Mar 03 2021 11:00:00 GMT+0100 (Central European Standard Time)',
    'Wed Mar 03 2021 00:00:00 GMT-1000 (Hawaii-Aleutian Standard Time)',
    '2021-03-03T10:00:00.000Z',
  ]) {
    assert.equal(parseHttpDate(value)?.toISOString(), '2021-03-03T10:00:00.000Z', value);
  }
});

test('Basic credentials that are not UTF-8 are Latin-1', () => {
  const value = `Basic ${Buffer.from('zoë:£', 'latin1').toString('base64')}`;
  assert.deepEqual(parseBasicAuth(value), { username: 'zoë', password: '£' });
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

test('withoutHopByHop drops what speaks of one connection, and keeps the rest in order', () => {
  const headers = {
    Host: 'a',
    connection: ['X-Hop, host', '"content-length, x-two'],
    'X-hop': '1',
    'X-Two': '1',
    'Keep-Alive': 'timeout=5',
    'Proxy-Connection': 'close',
    TE: 'trailers',
    Upgrade: 'h2c',
    'Set-Cookie': ['a=1', 'b=2'],
  };
  assert.deepEqual(
    withoutHopByHop(headers),
    new HeaderList({ Host: 'a', 'Set-Cookie': ['a=1', 'b=2'] }),
  );
});

test('withoutHopByHop leaves the body truly described', () => {
  for (const [headers, wanted] of [
    [{ Connection: 'Content-Length', 'Content-Length': 2 }, ['Content-Length', '2']],
    [{ 'Transfer-Encoding': 'chunked', 'Content-Length': 2 }, []],
    [{ 'Transfer-Encoding': 'identity', 'Content-Length': 2 }, ['Content-Length', '2']],
    [
      { 'Transfer-Encoding': ['gzip', 'Chunked,'], Connection: 'Transfer-Encoding' },
      ['Transfer-Encoding', 'gzip'],
    ],
    [{ 'Transfer-Encoding': 'chunked, gzip' }, ['Transfer-Encoding', 'chunked, gzip']],
  ]) {
    assert.deepEqual(withoutHopByHop(headers).raw, wanted);
  }
});
