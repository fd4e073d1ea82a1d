import assert from 'node:assert/strict';
import { test } from 'node:test';
import { acceptsTrailers, negotiateEncoding, negotiateMediaType } from 'h1codec/fields';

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

test('a weight that cannot be read does not count as 1', () => {
  for (const weight of ['q=', 'q = 0', 'q', 'q:0', 'x q=0', 'q="1"x'])
    assert.equal(negotiateEncoding(`gzip;${weight}`, ['gzip']), 'identity');
});

test('TE must name trailers as a member', () => {
  assert.deepEqual(
    ['gzip;q=0.5, Trailers', 'a;b="trailers"', 'no-trailers', null].map(acceptsTrailers),
    [true, false, false, false],
  );
});
