import { refuse } from '../message/errors.js';
import { flattenHeaders, type HeadersInput } from '../message/header-list.js';
import {
  Field,
  identifyField,
  isFramingField,
  parseCoding,
  parseConnection,
  parseLength,
  splitTokens,
} from '../syntax/control-fields.js';
import { splitList } from '../syntax/list.js';
import { quote } from '../syntax/quote.js';

/** The header lines to write, and what the caller's own said about framing and the connection. */
export class OutgoingFields {
  /** Name, value, and so on. Their bytes are checked as they are written. */
  lines: string[];
  host: string | null = null;
  hostCount = 0;
  contentLength: number | null = null;
  codings: string[] | null = null;
  /** The Transfer-Encoding lines as one value, empty members and all. */
  transferEncoding: string | null = null;
  /** `ConnectionOption` bits. */
  connection = 0;

  constructor(headers: HeadersInput | undefined, keepsFraming: boolean) {
    this.lines = headers === undefined ? [] : flattenHeaders(headers);
    if (!keepsFraming) this.remove(isFramingField);
    const { lines } = this;
    let lengthCount = 0;
    for (let at = 0; at < lines.length; at += 2) {
      const field = identifyField(lines[at]);
      if (field === Field.Other) continue;
      const value = lines[at + 1];
      if (field === Field.Connection) this.connection |= parseConnection(value);
      else if (field === Field.ContentLength) lengthCount += this.noteLengths(value);
      else if (field === Field.TransferEncoding) this.noteCodings(value);
      else if (field === Field.Host) {
        this.host = value;
        this.hostCount++;
      }
    }
    if (lengthCount > 1) this.keepOneLength();
    if (this.codings !== null) this.checkCodings(this.codings);
  }

  add(name: string, value: string): void {
    this.lines.push(name, value);
  }

  removeTransferEncoding(): void {
    this.remove((field) => field === Field.TransferEncoding);
    this.codings = null;
  }

  private remove(isUnwanted: (field: Field, at: number) => boolean): void {
    this.lines = this.lines.filter((_, index, lines) => {
      const at = index - (index % 2);
      return !isUnwanted(identifyField(lines[at]), at);
    });
  }

  /** Returns how many lengths the value lists. */
  private noteLengths(value: string): number {
    const members = parseLength(value) >= 0 ? [value] : splitTokens(value);
    for (const member of members) {
      const length = parseLength(member);
      if (length < 0 || length > Number.MAX_SAFE_INTEGER) {
        refuse('invalid-content-length', `Content-Length ${quote(value)} is not a number of bytes`);
      }
      if (this.contentLength !== null && this.contentLength !== length) {
        refuse(
          'invalid-content-length',
          `Content-Length is both ${this.contentLength} and ${length}`,
        );
      }
      this.contentLength = length;
    }
    return members.length;
  }

  /** RFC 9110 §8.6: a parsed response may repeat its length, but it must be sent on once. */
  private keepOneLength(): void {
    const first = this.lines.findIndex(
      (name, at) => at % 2 === 0 && identifyField(name) === Field.ContentLength,
    );
    this.lines[first + 1] = String(this.contentLength);
    this.remove((field, at) => field === Field.ContentLength && at > first);
  }

  private noteCodings(value: string): void {
    this.transferEncoding = this.codings === null ? value : `${this.transferEncoding},${value}`;
    this.codings ??= [];
    for (const member of splitList(value)) {
      const coding = parseCoding(member);
      if (coding === null || coding === 'identity') {
        refuse('invalid-transfer-encoding', `${quote(member)} is not a transfer coding`);
      }
      this.codings.push(coding);
    }
  }

  private checkCodings(codings: string[]): void {
    if (this.contentLength !== null) {
      refuse(
        'conflicting-framing',
        'both Content-Length and Transfer-Encoding are set; remove one',
      );
    }
    if (codings.length === 0 || codings.indexOf('chunked') !== codings.lastIndexOf('chunked')) {
      refuse(
        'invalid-transfer-encoding',
        'Transfer-Encoding must name a coding, and chunked once at most',
      );
    }
  }
}

const NO_TRAILERS: readonly string[] = [];

/** RFC 9110 §6.5.1: fields that frame a message cannot come after it. */
export function flattenTrailers(trailers: HeadersInput | undefined): readonly string[] {
  if (trailers === undefined) return NO_TRAILERS;
  const lines = flattenHeaders(trailers);
  for (let at = 0; at < lines.length; at += 2) {
    if (isFramingField(identifyField(lines[at]))) {
      refuse('forbidden-trailer', `${lines[at]} cannot be a trailer`);
    }
  }
  return lines;
}
