import { Switch } from '../message/allow.js';
import { refuse } from '../message/errors.js';
import { flattenHeaders, type HeadersInput } from '../message/header-list.js';
import { equalsIgnoreCase, toByteString } from '../syntax/byte-string.js';
import { ByteClass, isToken, skipIn } from '../syntax/bytes.js';
import { Field, identifyField, isFramingField, parseConnection } from '../syntax/control-fields.js';
import { quote, quoteByte, quoteWord } from '../syntax/quote.js';
import { theScratch, writeField, writeText } from './scratch.js';

/** The class of bytes that a field value may hold under these switches. */
export function valueClass(allow: number): ByteClass {
  return allow & Switch.ControlsInValues ? ByteClass.Line : ByteClass.Value;
}

/** Writes header lines into the scratch, and notes what they say of framing and the connection. */
export class OutgoingFields {
  host: string | null = null;
  hostCount = 0;
  hasDate = false;
  /** What the Connection headers say, as `ConnectionOption` bits. */
  connection = 0;
  /** The Content-Length and Transfer-Encoding lines, for `readDeclaration`. */
  framingLines: [Field, string][] | null = null;
  private readonly start: number = theScratch().top;
  /**
   * The lines that have an invalid name or value. They are refused only in `close`, because
   * `replace` may still remove one.
   */
  private unsafeLines: [string, string][] | null = null;

  constructor(
    private readonly keepsFraming: boolean,
    private readonly allowed: ByteClass,
  ) {}

  push(name: string, value: string): void {
    const field = identifyField(name);
    if (field === Field.Other) this.hasDate ||= equalsIgnoreCase(name, 'Date');
    else if (field === Field.Connection) this.connection |= parseConnection(value);
    else if (field === Field.Host) {
      this.host = value;
      this.hostCount++;
    } else if (isFramingField(field)) {
      if (!this.keepsFraming) return;
      this.framingLines ??= [];
      this.framingLines.push([field, value]);
    }
    this.write(name, value);
  }

  private write(name: string, value: string): void {
    const start = theScratch().top;
    if (writeField(name, value, this.allowed)) return;
    // The write stopped at a bad character, so the rest of the line is old bytes of the scratch.
    // Take the line back, and leave its name with an empty value, so that `replace` finds its
    // place.
    theScratch().top = start;
    if (isToken(name)) writeField(name, '', this.allowed);
    this.unsafeLines ??= [];
    this.unsafeLines.push([name, value]);
  }

  /** Ends the head with its blank line, or throws if any line was invalid. */
  close(): void {
    if (this.unsafeLines?.length) refuseField(...this.unsafeLines[0], this.allowed);
    writeText('\r\n');
  }

  /**
   * Sets the first line of a framing field to `value`, and drops its other lines. If `value` is
   * `''`, it drops them all.
   */
  replace(field: Field, value: string): void {
    this.unsafeLines &&= this.unsafeLines.filter(([name]) => identifyField(name) !== field);
    const values = [value];
    this.rewrite(field, () => values.pop() ?? '');
  }

  /**
   * Passes the value of each line of `field` through `change`, and drops a line that becomes `''`.
   */
  rewrite(field: Field, change: (value: string) => string): void {
    const scratch = theScratch();
    const lines = toByteString(scratch.bytes, this.start, scratch.top).split('\r\n');
    scratch.top = this.start;
    for (const line of lines.slice(0, -1)) {
      const [name] = line.split(':', 1);
      if (identifyField(name) !== field) writeText(`${line}\r\n`);
      else {
        const value = change(line.slice(name.length + 2));
        if (value !== '') this.write(name, value);
      }
    }
  }
}

function refuseField(name: string, value: string, allowed: ByteClass): never {
  if (!isToken(name))
    refuse('invalid-header-name', `header name ${quoteWord(name)} is not a token`);
  const at = skipIn(allowed, value, 0);
  const code = value.charCodeAt(at);
  const remedy = code > 0xff ? '; encode such text, as with encodeURIComponent or encodeUtf8' : '';
  const problem =
    at < value.length
      ? `has ${quoteByte(code)} at index ${at}${remedy}`
      : 'starts or ends with a blank; trim it';
  refuse('invalid-header-value', `the value of ${quote(name)} ${problem}`);
}

export interface Trailers {
  readonly lines: readonly string[];
  readonly allowed: ByteClass;
}

const NO_TRAILERS: readonly string[] = [];

/**
 * Returns the trailers as a flat list of names and values. RFC 9110 §6.5.1: a field that frames the
 * message cannot be a trailer.
 */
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
export function writeTrailers({ lines, allowed }: Trailers): void {
  writeText('0\r\n');
  for (let at = 0; at < lines.length; at += 2) {
    if (!writeField(lines[at], lines[at + 1], allowed))
      refuseField(lines[at], lines[at + 1], allowed);
  }
  writeText('\r\n');
}
