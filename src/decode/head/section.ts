import { Switch } from '../../message/allow.js';
import type { HeaderList } from '../../message/header-list.js';
import type { Head, Version } from '../../message/types.js';
import type { Field } from '../../syntax/control-fields.js';
import type { TargetParts } from '../../syntax/target.js';
import type { Objection } from '../fault.js';
import type { Settings } from '../options.js';
import type { CutLine } from './cut-line.js';

/** The kinds of line that are not a field. The numbers go on from those of `Field`. */
export const enum Line {
  None = 8,
  Start,
  Folded,
  Dropped,
}

/** What differs between reading requests and reading responses. */
export interface Side<H extends Head = Head, M = unknown> {
  /** Responses only: the method of the request that the next response answers. */
  readonly answeredMethod?: string;
  /** The rule of the grammar. */
  startLine(section: Section, start: number): number;
  /** Takes note of the method and target, or of the reason. */
  noteStartLine(section: Section, method: string, text: string): Objection | null;
  /** `end` is the stream offset after the head. */
  buildHead(section: Section, end: number): H;
  /** Spelt out on both sides, because a spread takes longer than parsing a small head. */
  buildMessage(head: H, body: Uint8Array, trailers: HeaderList): M;
}

/** What the whole lines of a head, or of a trailer section, have said so far. */
export class Section {
  /** Name, value, and so on. */
  fields: string[] | null = null;
  cut: CutLine | null = null;
  /** Field lines, dropped ones too. */
  lineCount = 0;
  /** What a folded line would continue. */
  lastLine: Field | Line;
  private readonly allow: number;

  // The start line. In a response, `target` is the reason.
  method = '';
  target = '';
  parts: TargetParts | null = null;
  version: Version = '1.1';
  status = 0;

  // The control fields.
  host: string | null = null;
  connection = '';
  hasExpect = false;
  contentLength: number | null = null;
  codings: string[] | null = null;
  /** Something was admitted that another reader could frame differently. */
  mustClose = false;

  /** `start` is the stream offset of the first byte. Trailers have no side. */
  constructor(
    readonly settings: Settings,
    readonly start: number,
    readonly side: Side | null,
  ) {
    this.lastLine = side === null ? Line.Start : Line.None;
    // Trailers end a chunked body, and come after the head has said whether the connection stays.
    this.allow =
      settings.allow & (side === null ? ~(Switch.BareLf | Switch.InvalidHeaderLines) : -1);
  }

  get isTrailer(): boolean {
    return this.side === null;
  }

  /** Empty lines before a message do not begin it. */
  get hasBegun(): boolean {
    return this.lastLine !== Line.None || (this.cut !== null && this.cut.length > 0);
  }

  /** The stream offset of the first byte that is past the limit. */
  get limit(): number {
    const { settings } = this;
    return this.start + (this.isTrailer ? settings.maxTrailerBytes : settings.maxHeadBytes);
  }

  allows(name: Switch): boolean {
    return (this.allow & name) !== 0;
  }
}
