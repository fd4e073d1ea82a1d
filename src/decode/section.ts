import type { ParseErrorCode } from '../message/errors.js';
import type { Version } from '../message/types.js';
import { toByteString } from '../syntax/byte-string.js';
import { ByteClass } from '../syntax/bytes.js';
import type { Field } from '../syntax/control-fields.js';
import type { TargetParts } from '../syntax/target.js';
import type { ByteBuffer } from './byte-buffer.js';
import { Fault } from './fault.js';
import type { Settings } from './options.js';
import { windowBytes } from './window.js';

/** What the scanner expects next. It can stop and resume at any byte. */
export const enum Step {
  MessageStart,
  Method,
  Target,
  Version,
  Status,
  Reason,
  /** The first of the steps that `scanFieldLines` takes. */
  LineStart,
  Name,
  BlanksAfterName,
  Value,
  LineEnd,
  LineFeed,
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

/** A head or a trailer section, from its first byte to its blank line. */
export class Section {
  step: Step;
  /** Bytes read before the window's current run. */
  size = 0;
  /** Where that run starts in the window. */
  runStart = 0;
  /** Entries in `marks` that are not yet strings. */
  markCount = 0;
  fieldCount = 0;

  /** The current line's window position. It lies before the run when `held` has its start. */
  lineStart = 0;
  held: ByteBuffer | null = null;
  kind: LineKind = Line.Start;
  valueClass: ByteClass = ByteClass.Value;
  // The parts of the current line, counted from its start.
  nameEnd = 0;
  valueStart = 0;
  valueEnd = 0;

  // What the start line said. In a response, `method` is that of the request it answers.
  version: Version = '1.1';
  method = '';
  target = '';
  targetParts: TargetParts | null = null;
  status = 0;
  reason = '';

  // What the field lines said.
  readonly fields: string[] = [];
  /** The kind of the last field line: the one that a folded line would continue. */
  lastField: LineKind = Line.Start;
  host: string | null = null;
  contentLength: number | null = null;
  codings: string[] | null = null;
  connection = '';
  expect = '';
  offersUpgrade = false;
  /** Something was admitted that another reader could frame differently. */
  mustClose = false;

  constructor(
    readonly settings: Settings,
    /** The stream offset of the first byte. */
    readonly start: number,
    readonly isTrailer: boolean,
  ) {
    this.step = isTrailer ? Step.LineStart : Step.MessageStart;
  }

  /** The stream offset of a window position. */
  offsetOf(at: number): number {
    return this.start + this.size + (at - this.runStart);
  }

  /** The current line, up to a window position. */
  lineText(at: number): string {
    const text = toByteString(windowBytes, Math.max(this.lineStart, this.runStart), at);
    const { held } = this;
    if (held === null || this.lineStart >= this.runStart) return text;
    return toByteString(held.bytes, 0, held.length) + text;
  }

  fault(code: ParseErrorCode, at: number, cause: string, remedy?: string): Fault {
    return new Fault(code, this.offsetOf(at), cause, remedy);
  }
}
