import assert from 'node:assert/strict';
import { test } from 'node:test';
import { jsonResponse, parseResponse } from 'h1codec';
import { faultyResponse } from 'h1codec/testing';
import { bodyText, text } from '../support/decode.ts';

const GIVEN = [
  undefined,
  { status: 503 },
  { body: Uint8Array.of(0) },
  { version: '1.0', headers: { 'Content-Length': 3 }, body: '€' },
  parseResponse('HTTP/1.1 200 \r\nTransfer-Encoding: chunked\r\n\r\n1\r\na\r\n0\r\nA: b\r\n\r\n')
    .message,
];

test('each fault is the one named, whatever the response', () => {
  for (const [fault, code, needs] of [
    ['truncated-head', 'truncated', 'head'],
    ['truncated-body', 'truncated', 'body'],
    ['missing-last-chunk', 'truncated', 'body'],
    ['bad-chunk-size', 'invalid-chunk-size'],
    ['conflicting-framing', 'conflicting-framing'],
    ['not-http', 'invalid-version'],
  ]) {
    for (const wire of GIVEN.map((given) => faultyResponse(fault, given))) {
      assert.deepEqual(
        [parseResponse(wire, { eof: true }).error.code, parseResponse(wire).needs],
        [code, needs],
      );
    }
  }
  for (const wire of GIVEN.map((given) => faultyResponse('length-too-short', given)))
    assert.ok(parseResponse(wire).consumed < wire.length);
});

test('the status, fields and body are those given', () => {
  const wire = faultyResponse('length-too-short', jsonResponse([1, 2, 3], { status: 201 }));
  assert.equal(
    text(wire),
    'HTTP/1.1 201 Created\r\nContent-Type: application/json\r\nContent-Length: 3\r\n\r\n[1,2,3]',
  );
  assert.equal(bodyText(parseResponse(wire).message), '[1,');
});

test('what could not have the fault, or is unsafe, throws', () => {
  assert.throws(() => faultyResponse('truncated-body', { status: 204 }), {
    code: 'body-not-allowed',
  });
  assert.match(text(faultyResponse('truncated-head', { status: 204 })), /^HTTP\/1.1 204 /);
  assert.throws(() => faultyResponse('truncated-head', { headers: { A: '\r\n' } }), {
    code: 'invalid-header-value',
  });
  assert.throws(() => faultyResponse('toString'), /one of truncated-head, .*not-http/);
  assert.throws(() => faultyResponse('truncated-body', { body: 1 }), TypeError);
});

test('a body that is given in another way throws, and says what to write', () => {
  for (const [response, words] of [
    [{ file: 'user.http' }, /write parseSavedResponse/],
    [{ status: 201, json: {} }, /write jsonResponse/],
    [{ body: { id: 7 } }, /write jsonResponse/],
    [{ id: 7 }, /id is not read; write jsonResponse/],
    [{ body: null }, /expected bytes or a string/],
    [{ send: {}, delayMs: 1 }, /send: faultyResponse/],
  ])
    assert.throws(() => faultyResponse('truncated-body', response), words);
});
