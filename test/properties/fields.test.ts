import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import {
  decodeUtf8,
  encodeUtf8,
  formatHttpDate,
  negotiateEncoding,
  parseBasicAuth,
  parseHttpDate,
} from 'h1codec/fields';
import { checkFieldFormatters, checkFieldParsers } from '../../fuzz/checks/fields.ts';
import { CORPUS, DICTIONARY } from '../../fuzz/corpus.ts';
import { mutate } from '../../fuzz/engine/mutate.ts';
import { text } from '../support/byte-strings.ts';
import { check, random } from '../support/properties.ts';

const unicode = fc.string({ unit: 'binary' });
const mutated = fc
  .tuple(fc.constantFrom(...CORPUS.fields), random)
  .map(([value, pick]) => text(mutate(value, CORPUS.fields, DICTIONARY, pick)));
const anyText = fc.oneof(mutated, fc.string(), unicode);

test('no field parser throws, and what one accepts is stable', () =>
  check(anyText, checkFieldParsers));

test('a formatter refuses a text or carries it safely', () => check(anyText, checkFieldFormatters));

test('any date comes back, to the second', () => {
  const dates = fc.date({
    min: new Date('0000-01-01'),
    max: new Date('9999-12-31'),
    noInvalidDate: true,
  });
  check(dates, (date) =>
    assert.equal(parseHttpDate(formatHttpDate(date)).getTime(), 1000 * Math.floor(date / 1000)),
  );
});

test('any text comes back through UTF-8, and any credentials through Basic', () => {
  check(unicode, (value) => assert.equal(decodeUtf8(encodeUtf8(value)), value));
  const printable = fc.string({ unit: 'grapheme' });
  check(
    printable.filter((name) => !name.includes(':')),
    printable,
    (username, password) => {
      assert.deepEqual(
        parseBasicAuth(`Basic ${Buffer.from(`${username}:${password}`).toString('base64')}`),
        { username, password },
      );
    },
  );
});

test('the coding chosen has the highest weight, and never a weight of 0', () => {
  const weight = fc.nat(4).map((quarters) => quarters / 4);
  check(fc.record({ gzip: weight, br: weight, identity: weight }), (weights) => {
    const field = Object.entries(weights)
      .map(([name, q]) => `${name};q=${q}`)
      .join(', ');
    const chosen = negotiateEncoding(field, ['gzip', 'br']);
    assert.equal(weights[chosen], Math.max(...Object.values(weights)) || undefined);
  });
});
