// Heads are scanned in this one buffer, a window onto the input. Copying into it costs far less
// than a DataView per read, and V8 compiles loops over a constant buffer without reloading it.
// A NUL follows the last byte. It is in no byte class, so no loop needs to test for the end.
// Nothing lives here between calls: a reader only checks whether its bytes are still loaded.
import { toByteString } from '../../syntax/byte-string.js';
import { BYTE_CLASSES, Byte, type ByteClass } from '../../syntax/bytes.js';
import { type ByteBuffer, copyBytes } from '../byte-buffer.js';
import type { Input } from '../input.js';

export const enum Size {
  /** The most bytes taken from the input at once. */
  Piece = 8192,
  /** Room for the NUL, and for a block or a common word that is read from there on. */
  Margin = 64,
  /** Takes a piece after the longest line that the default limits admit. */
  Window = 256 * 1024 + Piece + Margin,
  /** After so many bytes a value counts as long. */
  ShortValue = 24,
}

class Window {
  bytes!: Uint8Array;
  view!: DataView;
  lane0!: Int32Array;
  lane1!: Int32Array;
  lane2!: Int32Array;
  lane3!: Int32Array;
  /** The stream offset of the first byte. */
  origin = 0;
  length = 0;
  ticket = 0;

  constructor() {
    this.resize(Size.Window);
  }

  resize(size: number): void {
    const buffer = new ArrayBuffer(size);
    this.bytes = new Uint8Array(buffer);
    this.view = new DataView(buffer);
    const lane = (first: number): Int32Array => new Int32Array(buffer, 4 * first, (size >> 2) - 3);
    this.lane0 = lane(0);
    this.lane1 = lane(1);
    this.lane2 = lane(2);
    this.lane3 = lane(3);
    this.ticket++;
  }
}

export const window: Window = /* @__PURE__ */ new Window();

/** Loads the line that was cut, if any, and the input after it. Returns the position of the first. */
export function load(input: Input, cut: ByteBuffer | null): number {
  const held = cut === null ? 0 : cut.length;
  const start = input.offset - window.origin;
  if (held === 0 && input.ticket === window.ticket && start < window.length) return start | 0;

  const count = Math.min(input.unread, Size.Piece);
  const length = held + count;
  if (length + Size.Margin > Size.Window) window.resize(length + Size.Margin);
  if (cut !== null) copyBytes(cut.bytes, 0, held, window.bytes, 0);
  copyBytes(input.bytes, input.position, input.position + count, window.bytes, held);
  window.bytes[length] = Byte.NUL;
  window.origin = input.offset - held;
  window.length = length;
  input.ticket = ++window.ticket;
  return 0;
}

/** Gives back the memory that an outsize line needed. */
export function shrink(): void {
  if (window.bytes.length > Size.Window) window.resize(Size.Window);
}

export const byteAt = (at: number): number => window.bytes[at];

/** The four bytes at `at`, the first of them lowest. */
export const wordAt = (at: number): number => window.view.getInt32(at, true);

export const textAt = (start: number, end: number): string =>
  toByteString(window.bytes, start, end);

/** The first position from `start` whose byte is not in the class. */
export const skip = (byteClass: ByteClass, start: number): number => {
  let at = start;
  while ((BYTE_CLASSES[window.bytes[at]] & byteClass) !== 0) at++;
  return at;
};

export const enum EachByte {
  One = 0x01010101,
  Space = 0x20202020,
  PastSpace = 0x21212121,
  TopBit = 0x80808080 | 0,
}

/**
 * Sets the top bit of each byte of a word that is outside `lowest` to 0x7E: subtracting sets it
 * below that range and for 0xFF, adding 1 sets it from 0x7F to 0xFE. Only such a byte borrows or
 * carries, and only into later ones, so the first flag is exact. The lower bits mean nothing.
 */
const flagOutside = (word: number, lowest: EachByte): number =>
  (word - lowest) | (word + EachByte.One);

/** Which byte of a word is the first that is not zero. */
export const firstSet = (word: number): number => (31 - Math.clz32(word & -word)) >> 3;

/** The first position from `start` whose byte is outside `lowest` to 0x7E. */
export const skipAscii = (lowest: EachByte, start: number): number => {
  for (let at = start; ; at += 4) {
    const flags = flagOutside(wordAt(at), lowest) & EachByte.TopBit;
    if (flags !== 0) return at + firstSet(flags);
    if (at === start + Size.ShortValue) at = (skipBlocks(lowest, at) | 0) - 4;
  }
};

const flagFourWords = (lowest: EachByte, index: number): number =>
  flagOutside(window.lane0[index], lowest) |
  flagOutside(window.lane1[index], lowest) |
  flagOutside(window.lane2[index], lowest) |
  flagOutside(window.lane3[index], lowest);

/** Goes 32 bytes a step from the word after `start`'s, and stops at the block with a flag. */
const skipBlocks = (lowest: EachByte, start: number): number => {
  let index = (start >> 2) + 1;
  while (
    ((flagFourWords(lowest, index) | flagFourWords(lowest, index + 4)) & EachByte.TopBit) ===
    0
  )
    index += 8;
  return 4 * index;
};
