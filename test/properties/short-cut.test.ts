import { test } from 'node:test';
import fc from 'fast-check';
import { everySwitch } from '../../fuzz/checks/scenario.ts';
import {
  changeOne,
  compareEveryCut,
  compareEveryLimit,
  compareReads,
  compareWhole,
  NEAR_LINES,
} from '../../fuzz/checks/short-cut.ts';
import { toBytes } from '../../fuzz/checks/text.ts';
import { check, random, switches } from '../support/properties.ts';

const PLAIN = [
  'HEAD /a?b HTTP/1.1\r\nHost: a:1\r\nX-1: c\r\n\r\n',
  'PUT / HTTP/1.0\r\nconnection: keep-alive\r\nHost: a\r\nContent-Length: 2\r\n\r\nhi',
  'POST /a HTTP/1.1\r\nTransfer-Encoding: chunked\r\nhost: a\r\nConnection: close\r\n\r\n0\r\n\r\n',
  `GET /? HTTP/1.0\r\nHost: a\r\nCookie: ${'a'.repeat(66)}\r\n\r\nGET / HTTP/1.1\r\n`,
];

test('with one byte or line changed, the short cut agrees with the grammar at every cut and limit', () => {
  check(fc.constantFrom(...PLAIN), random, switches, (text, choose, allow) => {
    const wire = changeOne(toBytes(text), choose);
    compareWhole(wire, { allow });
    compareEveryCut(wire, { allow });
    compareEveryLimit(wire, { allow });
  });
});

test('it agrees with each nearly plain line in each place', () => {
  for (const lines of PLAIN.map((text) => text.split('\r\n'))) {
    for (const line of NEAR_LINES) {
      for (let at = 0; at < lines.length; at++) {
        for (const removed of [0, 1]) {
          const wire = toBytes(lines.toSpliced(at, removed, line).join('\r\n'));
          for (const allow of [{}, { obsFold: true }, everySwitch(true)])
            compareWhole(wire, { allow });
        }
      }
    }
  }
});

test('it agrees with each byte value in each place', () => {
  for (const wire of PLAIN.slice(0, 2).map(toBytes)) {
    for (let at = 0; at < wire.length; at++) {
      for (let byte = 0; byte < 256; byte++) compareReads([wire.with(at, byte)], {});
    }
  }
});
