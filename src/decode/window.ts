// Heads are scanned in this one buffer, a window onto the input. Copying into it costs far less
// than a DataView per read, and V8 compiles loops over a constant buffer without reloading it.
// A NUL follows the last byte. It is in no byte class, so no loop needs to test for the end.
// Nothing lives here between calls: a reader only checks whether its bytes are still loaded.
import { Byte, type ByteClass, buildByteClasses } from '../syntax/bytes.js';

export const enum Window {
  /** The most bytes loaded at once. */
  Capacity = 8192 - 4,
  /** Covers the index of every word up to the one with the NUL. */
  WordMask = 8192 / 4 - 1,
  /** With room for eight words, or a common name, read from the NUL on. */
  Size = 8192 + 32,
  /** After so many words a value counts as long. */
  ShortWords = 6,
}

const bytes: Uint8Array = /* @__PURE__ */ new Uint8Array(Window.Size);
const words: DataView = /* @__PURE__ */ new DataView(bytes.buffer);
const alignedWords: Int32Array = /* @__PURE__ */ new Int32Array(bytes.buffer);
const classes: Uint8Array = /* @__PURE__ */ buildByteClasses();

// A module with a hot loop copies these to constants of its own, since V8 reloads an import.
export const windowBytes: Uint8Array = bytes;
export const windowView: DataView = words;

let loadCount = 0;

/** Returns a ticket, which `isLoaded` honours until the next load. */
export function load(source: Uint8Array, length: number): number {
  bytes.set(source);
  bytes[length] = Byte.NUL;
  return ++loadCount;
}

export function isLoaded(ticket: number): boolean {
  return ticket === loadCount;
}

export function byteAt(at: number): number {
  return bytes[at];
}

/** The first position from `start` whose byte is not in the class. */
export function skip(byteClass: ByteClass, start: number): number {
  let at = start;
  while ((classes[bytes[at]] & byteClass) !== 0) at++;
  return at;
}

/** The four bytes at `at`, the first of them lowest. */
export function wordAt(at: number): number {
  return words.getInt32(at, true);
}

export function isCrlf(at: number): boolean {
  return words.getUint16(at, true) === (Byte.CR | (Byte.LF << 8));
}

const enum EachByte {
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

/** Which byte of a word has the first flag. */
const firstFlagged = (flags: number): number => (31 - Math.clz32(flags & -flags)) >> 3;

/** The first position from `start` whose byte is outside 0x21 to 0x7E. */
export function skipVisible(start: number): number {
  for (let at = start; ; at += 4) {
    const flags = flagOutside(words.getInt32(at, true), EachByte.PastSpace) & EachByte.TopBit;
    if (flags !== 0) return at + firstFlagged(flags);
  }
}

/** The first position from `start` whose byte is outside 0x20 to 0x7E. */
export function skipPrintable(start: number): number {
  const flags = flagOutside(words.getInt32(start, true), EachByte.Space) & EachByte.TopBit;
  if (flags !== 0) return start + firstFlagged(flags);
  // Aligned words are cheaper to read. The first overlaps bytes that have just passed.
  const first = (start >> 2) + 1;
  for (let index = first; ; index++) {
    if (index === first + Window.ShortWords) index = skipPrintableBlocks(index);
    const flags = flagOutside(alignedWords[index], EachByte.Space) & EachByte.TopBit;
    if (flags !== 0) return (index << 2) + firstFlagged(flags);
  }
}

const flagWord = (index: number): number => flagOutside(alignedWords[index], EachByte.Space);

/** Takes and returns the index of a word. The mask changes no index, but spares the bounds checks. */
const skipPrintableBlocks = (start: number): number => {
  for (let next = start; ; next += 8) {
    const index = next & Window.WordMask;
    const low = flagWord(index) | flagWord(index + 1) | flagWord(index + 2) | flagWord(index + 3);
    const high =
      flagWord(index + 4) | flagWord(index + 5) | flagWord(index + 6) | flagWord(index + 7);
    if (((low | high) & EachByte.TopBit) !== 0)
      return (low & EachByte.TopBit) !== 0 ? index : index + 4;
  }
};
