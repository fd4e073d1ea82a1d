// Heads are scanned in this one buffer, a window onto the input. Copying into it costs far less
// than a DataView per read, and V8 compiles loops over a constant buffer without reloading it.
// A NUL follows the last byte. It ends every run, so no loop needs to test for the end.
// Nothing lives here between calls: a reader only checks whether its bytes are still loaded.
import { toByteString } from '../../syntax/byte-string.js';
import { BYTE_CLASSES, Byte, ByteClass, OwnBytes } from '../../syntax/bytes.js';
import type { Input } from '../input.js';

export const enum Size {
  /** Taken from the input at once, so that a body behind a small head is mostly spared. */
  Piece = 8192,
  /** Up to this size, copying all of an array is faster than making a view of a part. */
  CopiedWhole = 1024,
  /** Room for the NUL, and for a block or a common word that is read from there on. */
  Margin = 48,
  /** Takes a piece after the longest head that the default limits admit. */
  Window = 256 * 1024 + Piece + Margin,
  /** How far `extend` fills the window. */
  Extended = 65536,
  /** Enough for that many bytes of the shortest field: a name, a colon and an LF. */
  Marks = 4 * ((Extended + 8) / 3),
  /** After so many bytes a value counts as long. */
  ShortValue = 64,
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
  /** The first line's value was cut, and has been checked up to here. */
  checked = 0;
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
    this.resize(Size.Window, Size.Marks);
  }

  /** Makes sure that the window holds the next byte of the input, and starts the next scan there. */
  loadInput(input: Input): void {
    const { position } = input;
    this.start = this.end = position - this.shift;
    this.markCount = 0;
    if (input.ticket !== this.ticket || this.start >= this.length) {
      const end = Math.min(input.end, position + Size.Piece);
      this.load(input.bytes, position, end, end);
      input.ticket = this.ticket;
    }
  }

  /** `inputEnd` is where in the input these bytes end. */
  load(source: Uint8Array, start: number, end: number, inputEnd: number): void {
    const skipped = source.length <= Size.CopiedWhole ? 0 : start;
    const length = end - skipped;
    if (source.length <= Size.CopiedWhole || length === source.length) this.bytes.set(source);
    else this.bytes.set(source.subarray(start, end));
    this.bytes[length] = Byte.NUL;
    this.start = this.end = start - skipped;
    this.markCount = 0;
    this.shift = inputEnd - length;
    this.length = length;
    this.checked = 0;
    this.ticket++;
  }

  /** Adds more of the same input, for a scan to go on in. Returns false if it could add none. */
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

  /** For a section past the default limits. Once it has grown, V8 no longer folds the buffer. */
  grow(length: number, markCount: number): void {
    if (length + Size.Margin > this.bytes.length || markCount > this.marks.length)
      this.resize(Math.max(Size.Window, length) + Size.Margin, Math.max(Size.Marks, markCount));
  }

  shrink(): void {
    if (this.bytes.length > Size.Window) this.resize(Size.Window, Size.Marks);
  }

  private resize(size: number, markCount: number): void {
    const buffer = new ArrayBuffer(size);
    const lane = (first: number): Int32Array => new Int32Array(buffer, 4 * first, (size >> 2) - 3);
    this.bytes = new OwnBytes(buffer);
    this.view = new DataView(buffer);
    this.lane0 = lane(0);
    this.lane1 = lane(1);
    this.lane2 = lane(2);
    this.lane3 = lane(3);
    this.marks = new Int32Array(markCount);
    this.ticket++;
  }
}

// A closure, because esbuild turns a top-level `const` into a `var`, which V8 does not fold.
export const theWindow: () => Window = /* @__PURE__ */ (() => {
  const window = new Window();
  return () => window;
})();
