// The decoder scans 8 KiB of input at a time, or 64 KiB of a long head, in a window of 264 KiB.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseRequest } from 'h1codec';
import { Mark, Size } from '../../src/decode/head/window.ts';
import {
  bodyText,
  bytes,
  CHUNKED,
  decodeReads,
  get,
  ok,
  post,
  requests,
  responses,
} from '../support/decode.ts';

const PIECE = 8192;
const OUTSIZE = 300_000;
const LIFTED = {
  maxHeadBytes: Infinity,
  maxHeaderCount: Infinity,
  maxTargetBytes: Infinity,
  maxTrailerBytes: Infinity,
};

/** Decodes in one read and in reads of several sizes, which must agree. */
function decodeLong(open, wire, options = LIFTED) {
  const all = bytes(wire);
  const [whole, ...others] = [all.length, 1000, PIECE + 1, 61].map((size) => {
    const count = Math.ceil(all.length / size);
    const reads = Array.from({ length: count }, (_, at) =>
      all.subarray(at * size, (at + 1) * size),
    );
    return decodeReads(open, reads, options);
  });
  for (const other of others) assert.deepEqual(other, whole);
  return whole;
}

test('every byte of a message may fall on the edge of a piece', () => {
  const wire = `\r\n${CHUNKED.replace('/', '/a?b')}0\r\nA: b\r\n\r\n`;
  const { message } = parseRequest(wire);
  for (let before = 0; before <= wire.length; before++) {
    const first = get(`A: ${'v'.repeat(PIECE - before - get('A: ').length)}`);
    assert.deepEqual(decodeReads(requests, [bytes(first + wire)]).messages[1], message);
  }
});

test('any part of a request may be longer than the window', () => {
  const long = 'x'.repeat(OUTSIZE);
  const blanks = ' '.repeat(OUTSIZE);
  const start = `${long} /${long}?${long}#${long} HTTP/1.1\r\nHost: ${long}\r\n`;
  const fields = `${long}:${blanks}${long}${blanks}\r\nTransfer-Encoding: chunked\r\n\r\n`;
  const [message, next] = decodeLong(
    requests,
    `${start}${fields}0\r\nA: ${long}\r\n\r\n${get()}`,
  ).messages;
  assert.deepEqual(
    [message.method, message.path, message.query, message.host, ...message.headers.raw.slice(2, 4)],
    [long, `/${long}`, long, long, long, long],
  );
  assert.deepEqual([message.trailers.raw, next.host], [['A', long], 'a.test']);
});

test('so may a reason, the blanks before a colon, and a folded line', () => {
  const long = 'x'.repeat(OUTSIZE);
  const wire = ok(`A${' '.repeat(OUTSIZE)}: b`, ` ${long}`, 'Content-Length: 0').replace(
    'OK',
    long,
  );
  const [{ reason, headers }] = decodeLong(responses, wire).messages;
  assert.deepEqual([reason, headers.get('a')], [long, `b ${long}`]);
});

test('a bad byte far into a long line fails at its offset', () => {
  const wire = get(`A: ${'x'.repeat(OUTSIZE)}\0x`);
  const { code, offset } = decodeLong(requests, wire).error;
  assert.deepEqual([code, offset], ['invalid-header-value', wire.indexOf('\0')]);
});

test('a head may have more fields than the window has marks for', () => {
  const capacity = Size.Marks / Mark.Size;
  // A head that comes in pieces keeps its marks in a block whose size is a power of two. The window
  // takes that whole block, so it already grows past the largest such size that it has room for.
  const blockCapacity = 2 ** Math.floor(Math.log2(capacity));
  const around = (edge) => [edge - 1, edge, edge + 1];
  for (const fieldCount of [...around(blockCapacity), ...around(capacity), 2 * capacity]) {
    // Host is the first field.
    const lines = Array.from({ length: fieldCount - 1 }, (_, index) => `a: ${index}`);
    const [{ headers }] = decodeLong(requests, get(...lines)).messages;
    assert.deepEqual(
      headers.getAll('a'),
      lines.map((line) => line.slice(3)),
    );
  }
});

test('a line that is only lengthened still meets its limit at once', () => {
  for (const [start, options, code, offset] of [
    ['GET /', { maxTargetBytes: 100 }, 'target-too-long', 104],
    ['GET / HTTP/1.1\r\nA: ', { maxHeadBytes: 100 }, 'head-too-large', 100],
  ]) {
    const reads = Array.from(bytes(start.padEnd(offset + 1, 'x')), (byte) => Uint8Array.of(byte));
    assert.equal(decodeReads(requests, reads.slice(0, -1), options).error, null);
    const { error } = decodeReads(requests, reads, options);
    assert.deepEqual([error.code, error.offset], [code, offset]);
  }
});

test('the densest fields fit the marks of one scan', () => {
  const wire = ok('Content-Length: 0').replace('\r\n', `\n${'a:\n'.repeat(30_000)}`);
  assert.equal(decodeLong(responses, wire).messages[0].headers.size, 30_001);
});

test('a long value is checked on both sides of where it is cut, whatever it holds', () => {
  for (const fill of ['x', '\xe9', 'x\t', '\xff~']) {
    for (const edge of [1000, PIECE, 2 ** 16]) {
      const good = get(`A: ${fill.repeat(70_000)}x`);
      assert.equal(
        decodeLong(requests, good).messages[0].headers.get('a'),
        `${fill.repeat(70_000)}x`,
      );
      for (const at of [edge - 33, edge - 1, edge, edge + 1, edge + 32]) {
        const { error } = decodeLong(requests, `${good.slice(0, at)}\x7f${good.slice(at + 1)}`);
        assert.deepEqual([error.code, error.offset], ['invalid-header-value', at]);
      }
    }
  }
});

test('a whole body is the same in any reads, and shares no memory with a later one', () => {
  const body = Array.from({ length: 40_000 }, (_, at) => at).join();
  const chunks = body.replace(/.{1,4096}/g, (data) => `${data.length.toString(16)}\r\n${data}\r\n`);
  const wire = `${post(`Content-Length: ${body.length}`)}${body}${CHUNKED}${chunks}0\r\n\r\n`;
  const { messages } = decodeLong(requests, wire.repeat(2));
  assert.deepEqual(messages.map(bodyText), Array(4).fill(body));
});
