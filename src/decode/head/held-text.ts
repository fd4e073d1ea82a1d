import { toByteString } from '../../syntax/byte-string.js';
import { ByteClass, type Bytes, NO_BYTES } from '../../syntax/bytes.js';
import { Block, copyBytes, spareBlock, takeBlock } from '../blocks.js';
import { skipRun } from './runs.js';
import { theWindow } from './window.js';

const NO_MARKS: Int32Array = /* @__PURE__ */ new Int32Array(0);

/**
 * A section that is split across reads, or is too long for one scan. This holds its text so far, the
 * marks of its whole lines, and the run in which its last line stopped.
 *
 * One byte has four positions: its offset in the stream, which errors report, and its index in the
 * input, in the window and in the held text. To scan the unfinished line again, `resume` loads it into
 * the window, together with the piece of input that has just been appended:
 *
 *                 0             lineStart                     length
 *     held text   | whole lines | unfinished line | new piece |
 *     window                    | start                       | length
 *     input                                       | position  | end of the piece
 *
 * During a scan all three end at the same byte, which gives the conversions:
 *
 *     in the held text = in the window + held.toHeld
 *     in the input     = in the window + window.toInput
 *     in the stream    = input.offsetOf(in the input)
 *
 * Every position that this class stores counts from the start of the held text.
 */
export class HeldText {
  bytes: Bytes;
  length: number;
  /** Where the unfinished line starts. */
  lineStart = 0;
  /** The class of the run in which the text ends. More bytes of this class need no new scan. */
  run: ByteClass = ByteClass.None;
  /** How many more bytes may come before a limit is passed. */
  room = 0;
  /** The run is known to reach this far, so a new scan of a long value can jump to here. */
  runEnd = 0;
  /** The marks of the whole lines. */
  marks: Int32Array = NO_MARKS;
  markCount = 0;
  /** The memory under `marks`. */
  private markBlock: Bytes = NO_BYTES;
  /** What the scan of the start line left in the window, in the order that `finish` restores. */
  private startLine: readonly number[] | null = null;

  /** Begins with the section that is in the window. */
  constructor() {
    const { bytes, start, length } = theWindow();
    this.length = length - start;
    this.bytes = takeBlock(this.length);
    copyBytes(bytes, start, length, this.bytes, 0);
  }

  /** Adding this to a position in the window gives the position of the same byte in the held text. */
  get toHeld(): number {
    return this.length - theWindow().length;
  }

  /**
   * Returns true if the new bytes only lengthen the last run, within `room`, and so need no scan. It may
   * overwrite the window.
   */
  append(source: Uint8Array, start: number, end: number): boolean {
    const { run, length } = this;
    this.runEnd = length;
    this.length += end - start;
    this.room -= end - start;
    if (this.length > this.bytes.length) this.bytes = growBlock(this.bytes, this.length);
    const { bytes } = this;
    if (end - start <= Block.ShortCopy) {
      const { classes } = theWindow();
      // This stays above zero while each byte is in the run's class.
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
    // Many bytes are faster to test in the window, a word at a time.
    theWindow().load(source, start, end, end);
    this.runEnd += skipRun(run, theWindow().start) - theWindow().start;
    return this.runEnd === this.length && this.room >= 0;
  }

  /** Saves what the last scan found, since another decoder may use the window before the next scan. */
  saveLines(): void {
    const window = theWindow();
    const { marks, markCount, start, end } = window;
    const { toHeld, markCount: first } = this;
    this.lineStart = end + toHeld;
    if (start === end) return;
    // The start line need not begin at 0, since empty lines may come before it.
    this.startLine ??= [
      start + toHeld,
      window.method,
      window.targetStart + toHeld,
      window.targetEnd + toHeld,
      window.pathEnd + toHeld,
      window.queryEnd + toHeld,
    ];
    this.markCount += markCount;
    if (this.markCount > this.marks.length) {
      this.markBlock = growBlock(this.markBlock, 4 * this.markCount);
      this.marks = new Int32Array(this.markBlock.buffer);
    }
    const saved = this.marks;
    // The mark of a common name is a negative id, not a position, so it is not converted.
    for (let mark = 0; mark < markCount; mark++)
      saved[first + mark] = marks[mark] < 0 ? marks[mark] : marks[mark] + toHeld;
  }

  /**
   * Returns the section's text, for the builder. The window's marks and positions then count in the held
   * text, in which the section begins at `window.start`.
   */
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

/** Moves the contents to a block of at least `size`. Small sizes are skipped, as they are soon outgrown. */
function growBlock(block: Bytes, size: number): Bytes {
  const grown = takeBlock(Math.max(size, Block.LeastGrown));
  grown.set(block);
  spareBlock(block);
  return grown;
}
