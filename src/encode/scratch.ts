// The scratch is one shared buffer, in which heads, chunk lines and trailers are checked and
// written before they are copied out at their exact size. It is used as a stack, because a getter
// among the headers may call a serializer, which then writes above the bytes of the outer call.
import { writeUtf8 } from '../syntax/byte-string.js';
import { BYTE_CLASSES, Byte, ByteClass, isBlank, OwnBytes } from '../syntax/bytes.js';

const enum Size {
  Usual = 256 * 1024,
  /** From this length on, the platform checks and writes a value faster than a loop. */
  LongValue = 128,
}

class Scratch {
  /** Where the next byte goes. */
  top = 0;
  buffer: ArrayBuffer = new ArrayBuffer(Size.Usual);
  bytes: Uint8Array = new OwnBytes(this.buffer);
  readonly classes: Uint16Array = BYTE_CLASSES;

  view(start: number, end: number): Uint8Array {
    return new Uint8Array(this.buffer, start, end - start);
  }

  /** Reserves `count` more bytes, and returns where they start. */
  claim(count: number): number {
    const start = this.top;
    if (start + count > this.bytes.length) this.resize(2 * (start + count));
    this.top = start + count;
    return start;
  }

  release(start: number): void {
    this.top = start;
    if (start === 0 && this.bytes.length > Size.Usual) this.resize(Size.Usual);
  }

  private resize(size: number): void {
    const written = this.view(0, this.top);
    this.buffer = new ArrayBuffer(size);
    this.bytes = new OwnBytes(this.buffer);
    this.bytes.set(written);
  }
}

// The scratch is held in a closure, because esbuild turns a top-level `const` into a `var`, which
// V8 does not treat as a constant.
export const theScratch: () => Scratch = /* @__PURE__ */ (() => {
  const scratch = new Scratch();
  return () => scratch;
})();

/**
 * Calls `use` with the position where its bytes will start in the scratch, and frees those bytes
 * when it returns or throws.
 */
export function withScratch<T>(use: (start: number) => T): T {
  const start = theScratch().top;
  try {
    return use(start);
  } finally {
    theScratch().release(start);
  }
}

export function writeBytes(bytes: Uint8Array): void {
  const start = theScratch().claim(bytes.length);
  theScratch().bytes.set(bytes, start);
}

/** Writes a byte string without checking it, so the text must already be known to be safe. */
export function writeText(text: string): void {
  const { length } = text;
  const start = theScratch().claim(length) | 0;
  const { bytes } = theScratch();
  for (let at = 0; at < length; at++) bytes[(start + at) | 0] = text.charCodeAt(at);
}

/** Writes `text` at `start`. It stops and returns false at a character that is not `allowed`. */
function writeChecked(start: number, text: string, allowed: ByteClass): boolean {
  const { bytes, classes } = theScratch();
  const { length } = text;
  for (let at = 0; at < length; at++) {
    const code = text.charCodeAt(at);
    if (code > 0xff || (classes[code & 0xff] & allowed) === 0) return false;
    bytes[(start + at) | 0] = code;
  }
  return true;
}

const UNPRINTABLE = /[^ -~]/;

function writeLong(start: number, value: string, allowed: ByteClass): boolean {
  if (UNPRINTABLE.test(value)) return writeChecked(start, value, allowed);
  return writeUtf8(value, theScratch().view(start, start + value.length)) === value.length;
}

/**
 * Writes field-name ":" SP field-value CRLF. Returns false if the line is unsafe, which means that
 * a recipient would not read back exactly this name and this value.
 */
export function writeField(name: string, value: string, allowed: ByteClass): boolean {
  const start = theScratch().claim(name.length + value.length + 4) | 0;
  const first = start + name.length + 2;
  const end = first + value.length;
  const { bytes } = theScratch();
  bytes[first - 2] = Byte.COLON;
  bytes[first - 1] = Byte.SPACE;
  bytes[end] = Byte.CR;
  bytes[end + 1] = Byte.LF;
  return (
    name.length > 0 &&
    writeChecked(start, name, ByteClass.Token) &&
    (value.length < Size.LongValue
      ? writeChecked(first, value, allowed)
      : writeLong(first, value, allowed)) &&
    // RFC 9110 §5.5: a recipient drops blanks at either end of a value.
    (end === first || !(isBlank(bytes[first]) || isBlank(bytes[end - 1])))
  );
}
