import { Switch } from '../../message/allow.js';
import type { ParseErrorCode } from '../../message/errors.js';
import type { HeaderList } from '../../message/header-list.js';
import type { Head, Version } from '../../message/types.js';
import type { Bytes } from '../../syntax/bytes.js';
import type { Field } from '../../syntax/control-fields.js';
import type { TargetParts } from '../../syntax/target.js';
import type { Objection } from '../fault.js';
import type { Input } from '../input.js';
import type { Settings } from '../options.js';
import type { HeldText } from './held-text.js';

/** The kinds of line other than a `Field`. Their numbers lie above those of `Field`. */
export const enum Line {
  /** No line has been read yet. */
  None = 8,
  Start,
  /** An invalid line that `allow.invalidHeaderLines` dropped. */
  Dropped,
}

/** These stand in place of an index, for a field that is absent or repeated. */
export const enum FieldIndex {
  Absent = -1,
  Repeated = -2,
}

/** Builds the value of a section that has ended, from its text and from the marks in the window. */
export interface Builder<T> {
  build(section: Section, text: string): T;
}

/** What differs between reading requests and reading responses. */
export interface Side<H extends Head = Head, M = unknown> extends Builder<H> {
  /** Responses only: the method of the request that the next response answers. */
  readonly answeredMethod?: string;
  /** Requests only: the short cut for the usual head. */
  readPlain?(reading: Reading<H>): H | null;
  /** The grammar's rule for this side's start line. */
  startLine(section: Section, start: number): number;
  /** Makes the error message for a byte that stopped `startLine`. */
  readonly describe: (section: Section, code: ParseErrorCode, line: string) => Objection;
  /** Each side copies the properties by name, since a spread takes longer than parsing a small head. */
  buildMessage(head: H, body: Bytes, trailers: HeaderList): M;
}

/** What the short cut needs of the reader that calls it. */
export interface Reading<H extends Head> {
  readonly input: Input;
  readonly settings: Settings;
  readonly side: Side<H>;
  /** The short cut sets this to hand an unfinished head to the grammar. */
  section: Section | null;
}

/** What the whole lines of a head, or of a trailer section, have said so far. */
export interface Section {
  readonly settings: Settings;
  readonly input: Input;
  /** This is null for trailers. */
  readonly side: Side | null;
  /** How many bytes have been read. */
  size: number;
  /** The text so far, once the section has had to be held. */
  held: HeldText | null;
  /** How many field lines have been read, including dropped ones. */
  lineCount: number;
  /** The kind of the last whole line, which a folded line would continue. */
  lastLine: Field | Line;

  version: Version;
  status: number;
  /** The parts of a target that `checkTarget` accepted. A path with a common method needs none. */
  parts: TargetParts | null;
  /** These two are each a `FieldIndex`, or the index of the field's value in `headers.raw`. */
  host: number;
  connection: number;
  contentLength: number | null;
  codings: string[] | null;
  /** `Seen` bits. */
  seen: number;
}

export const enum Seen {
  /** A Host that is not empty. */
  HostValue = 1,
  Expect = 2,
  Fold = 4,
  /** Something that another reader could frame differently, so that the connection must end. */
  AmbiguousFraming = 8,
  /** A status line that only `looseStatusLine` admits. */
  Looseness = 16,
  /** The method is HEAD, so an answer to a fault must have no body. */
  MethodHead = 32,
}

/** A section is an object literal, because V8 does not inline a constructor of this size. */
export function openSection(settings: Settings, input: Input, side: Side | null): Section {
  return {
    settings,
    input,
    side,
    size: 0,
    held: null,
    lineCount: 0,
    lastLine: side === null ? Line.Start : Line.None,
    version: '1.1',
    status: 0,
    parts: null,
    host: FieldIndex.Absent,
    connection: FieldIndex.Absent,
    contentLength: null,
    codings: null,
    seen: 0,
  };
}

/** How many more bytes the section's size limit admits. */
export function roomIn({ side, settings, size }: Section): number {
  return (side === null ? settings.maxTrailerBytes : settings.maxHeadBytes) - size;
}

/**
 * Whether a switch is on for this section. Two never apply to trailers: chunk framing always needs CRLF,
 * and a dropped line must close the connection, which is too late once the head has been delivered.
 */
export function allows({ side, settings }: Section, name: Switch): boolean {
  const barred = side === null ? Switch.BareLf | Switch.InvalidHeaderLines : 0;
  return (settings.allow & name & ~barred) !== 0;
}
