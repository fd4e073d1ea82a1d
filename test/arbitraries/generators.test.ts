import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { cutIntoReads, validRequest, validResponse } from 'h1codec/arbitraries';
import { check } from '../support/properties.ts';

const valuesOf = (arbitrary, pick) =>
  [...new Set(fc.sample(arbitrary, { seed: 1, numRuns: 1000 }).flatMap(pick))].sort();

test('the generators reach every framing and every rare spelling', () => {
  assert.deepEqual(
    valuesOf(validResponse(), ({ message }) => message.framing),
    ['chunked', 'close', 'length', 'none'],
  );
  assert.deepEqual(
    valuesOf(validRequest(), ({ spellings }) => spellings),
    ['blanks-in-chunk-extension', 'higher-minor-version', 'leading-empty-line', 'tab-after-value'],
  );
});

test('methods narrows the requests', () => {
  assert.deepEqual(
    valuesOf(validRequest({ methods: ['PUT', 'GET'] }), ({ message }) => message.method),
    ['GET', 'PUT'],
  );
});

test('reads are never empty, and join up to the bytes', () => {
  check(
    fc.uint8Array().chain((bytes) => fc.tuple(fc.constant(bytes), cutIntoReads(bytes))),
    ([bytes, reads]) => {
      assert.ok(reads.every((read) => read.length > 0) && Buffer.concat(reads).equals(bytes));
    },
  );
});

test('wrong arguments throw', () => {
  for (const options of [{ method: ['GET'] }, { methods: 'GET' }, { methods: [] }])
    assert.throws(() => validRequest(options), TypeError);
  assert.throws(() => cutIntoReads('abc'), TypeError);
});
