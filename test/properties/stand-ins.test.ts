// On workerd and in Chromium, the checks are only as good as the stand-ins for Node's modules.
import assert from 'node:assert/strict';
import { isUtf8 } from 'node:buffer';
import { test } from 'node:test';
import { inspect } from 'node:util';
import { HeaderList, parseRequest } from 'h1codec';
import standIn from '../runtimes/stand-ins/assert.ts';
import * as buffer from '../runtimes/stand-ins/buffer.ts';

function passes(check) {
  try {
    check();
    return true;
  } catch {
    return false;
  }
}

const samples = () => [
  ...[0, -0, 1, '1', '', Number.NaN, null, undefined, false, /1/, /2/],
  ...[[], [1], [1, 2], [[1]], [[2]], [undefined], {}, { a: 1 }, { a: undefined }, { b: undefined }],
  ...[Uint8Array.of(1), Uint8Array.of(2), Uint8Array.of(1, 0), Buffer.of(1)],
  ...[new Map([[1, 1]]), new Map([[1, 2]]), new Set([1]), new Set([2]), new Date(1), new Date(2)],
  ...[new Error('a'), new Error('b'), new TypeError('a'), new ArrayBuffer(1), new ArrayBuffer(2)],
  ...[new HeaderList({ A: '1' }), new HeaderList({ A: '2' })],
  ...['\0', 'G\0', 'GET /a HTTP/1.0\r\n\r\n', 'GET /b HTTP/1.0\r\n\r\n'].map((wire) =>
    parseRequest(wire),
  ),
];

for (const method of Object.keys(standIn).filter((name) => name !== 'fail')) {
  test(`the stand-in for assert.${method} fails exactly when Node's does`, () => {
    for (const left of samples()) {
      for (const right of samples()) {
        if (/match/i.test(method) && !(right instanceof RegExp)) continue;
        const [got, wanted] = [standIn, assert].map((it) => passes(() => it[method](left, right)));
        assert.equal(got, wanted, inspect([left, right]));
      }
    }
  });
}

test('the stand-in for assert.fail throws its message or its error', () => {
  assert.throws(() => standIn.fail('why'), /^Error: why$/);
  assert.throws(() => standIn.fail(new TypeError('why')), TypeError);
});

test("the stand-in for Buffer gives what Node's gives", () => {
  const arrays = [[], [1], [1, 2], [2], [0xef, 0xbb, 0xbf], [0xc3, 0xa9], [0xc3], [0x80, 0xff]].map(
    (values) => Uint8Array.from(values),
  );
  const observe = ({ Buffer, isUtf8 }) => [
    [...Buffer.from('é\ud83d'), ...Buffer.from('é', 'latin1'), ...Buffer.from(' w6k=', 'base64')],
    ['ab', 0x62, 'c'].map((sought) => Buffer.from('abéab').indexOf(sought, 2)),
    [...Buffer.alloc(5, arrays[2]), ...Buffer.concat(arrays)],
    arrays.map((one) => [`${Buffer.from(one)}`, Buffer.from(one).toString('latin1'), isUtf8(one)]),
    arrays.map((one) =>
      arrays.map((other) => [Buffer.compare(one, other), Buffer.from(one).equals(other)]),
    ),
  ];
  assert.deepEqual(observe(buffer), observe({ Buffer, isUtf8 }));
});
