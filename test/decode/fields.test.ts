import assert from 'node:assert/strict';
import { isIPv6 } from 'node:net';
import { test } from 'node:test';
import { parseRequest } from 'h1codec';
import { COMMON_TEXTS } from '../../src/decode/head/common-words.ts';
import {
  accepted,
  bytes,
  decodeReads,
  get,
  ok,
  post,
  refused,
  requests,
  responses,
} from '../support/decode.ts';

const withHost = (host) => `GET / HTTP/1.1\r\nHost: ${host}\r\n\r\n`;

test('blanks around a value are dropped, and those inside it kept', () => {
  const { headers } = accepted(
    requests,
    get('A:  1 \t2\t', 'B: ', 'C: \t ', 'Accept:x', 'D: \xa0'),
  );
  assert.deepEqual(headers.raw.slice(2), [
    'A',
    '1 \t2',
    'B',
    '',
    'C',
    '',
    'Accept',
    'x',
    'D',
    '\xa0',
  ]);
});

test('a name that differs from a common one in any byte is read as sent', () => {
  for (const common of COMMON_TEXTS) {
    const names = [`${common}x`, common.slice(0, -1)];
    for (let at = 0; at < common.length; at++)
      names.push(`${common.slice(0, at)}_${common.slice(at + 1)}`);
    const { messages } = decodeReads(requests, [bytes(get(...names.map((name) => `${name}: 1`)))]);
    assert.deepEqual(
      messages[0].headers.raw.slice(2),
      names.flatMap((name) => [name, '1']),
    );
  }
});

test('control fields are known in any case', () => {
  const wire =
    'POST / HTTP/1.1\r\nhOST: a\r\nCONTENT-LENGTH: 1\r\ncOnNeCtIoN: CLOSE\r\nEXPECT: 100-continue\r\n\r\nx';
  const { host, contentLength, keepAlive, expect } = accepted(requests, wire);
  assert.deepEqual([host, contentLength, keepAlive, expect], ['a', 1, false, 'continue']);
});

test('a name must be a token that a colon follows', () => {
  for (const line of ['No colon', 'NoColon', 'A\xe9: 1', 'A\0: 1', '(A): 1', 'GET / HTTP/1.1']) {
    refused(requests, get(line), 'invalid-header-name');
  }
});

test('the first field cannot be indented, even where folds are allowed', () => {
  refused(requests, 'GET / HTTP/1.1\r\n Host: a\r\n\r\n', 'invalid-header-name', {
    allow: { obsFold: true },
  });
});

test('Host is a name or an IP literal, with a port or without, or empty', () => {
  for (const host of [
    '',
    'a',
    'a:',
    'a:080',
    'a_b.test.',
    '1.2.3.4:5',
    'caf%C3%A9',
    '[::]',
    '[::1]:80',
    '[1:2:3:4:5:6:7:8]',
    '[::ffff:1.2.3.4]',
    '[1::]',
    '[v1.a:b]',
  ]) {
    assert.equal(accepted(requests, withHost(host)).host, host);
  }
});

test('any other Host needs allow.anyHost', () => {
  for (const host of [
    'a b',
    'a@b',
    ':80',
    'a:b',
    'a:1:2',
    '%',
    'a%4',
    'a%4g',
    'a%g4',
    '\xe9',
    '::1',
    '[::1',
    '[]',
    '[::1]x',
    '[:::]',
    '[1::2::3]',
    '[1:2]',
    '[1:2:3:4::5:6:7:8]',
    '[12345::]',
    '[::1.2.3.256]',
    '[1.2.3.4]',
    '/run/a.sock',
  ]) {
    refused(requests, withHost(host), 'invalid-host');
    assert.equal(accepted(requests, withHost(host), { allow: { anyHost: true } }).host, host);
  }
});

test('Host is needed even with an absolute target, and never comes twice', () => {
  refused(requests, 'GET http://a.test/ HTTP/1.1\r\n\r\n', 'missing-host');
  refused(requests, 'GET / HTTP/1.0\r\nHost: a\r\nhost: a\r\n\r\n', 'repeated-host');
});

test('Host means nothing in a response', () => {
  assert.equal(
    accepted(responses, ok('Host: a b', 'Host: c', 'Content-Length: 0')).headers.size,
    3,
  );
});

test('close counts on any Connection line, but only as a whole token', () => {
  const stays = (...lines) => accepted(requests, get(...lines)).keepAlive;
  assert.equal(stays('Connection: keep-alive', 'Connection: a,\tClose'), false);
  assert.equal(stays('Connection: close', 'Connection: keep-alive'), false);
  assert.equal(stays('Connection: "a, close'), false);
  assert.equal(stays('Connection: closed, not close'), true);
  assert.equal(stays('Proxy-Connection: close'), true);
});

test('an upgrade offer needs HTTP/1.1, a protocol, and its name in Connection', () => {
  const offers = (wire) => accepted(requests, wire).upgrade;
  assert.equal(offers(get('Upgrade: ws', 'Connection: keep-alive, upgrade')), true);
  assert.equal(offers(get('Upgrade: ws')), false);
  assert.equal(offers(get('Connection: upgrade')), false);
  assert.equal(offers(get('Upgrade:', 'Connection: upgrade')), false);
  assert.equal(offers(get('Upgrade: ws', 'Connection: upgrade').replace('1.1', '1.0')), false);
});

test('Expect is a list, and HTTP/1.0 has none', () => {
  const expectOf = (wire) => accepted(requests, wire).expect;
  assert.equal(expectOf(post('Expect: 100-continue, 100-CONTINUE')), 'continue');
  assert.equal(expectOf(post('Expect: 100-continue', 'Expect: tea')), 'unsupported');
  assert.equal(expectOf(post('Expect: ,')), 'none');
  assert.equal(expectOf(post('Expect: tea').replace('1.1', '1.0')), 'none');
});

test('a head longer than the scan window is read whole, wherever the window ends', () => {
  for (let padding = 8100; padding < 8200; padding++) {
    const lines = [
      `Pad: ${'p'.repeat(padding)}`,
      'Content-Length: 2',
      `Long: ${'\xe9v'.repeat(9000)}`,
    ];
    const { messages } = decodeReads(requests, [bytes(`${post(...lines)}hi${get()}`)]);
    assert.deepEqual(
      messages[0].headers.raw.slice(2),
      lines.flatMap((line) => line.split(': ')),
    );
    assert.deepEqual(
      messages.map(({ body }) => body.length),
      [2, 0],
    );
  }
});

test('an IPv6 Host is valid just where node:net says so', () => {
  const parts = [
    '',
    ':',
    '::',
    '1',
    'fF0a',
    '12345',
    '1:2:3',
    '1:2:3:4:5:6',
    '1.2.3.4',
    '1.2.3.256',
    '01.2.3.4',
    'g',
  ];
  let addresses = [''];
  for (let count = 0; count < 4; count++)
    addresses = [...new Set(addresses.flatMap((start) => parts.map((part) => start + part)))];
  for (const address of addresses) {
    const { kind } = parseRequest(get().replace('a.test', `[${address}]:80`));
    assert.equal(kind === 'message', isIPv6(address), address);
  }
});
