import type { ParseErrorCode } from '../message/errors.js';
import type { Version } from '../message/types.js';
import { toByteString } from '../syntax/byte-string.js';
import { ByteClass } from '../syntax/bytes.js';
import type { Field } from '../syntax/control-fields.js';
import type { ByteBuffer } from './byte-buffer.js';
import { COMMON_TEXTS } from './common-words.js';
import { Fault } from './fault.js';
import type { Input } from './input.js';
import type { Settings } from './options.js';
import { byteAt, windowBytes } from './window.js';

/** What the scanner expects next. It can stop and resume at any byte. */
export const enum Step {
  MessageStart,
  Method,
  Target,
  Version,
  Status,
  Reason,
  StartLineEnd,
  /** The first of the steps that `scanFieldLines` takes. */
  LineStart,
  Name,
  BlanksAfterName,
  Value,
  LineEnd,
  Complete,
}

/** The kinds of line that are not a field. The numbers go on from those of `Field`. */
export const enum Line {
  /** An empty line before the start line. */
  Leading = 8,
  Start,
  Folded,
  Dropped,
  /** The blank line that ends the section. */
  Last,
}

export type LineKind = Field | Line;

/** Serves every section that ends in the run it began in. One that must wait takes a copy. */
const sharedMarks: number[] = [];

/**
 * A head or a trailer section, as far as it has been scanned.
 *
 * A variable named `at` is a position in the window. Every position stored here is one in the
 * section's text, which begins after any leading empty lines: `at + shift`.
 */
export class Section {
  step: Step;
  /** Bytes read before the run that is in the window. */
  size = 0;
  shift = 0;
  /** The text, once it spans more than one run. */
  held: ByteBuffer | null = null;

  /** The start and end of each name and value. A common name has `~id` for its start. */
  marks: number[] = sharedMarks;
  markCount = 0;
  /** Field lines so far, dropped ones too. */
  fieldCount = 0;
  hasFolds = false;

  // The current line.
  kind: LineKind = Line.Start;
  lineStart = 0;
  nameEnd = 0;
  valueStart = 0;
  valueEnd = 0;
  valueClass: ByteClass = ByteClass.Value;
  afterCr = false;
  /** The kind of the last field line: the one that a folded line would continue. */
  lastField: LineKind = Line.Start;

  // The start line. In a response, `method` is that of the request, and the target is the reason.
  method = '';
  targetStart = 0;
  targetEnd = 0;
  version: Version = '1.1';
  status = 0;

  // The control fields. An index is that of a value among all the names and values.
  hostIndex = -1;
  connectionIndex = -1;
  connectionCount = 0;
  hasExpect = false;
  contentLength: number | null = null;
  codings: string[] | null = null;
  /** Something was admitted that another reader could frame differently. */
  mustClose = false;

  constructor(
    readonly settings: Settings,
    readonly input: Input,
    readonly isTrailer: boolean,
  ) {
    this.step = isTrailer ? Step.LineStart : Step.MessageStart;
  }

  get lastValueIndex(): number {
    return (this.markCount >> 1) - 1;
  }

  markField(nameStart: number, nameEnd: number, valueStart: number, valueEnd: number): void {
    const { marks, markCount } = this;
    marks[markCount] = nameStart;
    marks[markCount + 1] = nameEnd;
    marks[markCount + 2] = valueStart;
    marks[markCount + 3] = valueEnd;
    this.markCount = markCount + 4;
  }

  /** Takes a folded line into the last value, line break and all. */
  extendLastValue(start: number, end: number): void {
    const { marks, markCount } = this;
    if (marks[markCount - 2] === marks[markCount - 1]) marks[markCount - 2] = start;
    marks[markCount - 1] = end;
    this.hasFolds = true;
  }

  /** Of the field that was marked last. */
  lastName(): string {
    const [start, end] = this.marks.slice(this.markCount - 4, this.markCount - 2);
    return start < 0 ? COMMON_TEXTS[~start] : this.text(start, end);
  }

  lastValue(): string {
    return this.text(this.marks[this.markCount - 2], this.marks[this.markCount - 1]);
  }

  byte(position: number): number {
    return this.held === null ? byteAt(position - this.shift) : this.held.bytes[position];
  }

  text(start: number, end: number): string {
    if (this.held !== null) return toByteString(this.held.bytes, start, end);
    return toByteString(windowBytes, start - this.shift, end - this.shift);
  }

  /** The current line, up to a window position. */
  lineText(at: number): string {
    return this.text(this.lineStart, at + this.shift);
  }

  fault(code: ParseErrorCode, at: number, cause: string, remedy?: string): Fault {
    return new Fault(code, this.input.offsetInWindow(at), cause, remedy);
  }
}
