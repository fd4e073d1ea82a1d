import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { checkRoundTrip, checkSerializer } from '../../fuzz/checks/round-trip.ts';
import { check, random, VALID } from '../support/properties.ts';

for (const [side, valid] of Object.entries(VALID)) {
  test(`${side}s: serialize then parse gives the message back, streamed or whole`, () => {
    check(valid, random, ({ message, method }, pick) => checkRoundTrip(message, method, pick));
  });
}

const unit = fc.oneof(
  fc.constantFrom('\r', '\n', '\r\n', '\0', ' ', '\t', ':', ',', '\xa0', '\u010a', '\ud800'),
  fc.string({ unit: 'binary', maxLength: 1 }),
  fc.string({ maxLength: 3 }),
);
const hostile = fc.string({ unit, maxLength: 4 });
/** Mostly harmless, or nearly every message would be refused and nothing would be shown. */
const mostly = (...usual) =>
  fc.oneof(
    { arbitrary: fc.constantFrom(...usual), weight: 8 },
    hostile,
    hostile.map((text) => `${usual[0]}${text}x`),
  );
const fields = fc.array(
  fc.tuple(
    mostly('A', 'b', 'C', 'Connection', 'Content-Length', 'Transfer-Encoding'),
    mostly('1', '0', 'chunked', 'close', ''),
  ),
  { maxLength: 2 },
);
const common = {
  version: fc.constantFrom('1.1', '1.0'),
  trailers: fields,
  body: fc.oneof(fc.constant(''), hostile),
};

for (const [side, inputs] of Object.entries({
  request: fc.record({
    ...common,
    method: mostly('GET', 'POST', 'OPTIONS', 'CONNECT'),
    target: mostly('/', '/a?b', 'http://a/', '*', 'a:1'),
    headers: fc
      .tuple(mostly('a.test'), fields)
      .map(([host, others]) => [['Host', host], ...others]),
  }),
  response: fc.record({
    ...common,
    status: fc.integer({ min: 90, max: 320 }),
    reason: mostly('OK'),
    headers: fields,
  }),
})) {
  test(`${side}s: any strings either throw SerializeError or parse back as exactly themselves`, () => {
    const counts = { refused: 0, written: 0 };
    check(inputs, (input) => {
      counts[checkSerializer({ ...input })]++;
    });
    assert.ok(Math.min(counts.refused, counts.written) > 25, JSON.stringify(counts));
  });
}
