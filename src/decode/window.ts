// Heads are scanned in this one buffer, a window onto the input. Copying into it costs far less
// than a DataView per read, and V8 compiles loops over a constant buffer without reloading it.
// A NUL follows the last byte. It is in no byte class, so no loop needs to test for the end.
// Nothing lives here between calls: a reader only checks whether its bytes are still loaded.
import { Byte, type ByteClass, buildByteClasses } from '../syntax/bytes.js';

export const enum Window {
  /** The most bytes loaded at once. */
  Capacity = 8192,
  /** With room for the NUL, and for a block or a common name that is read from there on. */
  Size = Capacity + 64,
  /** After so many bytes a value counts as long. */
  ShortValue = 24,
}

const buffer: ArrayBuffer = /* @__PURE__ */ new ArrayBuffer(Window.Size);
const bytes: Uint8Array = /* @__PURE__ */ new Uint8Array(buffer);
const words: DataView = /* @__PURE__ */ new DataView(buffer);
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
  for (let at = start; at < start + Window.ShortValue; at += 4) {
    const flags = flagOutside(words.getInt32(at, true), EachByte.Space) & EachByte.TopBit;
    if (flags !== 0) return at + firstFlagged(flags);
  }
  return skipLongPrintable(start + Window.ShortValue) | 0;
}

// Aligned words, each view one further on. Equal in length and read at one index, they share V8's
// bounds check, which costs as much as the test itself.
const wordsFrom = (first: number): Int32Array =>
  new Int32Array(buffer, 4 * first, Window.Size / 4 - 3);
const lane0: Int32Array = /* @__PURE__ */ wordsFrom(0);
const lane1: Int32Array = /* @__PURE__ */ wordsFrom(1);
const lane2: Int32Array = /* @__PURE__ */ wordsFrom(2);
const lane3: Int32Array = /* @__PURE__ */ wordsFrom(3);

const flagFourWords = (index: number): number =>
  flagOutside(lane0[index], EachByte.Space) |
  flagOutside(lane1[index], EachByte.Space) |
  flagOutside(lane2[index], EachByte.Space) |
  flagOutside(lane3[index], EachByte.Space);

/** Goes 32 bytes a step from the word that holds `start`. The bytes before it have passed. */
function skipLongPrintable(start: number): number {
  let index = start >> 2;
  while (((flagFourWords(index) | flagFourWords(index + 4)) & EachByte.TopBit) === 0) index += 8;
  // Not from the lanes, whose byte order is the machine's.
  for (let at = 4 * index; ; at += 4) {
    const flags = flagOutside(words.getInt32(at, true), EachByte.Space) & EachByte.TopBit;
    if (flags !== 0) return at + firstFlagged(flags);
  }
}
