// Heads are scanned in this one buffer, a window onto the input. Copying into it costs far less
// than a DataView per read, and V8 compiles loops over a constant buffer without reloading it.
// A NUL follows the last byte. It ends every run, so no loop needs to test for the end.
// Nothing lives here between calls: a reader only checks whether its bytes are still loaded.
import { toByteString } from '../../syntax/byte-string.js';
import { BYTE_CLASSES, Byte, ByteClass, OwnBytes } from '../../syntax/bytes.js';
import type { Input } from '../input.js';

export const enum Size {
  /** The most bytes taken from the input at once. */
  Piece = 8192,
  /** Up to this size, copying all of an array is faster than making a view of a part. */
  CopiedWhole = 1024,
  /** Room for the NUL, and for a block or a common word that is read from there on. */
  Margin = 48,
  /** Takes a piece after the longest head that the default limits admit. */
  Window = 256 * 1024 + Piece + Margin,
  /** After so many bytes a value counts as long. */
  ShortValue = 128,
  /** The window has marks for one field in so many bytes: enough for any piece. */
  PerField = 64,
}

/** The numbers that `marks` holds for each field. */
export const enum Mark {
  /** `~id` for a common word, whose text is known. */
  NameStart,
  NameEnd,
  ValueStart,
  ValueEnd,
  Size,
}

class Window {
  bytes!: Uint8Array;
  view!: DataView;
  // Aligned words, each lane one further on. Equal in length and read at one index, they share V8's
  // bounds check, which costs as much as the test itself.
  lane0!: Int32Array;
  lane1!: Int32Array;
  lane2!: Int32Array;
  lane3!: Int32Array;
  readonly classes: Uint16Array = BYTE_CLASSES;
  /** What turns a position here into one in the input. */
  shift = 0;
  length = 0;
  private ticket = 0;

  // What the last scan found.
  start = 0;
  /** The position after the last whole line. */
  end = 0;
  /** The class of the run that the next line was cut in. */
  run: ByteClass = ByteClass.None;
  /** The id of a common method, or -1. */
  method = 0;
  /** Of a request's target, or a response's reason. */
  targetStart = 0;
  targetEnd = 0;
  /** At the target's first "?" or "#", and at its first "#"; else at its end. */
  pathEnd = 0;
  queryEnd = 0;
  marks!: Int32Array;
  markCount = 0;

  constructor() {
    this.resize(Size.Window);
  }

  /** Makes sure that the window holds the next byte of the input, and starts the next scan there. */
  loadInput(input: Input): void {
    const { position } = input;
    this.start = position - this.shift;
    if (input.ticket === this.ticket && this.start < this.length) return;
    const end = Math.min(input.end, position + Size.Piece);
    this.load(input.bytes, position, end, end);
    input.ticket = this.ticket;
  }

  /** `inputEnd` is where in the input these bytes end. */
  load(source: Uint8Array, start: number, end: number, inputEnd: number): void {
    const skipped = source.length <= Size.CopiedWhole ? 0 : start;
    const length = end - skipped;
    if (source.length <= Size.CopiedWhole || length === source.length) this.bytes.set(source);
    else this.bytes.set(source.subarray(start, end));
    this.bytes[length] = Byte.NUL;
    this.start = start - skipped;
    this.shift = inputEnd - length;
    this.length = length;
    this.ticket++;
  }

  /** Does this text, in any case, stand here? It must hold only letters and hyphens. */
  spells(start: number, text: string): boolean {
    for (let index = 0; index < text.length; index++) {
      if (((this.bytes[start + index] ^ text.charCodeAt(index)) & ~Byte.CASE_BIT) !== 0)
        return false;
    }
    return true;
  }

  text(start: number, end: number): string {
    return toByteString(this.bytes, start, end);
  }

  /** For a section past the default limits. Once it has grown, V8 no longer folds the buffer. */
  grow(length: number, fieldCount: number): void {
    if (length + Size.Margin <= this.bytes.length && fieldCount * Mark.Size < this.marks.length)
      return;
    this.resize(Math.max(Size.Window, length, fieldCount * Size.PerField) + Size.Margin);
  }

  shrink(): void {
    if (this.bytes.length > Size.Window) this.resize(Size.Window);
  }

  private resize(size: number): void {
    const buffer = new ArrayBuffer(size);
    const lane = (first: number): Int32Array => new Int32Array(buffer, 4 * first, (size >> 2) - 3);
    this.bytes = new OwnBytes(buffer);
    this.view = new DataView(buffer);
    this.lane0 = lane(0);
    this.lane1 = lane(1);
    this.lane2 = lane(2);
    this.lane3 = lane(3);
    this.marks = new Int32Array((Math.ceil(size / Size.PerField) + 1) * Mark.Size);
    this.ticket++;
  }
}

// A closure, because esbuild turns a top-level `const` into a `var`, which V8 does not fold.
export const theWindow: () => Window = /* @__PURE__ */ (() => {
  const window = new Window();
  return () => window;
})();

/** The first position from `start` whose byte is not in the class. */
export function skip(byteClass: ByteClass, start: number): number {
  const { bytes, classes } = theWindow();
  let at = start | 0;
  while ((classes[bytes[at]] & byteClass) !== 0) at++;
  return at;
}

const enum EachByte {
  One = 0x01010101,
  Space = 0x20202020,
  PastHash = 0x24242424,
  QuestionMark = 0x3f3f3f3f,
  TopBit = 0x80808080 | 0,
}

/**
 * Sets the top bit of each byte of a word that is outside `lowest` to 0x7E: subtracting sets it
 * below that range and for 0xFF, adding 1 sets it from 0x7F to 0xFE. Only such a byte borrows or
 * carries, and only into later ones, so the first flag is exact. The lower bits mean nothing.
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
    const marks = (word ^ EachByte.QuestionMark) - EachByte.One;
    const flags = (flagOutside(word, EachByte.PastHash) | marks) & EachByte.TopBit;
    if (flags !== 0) return at + firstSet(flags);
  }
}

/** The first position from `start` whose byte is outside 0x20 to 0x7E. */
export function skipPrintable(start: number): number {
  const { view } = theWindow();
  for (let at = start | 0; ; at += 8) {
    if (at === start + Size.ShortValue) at = skipBlocks(at) | 0;
    const low = flagOutside(view.getInt32(at, true), EachByte.Space) & EachByte.TopBit;
    if (low !== 0) return at + firstSet(low);
    const high = flagOutside(view.getInt32(at + 4, true), EachByte.Space) & EachByte.TopBit;
    if (high !== 0) return at + 4 + firstSet(high);
  }
}

/** Goes 32 bytes a step from the word that holds `start`, and stops at the block with a flag. */
function skipBlocks(start: number): number {
  const { lane0, lane1, lane2, lane3 } = theWindow();
  for (let index = start >> 2; ; index += 8) {
    const flags =
      flagOutside(lane0[index], EachByte.Space) |
      flagOutside(lane1[index], EachByte.Space) |
      flagOutside(lane2[index], EachByte.Space) |
      flagOutside(lane3[index], EachByte.Space) |
      flagOutside(lane0[index + 4], EachByte.Space) |
      flagOutside(lane1[index + 4], EachByte.Space) |
      flagOutside(lane2[index + 4], EachByte.Space) |
      flagOutside(lane3[index + 4], EachByte.Space);
    if ((flags & EachByte.TopBit) !== 0) return 4 * index;
  }
}
