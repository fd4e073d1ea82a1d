import assert from 'node:assert/strict';
import { test } from 'node:test';
import { HeaderList } from 'h1codec';

test('a HeaderList keeps order, case and repeats, and looks up in any case', () => {
  const pairs = [
    ['A', '1'],
    ['b', ''],
    ['a', '2'],
  ];
  const list = new HeaderList(pairs);
  assert.deepEqual([list.raw, list.size, [...list]], [pairs.flat(), 3, pairs]);
  assert.deepEqual([list.get('a'), list.get('B'), list.get('c')], ['1, 2', '', null]);
  assert.deepEqual([list.getAll('A'), list.getAll('c')], [['1', '2'], []]);
  assert.deepEqual([list.has('B'), list.has('1')], [true, false]);
  assert.equal(JSON.stringify(list), JSON.stringify(pairs));
});

test('cookies join by a semicolon', () => {
  assert.equal(new HeaderList({ cookie: ['a=1', 'b=2'] }).get('Cookie'), 'a=1; b=2');
});

test('only ASCII letters fold', () => {
  const list = new HeaderList({ k: '1', '^': '2' });
  assert.deepEqual([list.has('\u212a'), list.has('~')], [false, false]);
});

test('a HeaderList is made from a record, a Map, Headers or another list', () => {
  const record = new HeaderList({ a: 1, b: ['x', 'y'], c: undefined, d: [] });
  assert.deepEqual(record.raw, ['a', '1', 'b', 'x', 'b', 'y']);
  assert.deepEqual(new HeaderList(record), record);
  assert.deepEqual(new HeaderList(new Map([['A', '1']])).raw, ['A', '1']);
  const headers = new Headers([
    ['Set-Cookie', 'a=1'],
    ['Set-Cookie', 'b=2'],
  ]);
  assert.deepEqual(new HeaderList(headers).getAll('set-cookie'), ['a=1', 'b=2']);
  assert.equal(new HeaderList().size, 0);
});

test('headers of a wrong type throw', () => {
  for (const init of [
    'a',
    null,
    ['ab'],
    [['a']],
    [[1, 'a']],
    { a: null },
    { a: Number.NaN },
    { a: {} },
  ]) {
    assert.throws(() => new HeaderList(init), TypeError);
  }
});

test('toObject has lower-case names, joins repeats, and lists Set-Cookie', () => {
  const pairs = ['A: 1', 'a: 2', 'Cookie: b', 'COOKIE: c', 'Set-Cookie: d', '__proto__: e'];
  assert.deepEqual(new HeaderList(pairs.map((line) => line.split(': '))).toObject(), {
    a: '1, 2',
    cookie: 'b; c',
    'set-cookie': ['d'],
    ['__proto__']: 'e',
  });
});

test('toObject gives a field any name as its own, in the order of first appearance', () => {
  const names = ['__proto__', 'Constructor', 'toString', 'HOST', 'Host', '__PROTO__'];
  const record = new HeaderList(names.map((name, at) => [name, `${at}`])).toObject();
  assert.equal(
    JSON.stringify(record),
    '{"__proto__":"0, 5","constructor":"1","tostring":"2","host":"3, 4"}',
  );
  assert.equal(Object.getPrototypeOf(record), Object.prototype);
});
