import assert from 'node:assert/strict';
import { test } from 'node:test';
import { SerializeError } from 'h1codec';
import {
  acceptsTrailers,
  decodeUtf8,
  encodeUtf8,
  formatContentDisposition,
  formatHttpDate,
  formatServerSentEvent,
  formatSetCookie,
  negotiateEncoding,
  negotiateMediaType,
  parseBasicAuth,
  parseCookies,
  parseHttpDate,
  parseMediaType,
} from 'h1codec/fields';

test('an absent field parses as null, and a wrong type throws', () => {
  for (const parse of [parseMediaType, parseCookies, parseBasicAuth, parseHttpDate, decodeUtf8]) {
    assert.deepEqual([parse(null), parse(undefined)], [null, null]);
    assert.throws(() => parse(1), TypeError);
  }
});

test('a media type folds its names, and unquotes its values', () => {
  assert.deepEqual(parseMediaType('Multipart/Form-Data ;; Boundary="a;\\"B" ;x=Y;e=""'), {
    type: 'multipart/form-data',
    parameters: new Map([
      ['boundary', 'a;"B'],
      ['x', 'Y'],
      ['e', ''],
    ]),
  });
});

test('a malformed or ambiguous media type is null', () => {
  for (const value of [
    '',
    'a',
    'a/',
    'a/b/c',
    'a /b',
    'a/b, c/d',
    'a/b;x=1;X=2',
    'a/b;x=;x=2',
    '\u212a/b',
  ]) {
    assert.equal(parseMediaType(value), null, value);
  }
});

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

test('Basic credentials are UTF-8, and split at the first colon', () => {
  const basic = (text) => `bAsIc  ${Buffer.from(text).toString('base64')}`;
  assert.deepEqual(parseBasicAuth(basic('zoë:a:£')), { username: 'zoë', password: 'a:£' });
  for (const value of [
    basic('no colon'),
    basic('a:\n'),
    'Bearer YTpi',
    'Basic YTp',
    'Basic Y===',
    'Basic YT*i',
    'Basic ',
  ]) {
    assert.equal(parseBasicAuth(value), null, value);
  }
});

test('all three date formats name the same instant', () => {
  for (const value of [
    'Sun, 06 Nov 1994 08:49:37 GMT',
    'Sunday, 06-Nov-94 08:49:37 GMT',
    'Sun Nov  6 08:49:37 1994',
  ]) {
    assert.equal(parseHttpDate(value).toISOString(), '1994-11-06T08:49:37.000Z');
  }
  assert.equal(
    parseHttpDate('Sat, 31 Dec 2016 23:59:60 GMT').toISOString(),
    '2016-12-31T23:59:59.000Z',
  );
});

test('a two-digit year is at most fifty years ahead', () => {
  const yearOf = (date, now) => parseHttpDate(`Monday, ${date} 00:00:00 GMT`, now).getUTCFullYear();
  assert.deepEqual([yearOf('31-Dec-69'), yearOf('01-Jan-70')], [2069, 1970]);
  const now = new Date('2060-06-01');
  assert.deepEqual([yearOf('01-Jun-10', now), yearOf('02-Jun-10', now)], [2110, 2010]);
});

test('a date that does not exist, or may mean several times, is null', () => {
  for (const value of [
    '0',
    '1994-11-06',
    'Sun, 29 Feb 2100 00:00:00 GMT',
    'Sun, 00 Nov 1994 08:49:37 GMT',
    'Sun, 06 Nov 1994 24:00:00 GMT',
    'Sun, 06 Nov 1994 08:49:37 CST',
    '06/11/1994 08:49:37 GMT',
    '1994-11-06T08:49:37',
    'Sun, 06 Nov 994 08:49:37 GMT',
    '9999-12-31T23:59:59-01:00',
  ]) {
    assert.equal(parseHttpDate(value), null, value);
  }
  for (const time of [Number.NaN, new Date(1e15), '2020', null])
    assert.throws(() => formatHttpDate(time), RangeError);
});

