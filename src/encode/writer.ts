// Each function writes into `out` at `start`, and returns the position after its last byte.
import { refuse } from '../message/errors.js';
import { expected, isBytes } from '../syntax/arguments.js';
import { writeUtf8 } from '../syntax/byte-string.js';
import { BYTE_CLASSES, Byte, ByteClass, isBlank, skipIn } from '../syntax/bytes.js';
import { quote, quoteByte } from '../syntax/quote.js';
import type { BodyInput, EncodeOptions } from './inputs.js';
import type { Plan } from './plan.js';

const classes: Uint16Array = BYTE_CLASSES;

const CRLF_SIZE = 2;
const COLON_SPACE_SIZE = 2;
/** Up to this length, a loop writes ASCII faster than a call of the TextEncoder. */
const SHORT_TEXT = 32;
const NON_ASCII = /[^\0-\x7f]/;

export function allocateOutput(size: number, allocate: EncodeOptions['allocate']): Uint8Array {
  if (allocate === undefined || size === 0) return new Uint8Array(size);
  const out = allocate(size);
  if (!isBytes(out)) throw new TypeError(expected('allocate', 'a Uint8Array in return', out));
  if (out.length < size) throw new RangeError(expected('allocate', `${size} bytes`, out.length));
  return out.length === size ? out : out.subarray(0, size);
}

/** As TextEncoder counts: a lone surrogate becomes U+FFFD, which takes three bytes. */
function utf8Length(text: string): number {
  if (!NON_ASCII.test(text)) return text.length;
  let length = 0;
  for (let at = 0; at < text.length; at++) {
    const point = text.codePointAt(at) as number;
    if (point > 0xffff) at++;
    length += point < 0x80 ? 1 : point < 0x800 ? 2 : point <= 0xffff ? 3 : 4;
  }
  return length;
}

export function bodySize(body: BodyInput): number {
  if (typeof body === 'string') return utf8Length(body);
  if (!isBytes(body)) throw new TypeError(expected('body', 'a Uint8Array or a string', body));
  return body.length;
}

export function writeBody(out: Uint8Array, start: number, body: BodyInput, size: number): number {
  if (size === 0) return start;
  if (typeof body !== 'string') out.set(body, start);
  else if (size === body.length && size <= SHORT_TEXT) writeText(out, start, body);
  else writeUtf8(body, out.subarray(start));
  return start + size;
}

/** For a byte string that is known to be safe. */
export function writeText(out: Uint8Array, start: number, text: string): number {
  const { length } = text;
  for (let at = 0; at < length; at++) out[start + at] = text.charCodeAt(at);
  return start + length;
}

function writeCrlf(out: Uint8Array, start: number): number {
  out[start] = Byte.CR;
  out[start + 1] = Byte.LF;
  return start + CRLF_SIZE;
}

/**
 * Checks and writes in one pass, and returns whether every character was allowed. Taking two at a
 * step halves V8's checks on `out`; the last character of an odd length is taken twice.
 */
function writeChecked(out: Uint8Array, start: number, text: string, allowed: ByteClass): boolean {
  const last = text.length - 1;
  for (let at = 0; at <= last; at += 2) {
    const next = at < last ? at + 1 : at;
    const first = text.charCodeAt(at);
    const second = text.charCodeAt(next);
    if ((first | second) > 0xff || (classes[first] & classes[second] & allowed) === 0) return false;
    out[start + at] = first;
    out[start + next] = second;
  }
  return true;
}

function refuseValue(name: string, value: string): never {
  const at = skipIn(ByteClass.Value, value, 0);
  const subject = `the value of ${quote(name)}`;
  if (at === value.length)
    refuse('invalid-header-value', `${subject} starts or ends with a blank; trim it`);
  const code = value.charCodeAt(at);
  const remedy = code > 0xff ? '; encode such text, as with encodeURIComponent or encodeUtf8' : '';
  refuse('invalid-header-value', `${subject} has ${quoteByte(code)} at index ${at}${remedy}`);
}

/** field-name ":" SP field-value CRLF */
function writeField(out: Uint8Array, start: number, name: string, value: string): number {
  if (name === '' || !writeChecked(out, start, name, ByteClass.Token)) {
    refuse('invalid-header-name', `header name ${quote(name)} is not a token`);
  }
  const colon = start + name.length;
  out[colon] = Byte.COLON;
  out[colon + 1] = Byte.SPACE;
  const first = colon + COLON_SPACE_SIZE;
  const end = first + value.length;
  const isSafe = writeChecked(out, first, value, ByteClass.Value);
  // RFC 9110 §5.5: a reader drops blanks at either end, and so would get another value.
  if (!isSafe || (end > first && (isBlank(out[first]) || isBlank(out[end - 1])))) {
    refuseValue(name, value);
  }
  return writeCrlf(out, end);
}

/** A first line, field lines and a blank line: the shape of a head, and of the last chunk. */
function sectionSize(firstLine: string, lines: readonly string[]): number {
  let size = firstLine.length + 2 * CRLF_SIZE;
  for (let at = 0; at < lines.length; at += 2) {
    size += lines[at].length + COLON_SPACE_SIZE + lines[at + 1].length + CRLF_SIZE;
  }
  return size;
}

function writeSection(
  out: Uint8Array,
  start: number,
  firstLine: string,
  lines: readonly string[],
): number {
  let end = writeCrlf(out, writeText(out, start, firstLine));
  for (let at = 0; at < lines.length; at += 2) end = writeField(out, end, lines[at], lines[at + 1]);
  return writeCrlf(out, end);
}

export function headSize(plan: Plan): number {
  return sectionSize(plan.startLine, plan.fields.lines);
}

export function writeHead(out: Uint8Array, plan: Plan): number {
  return writeSection(out, 0, plan.startLine, plan.fields.lines);
}

export function lastChunkSize(trailers: readonly string[]): number {
  return sectionSize('0', trailers);
}

/** last-chunk trailer-section CRLF */
export function writeLastChunk(
  out: Uint8Array,
  start: number,
  trailers: readonly string[],
): number {
  return writeSection(out, start, '0', trailers);
}

export function chunkSizeLine(size: number): string {
  return `${size.toString(16)}\r\n`;
}

/** No data makes no chunk, since one of size 0 would end the body. */
export function chunkSize(size: number): number {
  return size === 0 ? 0 : chunkSizeLine(size).length + size + CRLF_SIZE;
}

/** chunk = chunk-size CRLF chunk-data CRLF */
export function writeChunk(out: Uint8Array, start: number, data: BodyInput, size: number): number {
  if (size === 0) return start;
  return writeCrlf(out, writeBody(out, writeText(out, start, chunkSizeLine(size)), data, size));
}
