import { refuse } from '../message/errors.js';
import { flattenHeaders, type HeadersInput, walkHeaders } from '../message/header-list.js';
import { toByteString } from '../syntax/byte-string.js';
import { ByteClass, isToken, skipIn } from '../syntax/bytes.js';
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
import { quote, quoteByte } from '../syntax/quote.js';
import { theScratch, writeField, writeText } from './scratch.js';

/** Writes header lines into the scratch, and notes what they say of framing and the connection. */
export class OutgoingFields {
  host: string | null = null;
  hostCount = 0;
  contentLength: number | null = null;
  codings: string[] | null = null;
  /** The Transfer-Encoding lines as one value, empty members and all. */
  transferEncoding: string | null = null;
  /** `ConnectionOption` bits. */
  connection = 0;
  private readonly start: number = theScratch().top;
  // Both wait for the end of the walk, so that the fault reported does not depend on the lines' order.
  private framingLines: [Field, string][] | null = null;
  private unsafeLines: [string, string][] | null = null;

  constructor(private readonly keepsFraming: boolean) {}

  /** Takes the caller's headers. */
  take(headers: HeadersInput): void {
    walkHeaders(headers, this);
    if (this.framingLines !== null) this.noteFraming(this.framingLines);
  }

  push(name: string, value: string): void {
    const field = identifyField(name);
    if (field === Field.Connection) this.connection |= parseConnection(value);
    else if (field === Field.Host) {
      this.host = value;
      this.hostCount++;
    } else if (isFramingField(field)) {
      if (!this.keepsFraming) return;
      this.framingLines ??= [];
      this.framingLines.push([field, value]);
    }
    if (writeField(name, value)) return;
    this.unsafeLines ??= [];
    this.unsafeLines.push([name, value]);
  }

  /** Ends the head. */
  close(): void {
    if (this.unsafeLines?.length) refuseField(...this.unsafeLines[0]);
    writeText('\r\n');
  }

  /** Gives the first line of a field this value, or with null drops it, and drops any others. */
  replace(field: Field, value: string | null): void {
    const scratch = theScratch();
    const text = toByteString(scratch.bytes, this.start, scratch.top);
    scratch.top = this.start;
    let owed = value;
    for (const line of text.split('\r\n').slice(0, -1)) {
      const [name] = line.split(':', 1);
      if (identifyField(name) !== field) writeText(`${line}\r\n`);
      else if (owed !== null) {
        writeField(name, owed);
        owed = null;
      }
    }
    this.unsafeLines &&= this.unsafeLines.filter(([name]) => identifyField(name) !== field);
  }

  private noteFraming(lines: [Field, string][]): void {
    let lengthCount = 0;
    for (const [field, value] of lines) {
      if (field === Field.ContentLength) lengthCount += this.noteLengths(value);
      else this.noteCodings(value);
    }
    // RFC 9110 §8.6: a parsed response may repeat its length, but it must be sent on once.
    if (lengthCount > 1) this.replace(Field.ContentLength, String(this.contentLength));
    const { codings } = this;
    if (codings === null) return;
    if (lengthCount > 0) {
      refuse(
        'conflicting-framing',
        'both Content-Length and Transfer-Encoding are set; remove one',
      );
    }
    if (codings.length === 0 || codings.indexOf('chunked') !== codings.lastIndexOf('chunked')) {
      refuse('invalid-transfer-encoding', 'Transfer-Encoding must name a coding, and chunked once');
    }
  }

  /** Returns how many lengths the value lists. */
  private noteLengths(value: string): number {
    const members = parseLength(value) >= 0 ? [value] : splitTokens(value);
    for (const member of members) {
      const length = parseLength(member);
      const earlier = this.contentLength ?? length;
      if (length < 0 || length > Number.MAX_SAFE_INTEGER) {
        refuse('invalid-content-length', `Content-Length ${quote(value)} is not a number`);
      }
      if (earlier !== length) {
        refuse('invalid-content-length', `Content-Length is both ${earlier} and ${length}`);
      }
      this.contentLength = length;
    }
    return members.length;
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
}

function refuseField(name: string, value: string): never {
  if (!isToken(name)) refuse('invalid-header-name', `header name ${quote(name)} is not a token`);
  const at = skipIn(ByteClass.Value, value, 0);
  const code = value.charCodeAt(at);
  const remedy = code > 0xff ? '; encode such text, as with encodeURIComponent or encodeUtf8' : '';
  const problem =
    at < value.length
      ? `has ${quoteByte(code)} at index ${at}${remedy}`
      : 'starts or ends with a blank; trim it';
  refuse('invalid-header-value', `the value of ${quote(name)} ${problem}`);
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

/** last-chunk trailer-section CRLF */
export function writeTrailers(lines: readonly string[]): void {
  writeText('0\r\n');
  for (let at = 0; at < lines.length; at += 2) {
    if (!writeField(lines[at], lines[at + 1])) refuseField(lines[at], lines[at + 1]);
  }
  writeText('\r\n');
}
