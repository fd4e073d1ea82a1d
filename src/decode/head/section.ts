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

/** What stands before a line, if not a `Field`. The numbers go on from those. */
export const enum Line {
  None = 8,
  Start,
  Dropped,
}

export const enum Place {
  Nowhere = -1,
  Several = -2,
}

/** Makes a value of a section that has ended, given its text. Its marks are in the window. */
export interface Builder<T> {
  build(section: Section, text: string): T;
}

/** What differs between reading requests and reading responses. */
export interface Side<H extends Head = Head, M = unknown> extends Builder<H> {
  /** Responses only: the method of the request that the next response answers. */
  readonly answeredMethod?: string;
  /** Requests only: the short cut for the usual head. */
  readPlain?(reading: Reading<H>): H | null;
  /** The rule of the grammar. */
  startLine(section: Section, start: number): number;
  /** Words for a byte that stopped that rule. */
  readonly describe: (section: Section, code: ParseErrorCode, line: string) => Objection;
  /** Spelt out on both sides, because a spread takes longer than parsing a small head. */
  buildMessage(head: H, body: Bytes, trailers: HeaderList): M;
}

/** What the short cut needs of the reader that calls it. */
export interface Reading<H extends Head> {
  readonly input: Input;
  readonly settings: Settings;
  readonly side: Side<H>;
  /** Of a head that the grammar has begun, and that is not yet whole. */
  section: Section | null;
}

/** What the whole lines of a head, or of a trailer section, have said so far. */
export interface Section {
  readonly settings: Settings;
  readonly input: Input;
  /** Trailers have none. */
  readonly side: Side | null;
  /** The bytes read. */
  size: number;
  /** The text, if it did not all come at once. */
  held: HeldText | null;
  /** Field lines, dropped ones too. */
  lineCount: number;
  /** What a folded line would continue. */
  lastLine: Field | Line;

  version: Version;
  status: number;
  /** Of a target that is in a form for its method, but may be more than a path and query. */
  parts: TargetParts | null;
  /** A `Place`, or the index of the field's value among the names and values. */
  host: number;
  connection: number;
  contentLength: number | null;
  codings: string[] | null;
  /** `Seen` bits. */
  seen: number;
}

export const enum Seen {
  HostValue = 1,
  Expect = 2,
  Fold = 4,
  /** Something that another reader could frame differently, so that the connection must end. */
  Doubt = 8,
  /** A status line that only `looseStatusLine` admits. */
  Looseness = 16,
  /** The method is HEAD, so an answer to a fault must have no body. */
  MethodHead = 32,
}

/** A literal, because V8 does not inline a constructor of this size. */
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
    host: Place.Nowhere,
    connection: Place.Nowhere,
    contentLength: null,
    codings: null,
    seen: 0,
  };
}

/** How many more bytes the limit admits. */
export function roomIn({ side, settings, size }: Section): number {
  return (side === null ? settings.maxTrailerBytes : settings.maxHeadBytes) - size;
}

/** Trailers end a chunked body, and come after the head has said whether the connection stays. */
export function allows({ side, settings }: Section, name: Switch): boolean {
  const barred = side === null ? Switch.BareLf | Switch.InvalidHeaderLines : 0;
  return (settings.allow & name & ~barred) !== 0;
}
