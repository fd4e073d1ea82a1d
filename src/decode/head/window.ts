// Heads and trailers are scanned in this one shared buffer, which holds a copy of part of the input.
// The copy costs far less than a new DataView for each read, and V8 compiles faster loops over a
// buffer that never changes. A NUL follows the last byte. It ends all runs but a loose reason, so
// loops need not test for the end. Another decoder may overwrite the window between two calls, so its
// contents are used again only while `loadId` matches.
import { toByteString } from '../../syntax/byte-string.js';
import { BYTE_CLASSES, Byte, ByteClass, OwnBytes } from '../../syntax/bytes.js';
import type { Input } from '../input.js';

export const enum Size {
  /** How much input is copied at a time. It is small, so that little of a body is copied with its head. */
  Piece = 8192,
  /** Up to this size, copying all of an array is faster than making a view of a part. */
  CopiedWhole = 1024,
  /** Room for the NUL, and for a block or a common word that is read from there on. */
  Margin = 48,
  /** The window's usual size: the longest head that the default limits admit, and one more piece. */
  Window = 256 * 1024 + Piece + Margin,
  /** How far `extend` fills the window. */
  Extended = 65536,
  /** Enough marks for `Extended` bytes of the shortest field line, which has three bytes. */
  Marks = 4 * ((Extended + 8) / 3),
  /** After so many bytes a value counts as long. */
  ShortValue = 64,
}

/** A mark is the position at which a name or value starts or ends. `marks` has four for each field. */
export const enum Mark {
  /** For a common name this is `~id`, which is negative, in place of a position. */
  NameStart,
  NameEnd,
  ValueStart,
  ValueEnd,
  Size,
}

/** Some texts as the little-endian numbers that the window's view reads. */
export const enum Spelt {
  /** "\r\n" */
  Crlf = 0x0a0d,
  /** ": " */
  ColonSpace = 0x203a,
  /** "HTTP" */
  Http = 0x50545448,
  /** "/1.0" and "/1.1" */
  OneZero = 0x302e312f,
  OneOne = 0x312e312f,
}

class Window {
  bytes!: Uint8Array;
  view!: DataView;
  // Four views of the buffer as 32-bit words, each starting one word later than the last. They are equal
  // in length, so reading all four at one index needs only one of V8's costly bounds checks.
  words0!: Int32Array;
  words1!: Int32Array;
  words2!: Int32Array;
  words3!: Int32Array;
  readonly classes: Uint16Array = BYTE_CLASSES;
  /** Adding this to a position in the window gives the position of the same byte in the input. */
  toInput = 0;
  /** The position after the last byte that was loaded. */
  length = 0;
  /**
   * A value that must be read again is known to be valid up to here, so a scan may jump ahead. Later
   * values start beyond this position, so only a load needs to reset it.
   */
  checked = 0;
  /** This changes with each load, so that an `Input` can tell whether its bytes are still here. */
  private loadId = 0;

  // The remaining fields say what the last scan found.
  /** Where the section starts, or the part of it that is in the window. */
  start = 0;
  /** The position after the last whole line. The next scan starts here. */
  end = 0;
  /** If the bytes ended inside a line, this is the class of the run in which they ended. */
  run: ByteClass = ByteClass.None;
  /** The id of a common method, or -1. */
  method = 0;
  /** Where a request's target lies, or a response's reason. */
  targetStart = 0;
  targetEnd = 0;
  /** The path ends at the first "?" or "#", and the query at the first "#", or else with the target. */
  pathEnd = 0;
  queryEnd = 0;
  marks!: Int32Array;
  markCount = 0;

  constructor() {
    this.resize(Size.Window, Size.Marks);
  }

  /** Makes sure that the window holds the next byte of the input, and starts the next scan there. */
  loadInput(input: Input): void {
    const { position } = input;
    this.start = this.end = position - this.toInput;
    this.markCount = 0;
    if (input.loadId !== this.loadId || this.start >= this.length) {
      const end = Math.min(input.end, position + Size.Piece);
      this.load(input.bytes, position, end, end);
      input.loadId = this.loadId;
    }
  }

  /** Replaces the contents. `inputEnd` is the position in the input at which these bytes end. */
  load(source: Uint8Array, start: number, end: number, inputEnd: number): void {
    const skipped = source.length <= Size.CopiedWhole ? 0 : start;
    const length = end - skipped;
    if (source.length <= Size.CopiedWhole || length === source.length) this.bytes.set(source);
    else this.bytes.set(source.subarray(start, end));
    this.bytes[length] = Byte.NUL;
    this.start = this.end = start - skipped;
    this.markCount = 0;
    this.toInput = inputEnd - length;
    this.length = length;
    this.checked = 0;
    this.loadId++;
  }

  /** Appends more of the same input, so that a scan can go on. Returns false if it could add none. */
  extend(input: Input): boolean {
    const { position } = input;
    const count = Math.min(input.end - position, Size.Extended - this.length);
    if (count <= 0) return false;
    this.bytes.set(input.bytes.subarray(position, position + count), this.length);
    this.checked = this.run === ByteClass.Value ? this.length : 0;
    this.length += count;
    this.bytes[this.length] = Byte.NUL;
    return true;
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

  /** Makes room for a section past the default limits. V8 then stops treating the buffer as constant. */
  grow(length: number, markCount: number): void {
    if (length + Size.Margin > this.bytes.length || markCount > this.marks.length)
      this.resize(Math.max(Size.Window, length) + Size.Margin, Math.max(Size.Marks, markCount));
  }

  shrink(): void {
    if (this.bytes.length > Size.Window) this.resize(Size.Window, Size.Marks);
  }

  private resize(size: number, markCount: number): void {
    const buffer = new ArrayBuffer(size);
    const wordsFrom = (first: number): Int32Array =>
      new Int32Array(buffer, 4 * first, (size >> 2) - 3);
    this.bytes = new OwnBytes(buffer);
    this.view = new DataView(buffer);
    this.words0 = wordsFrom(0);
    this.words1 = wordsFrom(1);
    this.words2 = wordsFrom(2);
    this.words3 = wordsFrom(3);
    this.marks = new Int32Array(markCount);
    this.loadId++;
  }
}

// The window is in a closure because esbuild turns a top-level `const` into a `var`, which V8 does not
// treat as a constant.
export const theWindow: () => Window = /* @__PURE__ */ (() => {
  const window = new Window();
  return () => window;
})();
