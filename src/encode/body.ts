// A text's length in bytes is known only once it is encoded, so its bytes are kept for the output.
import { expected, isBytes } from '../syntax/arguments.js';
import { writeUtf8 } from '../syntax/byte-string.js';
import type { BodyInput } from './inputs.js';
import { withScratch } from './scratch.js';

export const enum Text {
  /** Up to this length, a loop writes ASCII faster than a call of the TextEncoder. */
  Short = 48,
  /** The most that a UTF-16 code unit becomes. */
  BytesPerUnit = 3,
  /** A text that might not fit is measured piece by piece, and then encoded into its output. */
  MaxBufferBytes = 4 * 1024 * 1024,
  /** Lets `output` copy a usual head's place and the text in one go. */
  HeadRoom = 1024,
  Piece = 16 * 1024,
}

const NON_ASCII = /[^\0-\x7f]/;

/** Null while it is in use, since a getter among the headers may call a serializer. */
let spare: Uint8Array | null = null;

export function checkBody(body: BodyInput): BodyInput {
  if (typeof body === 'string' || isBytes(body)) return body;
  throw new TypeError(expected('body', 'a Uint8Array or a string', body));
}

/** As `withScratch`, and gives `use` the body and its size. It must copy a text's bytes, not keep them. */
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

/** The platform encodes a text several times as fast as a loop or a pattern can measure it. */
function measure(text: string, buffer: Uint8Array): number {
  let size = 0;
  for (let start = 0, end = 0; start < text.length; start = end) {
    end = Math.min(text.length, start + Text.Piece);
    // A surrogate pair stays together.
    if ((text.codePointAt(end - 1) as number) > 0xffff) end++;
    size += writeUtf8(text.slice(start, end), buffer);
  }
  return size;
}
