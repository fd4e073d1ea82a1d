import type { DecodeEvent } from '../decode/results.js';
import { join } from '../encode/output.js';
import type { Bytes } from '../syntax/bytes.js';

const ENOUGH_BYTES = 64 * 1024;

/**
 * Joins a piece of data with those that have come behind it, and returns the event after them too, if
 * it pulled one. Whoever collects a stream keeps each of its pieces, which costs some 200 bytes, so a
 * body in one-byte chunks would otherwise fill the heap.
 */
export function gather<H>(
  first: Bytes,
  source: { next(): DecodeEvent<H> | null; readonly buffered: number },
): [bytes: Bytes, after: DecodeEvent<H> | null] {
  const pieces = [first];
  for (let size = first.length; size < ENOUGH_BYTES && source.buffered > 0; ) {
    const event = source.next();
    if (event?.kind !== 'data') return [join(pieces), event];
    pieces.push(event.bytes);
    size += event.bytes.length;
  }
  return [join(pieces), null];
}
