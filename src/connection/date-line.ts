import { expected } from '../syntax/arguments.js';
import { fromByteString } from '../syntax/byte-string.js';
import type { Bytes } from '../syntax/bytes.js';

/** The last second of the year 9999, since an HTTP date has four digits for the year. */
const LAST_SECOND = 253402300799;

// The last line is cached, because formatting a date costs more than the rest of an answer, and the
// result changes only once a second.
let lastSecond = -1;
let lastLine: Bytes;

/** RFC 9110 §6.6.1: the Date header line for this time, with its CRLF. */
export function dateLine(milliseconds: number): Bytes {
  const second = Math.floor(milliseconds / 1000);
  if (!(second >= 0 && second <= LAST_SECOND)) {
    throw new RangeError(expected('clock', 'milliseconds since 1970', milliseconds));
  }
  if (second !== lastSecond) {
    lastLine = fromByteString(`Date: ${new Date(1000 * second).toUTCString()}\r\n`);
    lastSecond = second;
  }
  return lastLine;
}
