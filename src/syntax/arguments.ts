import type { Bytes } from './bytes.js';
import { quoteWord } from './quote.js';

/** Inside a `for in`, V8 answers this form without a lookup. */
export const hasOwn: (name: string) => boolean = Object.prototype.hasOwnProperty;

/** A string in the wrong place may be a whole message or field, so its text is not shown. */
export function describe(value: unknown): string {
  if (typeof value === 'string' || typeof value === 'function') return `a ${typeof value}`;
  if (typeof value !== 'object' || value === null) return String(value);
  return Object.prototype.toString.call(value).slice('[object '.length, -1);
}

/** The text of a TypeError or RangeError. */
export function expected(name: string, wanted: string, got: unknown): string {
  return `${name}: expected ${wanted}, got ${describe(got)}`;
}

/** The same where a string is due, so that its first word has to be shown. */
export function expectedWord(name: string, wanted: string, got: unknown): string {
  return `${name}: expected ${wanted}, got ${typeof got === 'string' ? quoteWord(got) : describe(got)}`;
}

/** `instanceof` alone would refuse an array from another realm. */
export function isBytes(value: unknown): value is Uint8Array {
  return (
    value instanceof Uint8Array ||
    (ArrayBuffer.isView(value) && (value as Uint8Array)[Symbol.toStringTag] === 'Uint8Array')
  );
}

/** Web APIs refuse a resizable buffer as they do a shared one, so it counts too. */
export function isShared(buffer: ArrayBufferLike & { resizable?: boolean }): boolean {
  return buffer[Symbol.toStringTag] === 'SharedArrayBuffer' || buffer.resizable === true;
}

/** The array itself, or a copy if it lies in shared memory, which most web APIs refuse. */
export function unshared(bytes: Uint8Array): Bytes {
  return isShared(bytes.buffer) ? new Uint8Array(bytes) : (bytes as Bytes);
}

export function checkBytes(name: string, value: unknown): void {
  if (!isBytes(value)) throw new TypeError(expected(name, 'a Uint8Array', value));
}

export function checkString(name: string, value: unknown): string {
  if (typeof value !== 'string') throw new TypeError(expected(name, 'a string', value));
  return value;
}

export function checkBoolean(name: string, value: unknown): boolean {
  if (typeof value !== 'boolean') throw new TypeError(expected(name, 'true or false', value));
  return value;
}

export function checkFunction<F>(name: string, value: F): F {
  if (value === undefined || typeof value === 'function') return value;
  throw new TypeError(expected(name, 'a function', value));
}

export function checkObject(name: string, value: unknown): void {
  if (typeof value !== 'object' || value === null) {
    throw new TypeError(expected(name, 'an object', value));
  }
}
