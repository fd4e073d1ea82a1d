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

export function unknownOption(name: string, known: readonly string[]): TypeError {
  return new TypeError(`unknown option ${quoteWord(name)}; expected one of ${known.join(', ')}`);
}

/** A misspelt option must not pass in silence. */
export function checkOptions(options: object, known: readonly string[]): void {
  checkObject('options', options);
  for (const name in options) if (!known.includes(name)) throw unknownOption(name, known);
}

/** An object of a class may have methods named as options, such as `copy`. Only these can be functions. */
const CALLBACKS = /^(allocate|clock|on[A-Z].*)$/;

/**
 * A copy of an options object, with those of the `known` options that it inherits. The copy has no
 * prototype, so that what a polluted `Object.prototype` holds does not count.
 */
export function flattenOptions<T extends object>(options: T, known: readonly string[]): T {
  checkObject('options', options);
  const flat: T = Object.assign(Object.create(null), options);
  let holder: object | null = Object.getPrototypeOf(options);
  // The chain ends at `Object.prototype`, which this test also finds in another realm.
  while (holder && !hasOwn.call(holder, 'isPrototypeOf')) {
    for (const name of known as readonly (keyof T & string)[]) {
      const value = hasOwn.call(holder, name) ? options[name] : undefined;
      if (value !== undefined && (typeof value !== 'function' || CALLBACKS.test(name)))
        flat[name] = value;
    }
    holder = Object.getPrototypeOf(holder);
  }
  return flat;
}

/**
 * As `flattenOptions`, for a hot path that reads only own properties. It spares the copy for a plain
 * object, and for one that has been flattened already.
 */
export function withInherited<T extends object>(options: T, known: () => readonly string[]): T {
  const prototype = Object.getPrototypeOf(options) ?? Object.prototype;
  return prototype === Object.prototype ? options : flattenOptions(options, known());
}
