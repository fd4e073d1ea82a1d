// What each switch of `allow` admits in decoding, and what no switch does.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import {
  accepted,
  bodyText,
  CHUNKED,
  get,
  ok,
  post,
  refused,
  requests,
  responses,
} from '../support/decode.ts';

const EMPTY = 'Content-Length: 0';
const TE = 'Transfer-Encoding: chunked';
const LAST = '0\r\n\r\n';

// The switch, a message with its habit, the error without it, and the default on each side.
const HABITS = [
  ['bareLf', (head) => head(`A: 1\n${EMPTY}`), 'bare-lf', 'off', 'on'],
  ['obsFold', (head) => head('A: 1', ' 2', EMPTY), 'obs-fold', 'off', 'on'],
  ['spaceBeforeColon', (head) => head('A : 1', EMPTY), 'invalid-header-name', 'never', 'on'],
  ['repeatedContentLength', (head) => head(EMPTY, EMPTY), 'repeated-content-length', 'off', 'on'],
  ['repeatedContentLength', (head) => head(`${EMPTY}, 00`), 'repeated-content-length', 'off', 'on'],
  ['spaceAfterChunkSize', (head) => `${head(TE)}0 \t\r\n\r\n`, 'invalid-chunk-size', 'off', 'on'],
  ['controlsInValues', (head) => head('A: \x01\x7f', EMPTY), 'invalid-header-value', 'off', 'off'],
  ['invalidHeaderLines', (head) => head('A/B: 1', EMPTY), 'invalid-header-name', 'never', 'off'],
  ['chunkedWithLength', (head) => head(EMPTY, TE) + LAST, 'conflicting-framing', 'never', 'off'],
  [
    'legacyTransferEncoding',
    (head) => head(TE, TE) + LAST,
    'invalid-transfer-encoding',
    'never',
    'off',
  ],
];
const ALL_ON = Object.fromEntries([
  ...HABITS.map(([name]) => [name, true]),
  ...['anyHost', 'anyTarget', 'looseStatusLine'].map((name) => [name, true]),
]);

for (const [name, make, code, ...defaults] of HABITS) {
  for (const [index, [side, open, head]] of [
    ['requests', requests, post],
    ['responses', responses, ok],
  ].entries()) {
    test(`allow.${name} is ${defaults[index]} for ${side}, and no other switch stands in for it`, () => {
      const wire = make(head);
      const others = { allow: { ...ALL_ON, [name]: false } };
      if (defaults[index] === 'on') accepted(open, wire);
      else refused(open, wire, code);
      if (defaults[index] === 'never') refused(open, wire, code, { allow: ALL_ON });
      else {
        accepted(open, wire, { allow: { [name]: true } });
        assert.match(refused(open, wire, code, others).message, new RegExp(`allow\\.${name}`));
      }
    });
  }
}

test('folds join by one space, and blank ones add nothing', () => {
  const { headers } = accepted(
    responses,
    ok('A: 1 ', ' \t2', ' ', '\t3\n 4', 'B:', ' 5', 'C:', ' ', EMPTY),
  );
  assert.deepEqual(headers.raw.slice(0, 6), ['A', '1 2 3 4', 'B', '5', 'C', '']);
});

test('a folded value is interpreted whole', () => {
  const options = { allow: { obsFold: true } };
  assert.equal(accepted(requests, get('Connection: a,', ' close'), options).keepAlive, false);
  assert.equal(accepted(requests, get('Connection: a', ' close'), options).keepAlive, true);
  assert.equal(accepted(requests, 'GET / HTTP/1.1\r\nHost:\r\n a\r\n\r\n', options).host, 'a');
  refused(requests, get(' b.test'), 'invalid-host', options);
});

test('no switch lets a framing field be folded, spaced or dropped', () => {
  for (const name of ['Content-Length', 'Transfer-Encoding']) {
    const value = name === 'Content-Length' ? '1' : 'chunked';
    refused(responses, ok(`${name}: ${value}`, ' '), 'obs-fold', { allow: ALL_ON });
    refused(responses, ok(`${name} : ${value}`), 'invalid-header-name', { allow: ALL_ON });
    refused(responses, ok(`${name}\v: ${value}`), 'invalid-header-name', { allow: ALL_ON });
  }
});

test('no switch admits NUL or a bare CR', () => {
  refused(responses, ok('A: \0'), 'invalid-header-value', { allow: ALL_ON });
  refused(responses, ok('A B\0'), 'invalid-header-value', { allow: ALL_ON });
  refused(responses, ok('A B\rC'), 'bare-cr', { allow: ALL_ON });
});

test('a dropped line takes its folds with it, and ends keep-alive', () => {
  const wire = ok(' indented', 'A: 1', 'no colon', ' more', ': 2', 'B', EMPTY);
  const { headers, keepAlive } = accepted(responses, wire, { allow: { invalidHeaderLines: true } });
  assert.deepEqual([headers.raw, keepAlive], [['A', '1', 'Content-Length', '0'], false]);
});

test('trailers may be folded, but none is dropped', () => {
  const { trailers } = accepted(responses, `${ok(TE)}0\r\nA : 1\r\n 2\r\n\r\n`);
  assert.deepEqual(trailers.raw, ['A', '1 2']);
  refused(responses, `${ok(TE)}0\r\nA B: 1\r\n\r\n`, 'invalid-header-name', { allow: ALL_ON });
  refused(requests, `${CHUNKED}0\r\nA: 1\r\n 2\r\n\r\n`, 'obs-fold');
});

