import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseMediaType } from 'h1codec/fields';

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

test('repeats that agree are read as one, and those that disagree as none', () => {
  for (const value of [
    'a/b; charset=utf-8; charset=utf-8',
    'a/b; charset=utf-8; Charset="UTF-8"',
    'a/b, a/b; charset=utf-8',
    'a/b,A/B , a/b;charset=utf-8',
    'a/b; charset=utf-8, a/b',
    'a/b; charset="utf-8", a/b; charset=utf-8',
    'a/b;charset=utf-8,a/b;charset=utf-8',
  ]) {
    const parameters = new Map([['charset', 'utf-8']]);
    assert.deepEqual(parseMediaType(value), { type: 'a/b', parameters }, value);
  }
  for (const value of [
    'a/b;x=a;x=A',
    'a/b;x=1, a/b;x=2',
    'a/b, c/d, a/b',
    'a/b;x=1, c/d, a/b',
    'a/b,',
  ])
    assert.equal(parseMediaType(value), null, value);
});
