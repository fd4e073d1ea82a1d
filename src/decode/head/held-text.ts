import { toByteString } from '../../syntax/byte-string.js';
import { ByteClass, type Bytes, NO_BYTES } from '../../syntax/bytes.js';
import { Block, copyBytes, spareBlock, takeBlock } from '../blocks.js';
import { skipRun } from './runs.js';
import { Size, theWindow } from './window.js';

const NO_MARKS: Int32Array = /* @__PURE__ */ new Int32Array(0);

/** A section that comes in pieces: its text, what was marked in it, and how its last line was cut. */
export class HeldText {
  bytes: Bytes;
  length: number;
  lineStart = 0;
  /** Up to `room` more bytes of this class would only lengthen the run that was cut. */
  run: ByteClass = ByteClass.None;
  room = 0;
  /** That run is known to reach this far. */
  runEnd = 0;
  /** As the window's, but counted from the start of the text. */
  marks: Int32Array = NO_MARKS;
  markCount = 0;
  private markBlock: Bytes = NO_BYTES;
  private startLine: readonly number[] | null = null;

  /** Begins with the section that is in the window. */
  constructor() {
    const { bytes, start, length } = theWindow();
    this.length = length - start;
    this.bytes = takeBlock(this.length);
    copyBytes(bytes, start, length, this.bytes, 0);
  }

  /** What turns a position in the window into one in the text. Both end at the same byte. */
  get shift(): number {
    return this.length - theWindow().length;
  }

  /** Appends bytes, and returns whether they only lengthen the run that was cut. */
  extend(source: Uint8Array, start: number, end: number): boolean {
    const { run, length } = this;
    this.runEnd = length;
    this.length += end - start;
    this.room -= end - start;
    if (this.length > this.bytes.length) this.bytes = growBlock(this.bytes, this.length);
    const { bytes } = this;
    if (end - start <= Block.ShortCopy) {
      const { classes } = theWindow();
      let shared: number = run;
      for (let from = start, to = length; from < end; from++, to++) {
        const byte = source[from];
        bytes[to] = byte;
        shared &= classes[byte];
      }
      return shared !== 0 && this.room >= 0;
    }
    copyBytes(source, start, end, bytes, length);
    if (run === ByteClass.None) return false;
    theWindow().load(source, start, end, end);
    this.runEnd += skipRun(run, theWindow().start) - theWindow().start;
    return this.runEnd === this.length && this.room >= 0;
  }

  /** Keeps what the last scan found, since the window may serve another decoder before the next. */
  keepLines(): void {
    const window = theWindow();
    const { marks, markCount, start, end } = window;
    const { shift, markCount: first } = this;
    this.lineStart = end + shift;
    if (start === end) return;
    // Empty lines may come before it.
    this.startLine ??= [
      start + shift,
      window.method,
      window.targetStart + shift,
      window.targetEnd + shift,
      window.pathEnd + shift,
      window.queryEnd + shift,
    ];
    this.markCount += markCount;
    if (this.markCount > this.marks.length) {
      this.markBlock = growBlock(this.markBlock, 4 * this.markCount);
      this.marks = new Int32Array(this.markBlock.buffer);
    }
    const kept = this.marks;
    // A common word's mark is negative, and no position.
    for (let mark = 0; mark < markCount; mark++)
      kept[first + mark] = marks[mark] < 0 ? marks[mark] : marks[mark] + shift;
  }

  /** Returns the whole text, and leaves the window's marks as one scan of that would have. */
  finish(): string {
    const window = theWindow();
    const { marks, markCount } = this;
    const line = this.startLine as readonly number[];
    window.grow(0, marks.length);
    window.marks.set(marks);
    window.markCount = markCount;
    window.start = line[0];
    window.method = line[1];
    window.targetStart = line[2];
    window.targetEnd = line[3];
    window.pathEnd = line[4];
    window.queryEnd = line[5];
    spareBlock(this.markBlock);
    spareBlock(this.bytes);
    return toByteString(this.bytes, window.start, this.lineStart);
  }
}

/** A block of that size or more, with the same contents. It skips the sizes that are soon outgrown. */
function growBlock(block: Bytes, size: number): Bytes {
  const grown = takeBlock(Math.max(size, Size.CopiedWhole));
  grown.set(block);
  spareBlock(block);
  return grown;
}
