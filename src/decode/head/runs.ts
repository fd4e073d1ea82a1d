// A run is a stretch of bytes of one class, such as the characters of a token. Each `skip` function
// returns where a run ends in the window. Runs that tend to be long are read four bytes, a word, at a time.
import { Byte, ByteClass, isDigit } from '../../syntax/bytes.js';
import { Size, theWindow } from './window.js';

/** The first position from `start` whose byte is not in the class. */
export function skip(byteClass: ByteClass, start: number): number {
  const { bytes, classes } = theWindow();
  let at = start | 0;
  while ((classes[bytes[at]] & byteClass) !== 0) at++;
  return at;
}

export function skipDigits(start: number): number {
  const { bytes } = theWindow();
  let at = start | 0;
  while (isDigit(bytes[at])) at++;
  return at;
}

/** reg-name [ ":" port ]. A Host that has no more than that is valid. */
export function skipHost(start: number): number {
  const end = skip(ByteClass.RegName, start);
  return end === start || theWindow().bytes[end] !== Byte.COLON ? end : skipDigits(end + 1);
}

/** Words in which all four bytes have the same value. */
const enum EachByte {
  One = 0x01010101,
  Space = 0x20202020,
  PastHash = 0x24242424,
  Hyphen = 0x2d2d2d2d,
  /** Adding `UpToA` sets the top bit from "a" upwards, and adding `PastZ` sets it above "z". */
  UpToA = 0x1f1f1f1f,
  PastZ = 0x05050505,
  QuestionMark = 0x3f3f3f3f,
  TopBit = 0x80808080 | 0,
}

/**
 * Flags each byte of a word that is outside `lowest` to 0x7E, by setting its top bit. The subtraction
 * flags bytes below the range, and 0xFF. The addition flags 0x7F to 0xFE. A flagged byte may borrow or
 * carry, and so flag later bytes wrongly, but the first flag is always right. Other bits mean nothing.
 */
const flagOutside = (word: number, lowest: EachByte): number =>
  (word - lowest) | (word + EachByte.One);

/** Which byte of a little-endian word is the first that is not zero. */
const firstSet = (word: number): number => (31 - Math.clz32(word & -word)) >> 3;

/** The first position from `start` whose byte is "?", or outside 0x24 to 0x7E. */
export function skipPlainPath(start: number): number {
  const { view } = theWindow();
  for (let at = start | 0; ; at += 4) {
    const word = view.getInt32(at, true);
    const questionMarks = (word ^ EachByte.QuestionMark) - EachByte.One;
    const flags = (flagOutside(word, EachByte.PastHash) | questionMarks) & EachByte.TopBit;
    if (flags !== 0) return at + firstSet(flags);
  }
}

/** The first position from `start` whose byte is not an ASCII letter or a hyphen. */
export function skipPlainName(start: number): number {
  const { view } = theWindow();
  for (let at = start | 0; ; at += 4) {
    const word = view.getInt32(at, true);
    // With the top bits cleared, no sum below can carry into the next byte.
    const ascii = word & ~EachByte.TopBit;
    const lower = ascii | EachByte.Space;
    const isNoLetter = ~(lower + EachByte.UpToA) | (lower + EachByte.PastZ);
    const isNoHyphen = (ascii ^ EachByte.Hyphen) + ~EachByte.TopBit;
    const flags = ((isNoLetter & isNoHyphen) | word) & EachByte.TopBit;
    if (flags !== 0) return at + firstSet(flags);
  }
}

/**
 * The first position from `start` whose byte is outside 0x20 to 0x7E, but at most `Size.ShortValue` bytes
 * on. It is apart from `skipLongPrintable`, so that it is small enough for V8 to inline.
 */
export function skipShortPrintable(start: number): number {
  const { view } = theWindow();
  const limit = (start + Size.ShortValue) | 0;
  for (let at = start | 0; at < limit; at = (at + 4) | 0) {
    const flags = flagOutside(view.getInt32(at, true), EachByte.Space) & EachByte.TopBit;
    if (flags !== 0) return (at + firstSet(flags)) | 0;
  }
  return limit;
}

/**
 * Goes on from where `skipShortPrintable` gave up. It may jump over the bytes before `window.checked`,
 * which are known to be valid in a value.
 */
export function skipLongPrintable(start: number): number {
  return skipShortPrintable(skipPrintableBlocks(start));
}

/** The end of a value that may hold tabs, and bytes from 0x80. Only a flagged byte is looked up. */
export function skipValue(start: number): number {
  const { bytes, view, classes } = theWindow();
  let at = skipShortPrintable(start) | 0;
  if (at - start === Size.ShortValue) at = skipLongPrintable(at) | 0;
  for (;;) {
    const word = view.getInt32(at, true);
    const flags = flagOutside(word, EachByte.Space) & ~word & EachByte.TopBit;
    if (flags === 0) at += 4;
    else {
      at += firstSet(flags);
      if ((classes[bytes[at]] & ByteClass.Value) === 0) return at;
      at++;
    }
  }
}

/** Tests 32 bytes a step, and returns the start of the first such block that is not all printable. */
function skipPrintableBlocks(start: number): number {
  const { words0, words1, words2, words3, checked } = theWindow();
  for (let index = Math.max(start, checked) >> 2; ; index += 8) {
    const flags =
      flagOutside(words0[index], EachByte.Space) |
      flagOutside(words1[index], EachByte.Space) |
      flagOutside(words2[index], EachByte.Space) |
      flagOutside(words3[index], EachByte.Space) |
      flagOutside(words0[index + 4], EachByte.Space) |
      flagOutside(words1[index + 4], EachByte.Space) |
      flagOutside(words2[index + 4], EachByte.Space) |
      flagOutside(words3[index + 4], EachByte.Space);
    if ((flags & EachByte.TopBit) !== 0) return 4 * index;
  }
}

/** As `skip`, for a run that may be long. */
export function skipRun(byteClass: ByteClass, start: number): number {
  if (byteClass === ByteClass.Value) return skipValue(start);
  const { bytes, length } = theWindow();
  // `LooseReason` includes NUL, so a CR, which is in no class, ends the bytes for this one scan.
  bytes[length] = Byte.CR;
  const end = skip(byteClass, byteClass === ByteClass.Target ? skipPlainPath(start) : start);
  bytes[length] = Byte.NUL;
  return end;
}
