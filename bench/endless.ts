// Runs under a 64 MB heap: a long body must pass in constant memory, and endless input must stop.
import assert from 'node:assert/strict';
import { type DecodeOptions, RequestDecoder } from '../dist/index.js';
import { liveBytes } from './memory.ts';
import { formatCount, printTable } from './report.ts';

const GIB = 2 ** 30;
const READ_SIZE = 2 ** 16;
const SAMPLES = 16;
const START = 'POST / HTTP/1.1\r\nHost: a\r\n';
const CHUNKED = `${START}Transfer-Encoding: chunked\r\n\r\n`;
const NO_BODY_LIMIT = { maxBodyBytes: Infinity };

/** Feeds the start, then the unit again and again, until an error or 1 GiB of data. */
function feed(
  name: string,
  start: string,
  unit: string,
  ending: string,
  options?: DecodeOptions,
): string[] {
  const read = Buffer.from(unit.repeat(Math.ceil(READ_SIZE / unit.length)));
  const decoder = new RequestDecoder(options);
  const before = liveBytes();
  let [data, pushed, grown, sampled] = [0, 0, 0, 0];
  decoder.push(Buffer.from(start));
  while (data < GIB) {
    assert.ok(pushed < 2 * GIB, `${name} was not stopped`);
    // A new array each time, as a socket gives, so that keeping one would show.
    decoder.push(Buffer.from(read));
    pushed += read.length;
    for (let event = decoder.next(); event !== null; event = decoder.next()) {
      if (event.kind === 'data') data += event.bytes.length;
      if (event.kind !== 'error') continue;
      assert.equal(event.error.code, ending);
      return [name, `${ending} at byte ${formatCount(event.error.offset)}`];
    }
    if (data >= sampled + GIB / SAMPLES)
      [grown, sampled] = [Math.max(grown, liveBytes() - before), data];
  }
  assert.equal(ending, 'streamed');
  return [name, `streamed; live memory grew by at most ${formatCount(grown / 1024)} KiB`];
}

printTable('Under a 64 MB heap', [
  ['input', 'outcome'],
  feed('1 GiB by length', `${START}Content-Length: ${GIB}\r\n\r\n`, 'x', 'streamed', NO_BODY_LIMIT),
  feed(
    '1 GiB in 1 KiB chunks',
    CHUNKED,
    `400\r\n${'x'.repeat(1024)}\r\n`,
    'streamed',
    NO_BODY_LIMIT,
  ),
  feed('an endless header line', `${START}A: `, 'x', 'head-too-large'),
  feed('endless empty lines', '', '\r\n', 'head-too-large'),
  feed('an endless extension', `${CHUNKED}1`, ';a', 'chunk-line-too-long'),
  feed('extensions on endless chunks', CHUNKED, `1;${'a'.repeat(4000)}\r\nx\r\n`, 'body-too-large'),
  feed('endless trailers', `${CHUNKED}0\r\n`, `A: ${'b'.repeat(99)}\r\n`, 'trailers-too-large'),
]);