test('identity is refused, or ignored at the price of keep-alive', () => {
  const wire = `${ok('Transfer-Encoding: identity', 'Content-Length: 2')}hi`;
  refused(responses, wire, 'invalid-transfer-encoding');
  const response = accepted(responses, wire, { allow: { legacyTransferEncoding: true } });
  assert.deepEqual([bodyText(response), response.keepAlive], ['hi', false]);
});

test('only chunked wins over a length', () => {
  refused(responses, ok('Transfer-Encoding: gzip', EMPTY), 'conflicting-framing', {
    allow: ALL_ON,
  });
});

const ANY_TARGET = { allow: { anyTarget: true } };
const LOOSE = { allow: { looseStatusLine: true } };
const LEGACY = { allow: { legacyTransferEncoding: true }, eof: true };
const request = (line) => `${line} HTTP/1.1\r\nHost: a.test\r\n\r\n`;
const response = (line) => `${line}\r\nContent-Length: 0\r\n\r\n`;

for (const [line, path, query] of [
  ['M-SEARCH *', '*', ''],
  ['CONNECT /rpc?a', '/rpc', 'a'],
  ['CONNECT b.test', 'b.test', ''],
  ['GET index.html?a=b#c', 'index.html', 'a=b'],
  ['GET ?a', '', 'a'],
  ['GET http://user@b.test/c', 'http://user@b.test/c', ''],
]) {
  test(`anyTarget admits ${line}, and its target gives no host`, () => {
    assert.match(refused(requests, request(line), 'invalid-target').message, /allow\.anyTarget/);
    const message = accepted(requests, request(line), ANY_TARGET);
    assert.deepEqual([message.path, message.query, message.host], [path, query, 'a.test']);
  });
}

test('anyTarget changes no target that has a form, and admits no further byte', () => {
  for (const line of ['GET http://b.test?c', 'OPTIONS *', 'CONNECT b.test:1']) {
    assert.deepEqual(
      accepted(requests, request(line), ANY_TARGET),
      accepted(requests, request(line)),
    );
  }
  for (const line of ['GET a\0', 'GET a\tb', 'GET '])
    refused(requests, request(line), 'invalid-target', ANY_TARGET);
});

for (const [line, code, version, reason] of [
  ['ICY 200 OK', 'invalid-version', '1.0', 'OK'],
  ['HTTP/1.1  200  OK', 'invalid-status', '1.1', 'OK'],
  ['HTTP/1.1\t200 All  good', 'invalid-version', '1.1', 'All  good'],
  ['HTTP/1.1 200\t OK', 'invalid-status', '1.1', 'OK'],
  ['HTTP/1.0 \t 200', 'invalid-status', '1.0', ''],
  ['HTTP/1.1 200 OK\0', 'invalid-reason', '1.1', 'OK'],
  ['HTTP/1.1 200 \x1bO\0\0\x7f\tK\xe9', 'invalid-reason', '1.1', 'O\tK\xe9'],
]) {
  test(`looseStatusLine admits ${JSON.stringify(line)}`, () => {
    assert.match(refused(responses, response(line), code).message, /allow\.looseStatusLine/);
    const message = accepted(responses, response(line), LOOSE);
    assert.deepEqual([message.version, message.status, message.reason], [version, 200, reason]);
  });
}

test('looseStatusLine leaves a valid line as it is, and admits nothing else', () => {
  assert.equal(accepted(responses, response('HTTP/1.1 200  OK'), LOOSE).reason, ' OK');
  for (const [line, code] of [
    ['ICYX 200 OK', 'invalid-version'],
    ['IC 200 OK', 'invalid-version'],
    [' HTTP/1.1 200 OK', 'invalid-version'],
    ['HTTP/1.1  2 00 OK', 'invalid-status'],
    ['HTTP/1.1 200OK', 'invalid-status'],
    ['HTTP/1.1 200 O\rK', 'bare-cr'],
  ]) {
    assert.doesNotMatch(refused(responses, response(line), code, LOOSE).message, /allow/);
  }
  refused(requests, 'GET  / HTTP/1.1\r\n', 'invalid-target', LOOSE);
});

test('looseStatusLine is not offered for a status that is too short', () => {
  assert.doesNotMatch(refused(responses, 'HTTP/1.1 20 OK', 'invalid-status').message, /allow/);
});

for (const [codings, wire, framing] of [
  ['identity', 'hi', 'close'],
  ['identity\r\nContent-Length: 2', 'hi', 'length'],
  ['chunked', '2\r\nhi\r\n0\r\n\r\n', 'chunked'],
  ['gzip, chunked', '2\r\nhi\r\n0\r\n\r\n', 'chunked'],
  ['gzip', 'hi', 'close'],
]) {
  test(`legacyTransferEncoding reads ${JSON.stringify(codings)} on HTTP/1.0, and closes`, () => {
    const all =
      ok('Connection: keep-alive', `Transfer-Encoding: ${codings}`).replace('1.1', '1.0') + wire;
    assert.match(refused(responses, all, 'invalid-transfer-encoding').message, /allow\.legacy/);
    const message = accepted(responses, all, LEGACY);
    assert.deepEqual(
      [bodyText(message), message.framing, message.keepAlive],
      ['hi', framing, false],
    );
  });
}

test('no switch admits a coding on an HTTP/1.0 request', () => {
  const wire = 'PUT / HTTP/1.0\r\nTransfer-Encoding: chunked\r\n\r\n0\r\n\r\n';
  assert.doesNotMatch(
    refused(requests, wire, 'invalid-transfer-encoding', LEGACY).message,
    /allow\./,
  );
});
