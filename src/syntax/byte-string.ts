// A byte string has one UTF-16 code unit per byte, so any bytes round-trip through it.
import { Byte, type Bytes, isBlank } from './bytes.js';

type Conversion = (this: Uint8Array, start: number, end: number) => string;

const utf8Decoder: TextDecoder = /* @__PURE__ */ new TextDecoder();
const utf8Encoder: TextEncoder = /* @__PURE__ */ new TextEncoder();

/** Few enough arguments for any engine's stack. */
const APPLY_LIMIT = 4096;

export function fromCodeUnits(units: Uint8Array | Uint16Array): string {
  let text = '';
  for (let at = 0; at < units.length; at += APPLY_LIMIT) {
    text += Reflect.apply(String.fromCharCode, null, units.subarray(at, at + APPLY_LIMIT));
  }
  return text;
}

/** `TextDecoder('latin1')` is windows-1252, so only ASCII can take the decoder's fast route. */
const portableConversion: Conversion = function (start, end) {
  const bytes = this.subarray(start, end);
  const ascii = utf8Decoder.decode(bytes);
  return ascii.length === bytes.length && !ascii.includes('\ufffd') ? ascii : fromCodeUnits(bytes);
};

/** Buffer's conversion takes half the time. It is undocumented, so it has to pass a trial. */
function chooseConversion(): Conversion {
  try {
    const host = globalThis as unknown as { Buffer: { prototype: { latin1Slice: Conversion } } };
    const native = host.Buffer.prototype.latin1Slice;
    if (native.call(Uint8Array.of(0, 0x80, 0xff, 0), 1, 3) === '\x80\xff') return native;
  } catch {
    // This runtime has no Buffer, or one that does not convert a plain Uint8Array.
  }
  return portableConversion;
}

const convert: Conversion = /* @__PURE__ */ chooseConversion();

export function toByteString(bytes: Uint8Array, start: number, end: number): string {
  return convert.call(bytes, start, end);
}

export function fromByteString(text: string): Bytes {
  const bytes = new Uint8Array(text.length);
  for (let at = 0; at < text.length; at++) bytes[at] = text.charCodeAt(at);
  return bytes;
}

export function toUtf8(text: string): Uint8Array {
  const bytes = utf8Encoder.encode(text);
  // Bun 1.3 writes a zero for the last character of a long joined string, if only that is not ASCII.
  const isSpoilt = bytes.length === text.length && text.charCodeAt(text.length - 1) > 0x7f;
  if (!isSpoilt) return bytes;
  const room = new Uint8Array(3 * text.length);
  return room.slice(0, writeUtf8(text, room));
}

export function toUtf8ByteString(text: string): string {
  const bytes = toUtf8(text);
  return toByteString(bytes, 0, bytes.length);
}

/** Writes the whole text, for which the target must have room. Returns how many bytes it wrote. */
export function writeUtf8(text: string, target: Uint8Array): number {
  let { read, written } = utf8Encoder.encodeInto(text, target);
  if (read === text.length) return written;
  // Node 26 can stop short in a target of just the right size (nodejs/node#65994).
  // A stop inside a surrogate pair has spoilt that character, so then the text is begun again.
  if ((text.codePointAt(read - 1) as number) > 0xffff) read = written = 0;
  const rest = utf8Encoder.encode(text.slice(read));
  target.set(rest, written);
  return written + rest.length;
}

/** Slices without the blanks at either end. `trim` would take the byte 0xA0 too. */
export function sliceTrimmed(text: string, start: number, end: number): string {
  let from = start;
  let to = end;
  while (from < to && isBlank(text.charCodeAt(from))) from++;
  while (to > from && isBlank(text.charCodeAt(to - 1))) to--;
  return text.slice(from, to);
}

function toLowerAscii(code: number): number {
  return code >= Byte.UPPER_A && code <= Byte.UPPER_Z ? code | Byte.CASE_BIT : code;
}

/** Folds ASCII only: `toLowerCase` would equate the Kelvin sign with k. */
export function equalsIgnoreCase(left: string, right: string): boolean {
  if (left.length !== right.length) return false;
  if (left === right) return true;
  for (let at = 0; at < left.length; at++) {
    if (toLowerAscii(left.charCodeAt(at)) !== toLowerAscii(right.charCodeAt(at))) return false;
  }
  return true;
}

/** Two hex digits, or more for a code unit above 0xFF. */
export function toHex(code: number): string {
  return code.toString(16).toUpperCase().padStart(2, '0');
}

/** RFC 3986 §2.1, for each byte of a byte string that the global pattern matches. */
export function percentEncode(text: string, unsafe: RegExp): string {
  return text.replace(unsafe, (byte) => `%${toHex(byte.charCodeAt(0))}`);
}
