/**
 * A `Uint8Array` over an `ArrayBuffer`, as every output is. It is `Uint8Array<ArrayBuffer>`, spelt so
 * that TypeScript before 5.7 reads it too.
 */
export type Bytes = ReturnType<Uint8Array['slice']>;

export const NO_BYTES: Bytes = /* @__PURE__ */ new Uint8Array(0);

export const enum Byte {
  NUL = 0x00,
  TAB = 0x09,
  LF = 0x0a,
  CR = 0x0d,
  SPACE = 0x20,
  QUOTE = 0x22,
  PERCENT = 0x25,
  COMMA = 0x2c,
  SLASH = 0x2f,
  ZERO = 0x30,
  NINE = 0x39,
  COLON = 0x3a,
  SEMICOLON = 0x3b,
  EQUALS = 0x3d,
  QUESTION_MARK = 0x3f,
  UPPER_A = 0x41,
  UPPER_I = 0x49,
  UPPER_Z = 0x5a,
  LEFT_BRACKET = 0x5b,
  BACKSLASH = 0x5c,
  LOWER_A = 0x61,
  LOWER_F = 0x66,
  /** The bit that tells a lower-case letter from its capital. */
  CASE_BIT = 1 << 5,
}

/** Sets of bytes, one bit each in `BYTE_CLASSES`. CR and LF are in none, NUL in only the last. */
export const enum ByteClass {
  None = 0,
  /** tchar (RFC 9110 §5.6.2) */
  Token = 1,
  /** VCHAR / obs-text */
  Target = 2,
  /** VCHAR / obs-text / SP / HTAB (RFC 9110 §5.5) */
  Value = 4,
  /** Anything that can stand inside a line. */
  Line = 8,
  /** unreserved / sub-delims (RFC 3986 §3.2.2) */
  RegName = 16,
  /** Every byte that occurs in some valid Host line. */
  HostValue = 32,
  /** Every byte that occurs in some valid Content-Length line. */
  LengthValue = 64,
  /** SP / HTAB */
  Blank = 128,
  /** `Target` but for "#", and for "?" too. */
  Query = 256,
  Path = 512,
  /** `Line` and NUL. */
  LooseReason = 1024,
}

// A subclass has a map of its own, which V8 need not check at each access.
export class OwnBytes extends Uint8Array {}
class ClassTable extends Uint16Array {}

function buildByteClasses(): Uint16Array {
  const members: [ByteClass, RegExp][] = [
    [ByteClass.Token, /[!#$%&'*+\-.^_`|~0-9A-Za-z]/],
    [ByteClass.Target, /[\x21-\x7e\x80-\xff]/],
    [ByteClass.Value, /[\t\x20-\x7e\x80-\xff]/],
    [ByteClass.Line, /[^\0\r\n]/],
    [ByteClass.RegName, /[\w\-.~!$&'()*+,;=]/],
    [ByteClass.HostValue, /[\w\-.~!$&'()*+,;=%:[\] \t]/],
    [ByteClass.LengthValue, /[0-9, \t]/],
    [ByteClass.Query, /[^\0- #\x7f]/],
    [ByteClass.Path, /[^\0- #?\x7f]/],
    [ByteClass.LooseReason, /[^\r\n]/],
    [ByteClass.Blank, /[ \t]/],
  ];
  const table = new ClassTable(256);
  for (const [byteClass, pattern] of members) {
    for (let byte = 0; byte < 256; byte++) {
      if (pattern.test(String.fromCharCode(byte))) table[byte] |= byteClass;
    }
  }
  return table;
}

export const BYTE_CLASSES: Uint16Array = /* @__PURE__ */ buildByteClasses();

/** Takes a byte or a UTF-16 code unit; one above 0xFF is in no class. */
export function isIn(byteClass: ByteClass, code: number): boolean {
  return code <= 0xff && (BYTE_CLASSES[code] & byteClass) !== 0;
}

/** The first index at or after `start` whose character is not in the class. */
export function skipIn(byteClass: ByteClass, text: string, start: number): number {
  let at = start;
  while (at < text.length && isIn(byteClass, text.charCodeAt(at))) at++;
  return at;
}

/** token = 1*tchar */
export function isToken(text: string): boolean {
  return text !== '' && skipIn(ByteClass.Token, text, 0) === text.length;
}

export function isBlank(code: number): boolean {
  return code === Byte.SPACE || code === Byte.TAB;
}

export function isDigit(code: number): boolean {
  return code >= Byte.ZERO && code <= Byte.NINE;
}

/** The value of a HEXDIG, or -1. */
export function hexValue(code: number): number {
  if (code >= Byte.ZERO && code <= Byte.NINE) return code - Byte.ZERO;
  const lower = code | Byte.CASE_BIT;
  return lower >= Byte.LOWER_A && lower <= Byte.LOWER_F ? lower - Byte.LOWER_A + 10 : -1;
}