test('a file name that is not plain ASCII is given twice', () => {
  assert.equal(formatContentDisposition('inline'), 'inline');
  assert.equal(
    formatContentDisposition('attachment', 'a b;.txt'),
    'attachment; filename="a b;.txt"',
  );
  assert.equal(
    formatContentDisposition('attachment', `😀"%'.txt`),
    `attachment; filename="___'.txt"; filename*=UTF-8''%F0%9F%98%80%22%25%27.txt`,
  );
  assert.throws(() => formatContentDisposition('attachment', 'a\r\nb'), SerializeError);
  assert.throws(() => formatContentDisposition('a.txt'), TypeError);
});

test('the most specific media range decides, and ties go to the first offer', () => {
  const accept =
    'text/*;q=0.3, text/plain;q=0.7, text/plain;format=flowed, text/plain;format=fixed;q=0.4, */*;q=0.5';
  const ranked = [
    'text/plain;format=flowed',
    'text/plain',
    'image/jpeg',
    'text/plain;format=fixed',
    'text/html',
  ];
  for (const [index, best] of ranked.entries())
    assert.equal(negotiateMediaType(accept, ranked.slice(index).reverse()), best);
  for (const any of [null, '', '*/*', '*; q=.2, */*; q=.2'])
    assert.equal(negotiateMediaType(any, ['a/b', 'c/d']), 'a/b');
  for (const none of ['a/b;q=0, */*', 'c/d', 'a/b;q=2', 'nonsense'])
    assert.equal(negotiateMediaType(none, ['a/b']), null);
  assert.throws(() => negotiateMediaType('*/*', ['json']), TypeError);
});

for (const [accept, wanted] of [
  [null, 'identity'],
  ['', 'identity'],
  ['br, GZIP', 'gzip'],
  ['x-gzip', 'gzip'],
  ['gzip;q=0.5, br', 'br'],
  ['gzip;q=0.001', 'gzip'],
  ['gzip;q=0.5, identity', 'identity'],
  ['*, gzip;q=0', 'br'],
  ['*, gzip;q=0.0000', 'br'],
  ['deflate', 'identity'],
  ['identity;q=0', null],
  ['*;q=0', null],
  ['*;q=0, identity;q=0.1', 'identity'],
]) {
  test(`Accept-Encoding ${JSON.stringify(accept)} chooses ${wanted}`, () => {
    assert.equal(negotiateEncoding(accept, ['gzip', 'br']), wanted);
  });
}

test('TE must name trailers as a member', () => {
  assert.deepEqual(
    ['gzip;q=0.5, Trailers', 'a;b="trailers"', 'no-trailers', null].map(acceptsTrailers),
    [true, false, false, false],
  );
});

test('an event puts each line of data in a field of its own', () => {
  const event = formatServerSentEvent({
    comment: 'c',
    event: 'e',
    id: '',
    retry: 5,
    data: ' a\r\n\nb\rc',
  });
  assert.equal(event, ': c\nevent: e\nid: \nretry: 5\ndata:  a\ndata: \ndata: b\ndata: c\n\n');
  assert.throws(() => formatServerSentEvent({ event: 'a\ndata: b' }), SerializeError);
  assert.throws(() => formatServerSentEvent({ retry: -1 }), RangeError);
});

test('UTF-8 conversion is exact, or says no', () => {
  assert.equal(encodeUtf8('\ufeff€'), '\xef\xbb\xbf\xe2\x82\xac');
  assert.equal(decodeUtf8('\xef\xbb\xbf\xe2\x82\xac'), '\ufeff€');
  assert.deepEqual([decodeUtf8('\xe9'), decodeUtf8('\u0141')], [null, null]);
  assert.throws(() => encodeUtf8('\ud800'), SerializeError);
});
