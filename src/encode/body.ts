// A head needs its body's length in bytes, which for a string is known only once it is encoded. So
// a string body is encoded first, into a reusable buffer, and copied from there to the output.
import { expected, isBytes } from '../syntax/arguments.js';
import { writeUtf8 } from '../syntax/byte-string.js';
import type { BodyInput } from './inputs.js';
import { withScratch } from './scratch.js';

export const enum Text {
  /** Up to this length, a loop writes ASCII faster than a call of the TextEncoder. */
  Short = 48,
  /** The most bytes that one UTF-16 code unit takes in UTF-8. */
  BytesPerUnit = 3,
  /**
   * The largest size of the reusable buffer. A string that might not fit is only measured, piece by
   * piece, and is later encoded straight into the output.
   */
  MaxBufferBytes = 4 * 1024 * 1024,
  /**
   * Unused bytes in front of the buffer. They let `output` make its array in a single copy, of the
   * encoded string and enough bytes before it to hold a usual head.
   */
  HeadRoom = 1024,
  /** How many code units `measure` encodes at a time. */
  Piece = 16 * 1024,
}

const NON_ASCII = /[^\0-\x7f]/;

/**
 * The reusable buffer. It is null while it is in use, because a getter among the headers may call a
 * serializer, which must then make a buffer of its own.
 */
let spare: Uint8Array | null = null;

export function checkBody(body: BodyInput): BodyInput {
  if (typeof body === 'string' || isBytes(body)) return body;
  throw new TypeError(expected('body', 'a Uint8Array or a string', body));
}

/**
 * Like `withScratch`, but also passes `use` the body and its size in bytes. A string may arrive as
 * a view of the reusable buffer, so `use` must copy those bytes and not hold on to them.
 */
export function withBody<T>(
  body: BodyInput,
  use: (start: number, content: BodyInput, size: number) => T,
): T {
  if (typeof body !== 'string' || (body.length <= Text.Short && !NON_ASCII.test(body)))
    return withScratch((start) => use(start, body, body.length));
  const fits = Text.BytesPerUnit * body.length <= Text.MaxBufferBytes;
  const room = Text.BytesPerUnit * (fits ? body.length : Text.Piece + 1);
  const buffer = spare && spare.length >= room ? spare : makeBuffer(2 * room);
  spare = null;
  try {
    const size = fits ? writeUtf8(body, buffer) : measure(body, buffer);
    return withScratch((start) => use(start, fits ? buffer.subarray(0, size) : body, size));
  } finally {
    spare = buffer;
  }
}

function makeBuffer(size: number): Uint8Array {
  return new Uint8Array(Text.HeadRoom + Math.min(size, Text.MaxBufferBytes)).subarray(
    Text.HeadRoom,
  );
}

/**
 * Returns a string's size in UTF-8, by encoding it piece by piece into `buffer`. The platform
 * encodes several times as fast as a loop or a regular expression can count.
 */
function measure(text: string, buffer: Uint8Array): number {
  let size = 0;
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = Math.min(text.length, start + Text.Piece);
    // A piece must not end between the two halves of a surrogate pair.
    if ((text.codePointAt(end - 1) as number) > 0xffff) end++;
    size += writeUtf8(text.slice(start, end), buffer);
  }
  return size;
}
