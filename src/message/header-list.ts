import { checkObject, checkString, expected, hasOwn } from '../syntax/arguments.js';
import { equalsIgnoreCase } from '../syntax/byte-string.js';
import { isToken } from '../syntax/bytes.js';
import { COMMON_NAMES } from '../syntax/common-names.js';
import { quoteWord } from '../syntax/quote.js';

/**
 * Pairs (a `HeaderList`, `Headers`, `Map` or array), or a record. In a record, an array gives one
 * line per member and `undefined` gives none.
 *
 * A record whose `raw` is an array of names and values is taken for a `HeaderList` that was cloned.
 * Pairs that were spread into a record, and so have the keys 0, 1 and so on, are a `TypeError`.
 */
export type HeadersInput =
  | Iterable<readonly string[]>
  | Record<string, string | number | readonly string[] | undefined>
  // A record typed by an interface, which has no index signature. A literal is still checked above.
  | (object & { readonly [Symbol.iterator]?: never; readonly then?: never });

const NO_FIELDS: readonly string[] = /* @__PURE__ */ Object.freeze([]);

/**
 * Header fields in their order, with case and repeats kept. Lookups ignore case.
 *
 * @example
 * const headers = new HeaderList({ Accept: ['text/html', 'text/plain'] });
 * headers.get('accept'); // 'text/html, text/plain'
 */
export class HeaderList implements Iterable<[name: string, value: string]> {
  /** Name, value, name, value, and so on. */
  readonly raw: readonly string[];

  constructor(init?: HeadersInput) {
    this.raw = init === undefined ? NO_FIELDS : flattenHeaders(init);
  }

  /** The number of field lines. */
  get size(): number {
    return this.raw.length / 2;
  }

  /** Repeats are joined by `', '` (Cookie: `'; '`). Use `getAll` for Set-Cookie. */
  get(name: string): string | null {
    const first = indexOfName(this.raw, name, 0);
    if (first < 0) return null;
    if (indexOfName(this.raw, name, first + 2) < 0) return this.raw[first + 1];
    return this.getAll(name).reduce((all, value) => joinValues(name, all, value));
  }

  /** The value of each line with this name. */
  getAll(name: string): string[] {
    const { raw } = this;
    const values: string[] = [];
    for (let at = indexOfName(raw, name, 0); at >= 0; at = indexOfName(raw, name, at + 2)) {
      values.push(raw[at + 1]);
    }
    return values;
  }

  has(name: string): boolean {
    return indexOfName(this.raw, name, 0) >= 0;
  }

  *[Symbol.iterator](): IterableIterator<[name: string, value: string]> {
    for (let at = 0; at < this.raw.length; at += 2) yield [this.raw[at], this.raw[at + 1]];
  }

  /** The fields as pairs, which is also what `new Headers` takes. */
  toJSON(): [string, string][] {
    return [...this];
  }

  /** By lower-case name, with repeats joined as by `get`. Set-Cookie is always an array. */
  toObject(): Record<string, string | undefined> & { 'set-cookie'?: string[] } {
    const { raw } = this;
    let record: Record<string, string | string[]> = {};
    for (let at = 0; at < raw.length; at += 2) {
      const key = keyOf(raw[at]);
      const value = raw[at + 1];
      if (key === 'set-cookie') {
        record[key] ??= [];
        (record[key] as string[]).push(value);
      } else if (hasOwn.call(record, key))
        record[key] = joinValues(key, record[key] as string, value);
      else if (key !== '__proto__') record[key] = value;
      // Assigning that one would set the prototype.
      else record = { ...record, [key]: value };
    }
    return record as Record<string, string>;
  }
}

let commonKeys: Map<string, string> | undefined;

/** A new string costs several times as much as a known one to use as a key. */
function keyOf(name: string): string {
  commonKeys ??= new Map(COMMON_NAMES.map((common) => [common, common.toLowerCase()]));
  return commonKeys.get(name) ?? name.toLowerCase();
}

export function joinValues(name: string, earlier: string, later: string): string {
  return `${earlier}${equalsIgnoreCase(name, 'cookie') ? '; ' : ', '}${later}`;
}

function indexOfName(raw: readonly string[], name: string, start: number): number {
  checkString('name', name);
  for (let at = start; at < raw.length; at += 2) {
    if (equalsIgnoreCase(raw[at], name)) return at;
  }
  return -1;
}

/** Wraps a flat list without copying it. */
export function adoptFields(raw: string[]): HeaderList {
  const list = new HeaderList();
  (list as { raw: readonly string[] }).raw = raw;
  return list;
}

function valueText(name: string, value: unknown): string {
  if (typeof value === 'string') return value;
  if (Number.isFinite(value)) return String(value);
  throw new TypeError(expected(`header ${quoteWord(name)}`, 'a string or a finite number', value));
}

/** `structuredClone`, `postMessage` and a spread leave of a `HeaderList` a record with its `raw`. */
function isRawList(name: string, value: unknown[]): value is string[] {
  return (
    name === 'raw' &&
    value.length % 2 === 0 &&
    value.every((text, at) => typeof text === 'string' && (at % 2 === 1 || isToken(text)))
  );
}

/** A spread of pairs into a record numbers them from 0. */
function isSpreadPair(name: string, value: unknown[]): boolean {
  return name === '0' && value.length === 2 && typeof value[0] === 'string' && isToken(value[0]);
}

const SPREAD_PAIRS =
  'headers: got pairs spread into a record; write [...new HeaderList(headers), [name, value]]';

interface Sink {
  push(name: string, value: string): void;
}

function walkRaw(raw: readonly string[], sink: Sink): void {
  for (let at = 0; at < raw.length; at += 2) sink.push(raw[at], raw[at + 1]);
}

/** Hands each field of any form of headers to `sink`, in order. */
export function walkHeaders(input: HeadersInput, sink: Sink): void {
  checkObject('headers', input);
  if (input instanceof HeaderList) {
    walkRaw(input.raw, sink);
  } else if (Symbol.iterator in input) {
    for (const pair of input as Iterable<unknown>) {
      if (!Array.isArray(pair) || pair.length !== 2) {
        throw new TypeError(expected('headers', 'a [name, value] pair', pair));
      }
      sink.push(checkString('header name', pair[0]), valueText(pair[0], pair[1]));
    }
  } else {
    if (typeof input.then === 'function') throw new TypeError('headers: got a promise; await it');
    // V8 reads values by position in this form of loop, and by a slow lookup after `Object.keys`.
    for (const name in input) {
      if (!hasOwn.call(input, name)) continue;
      const value = (input as Record<string, unknown>)[name];
      if (!Array.isArray(value)) {
        if (value !== undefined) sink.push(name, valueText(name, value));
      } else if (isRawList(name, value)) walkRaw(value, sink);
      else if (isSpreadPair(name, value)) throw new TypeError(SPREAD_PAIRS);
      else for (const member of value) sink.push(name, valueText(name, member));
    }
  }
}

/** Any form of headers as a new flat list: name, value, and so on. */
export function flattenHeaders(input: HeadersInput): string[] {
  const raw: string[] = [];
  walkHeaders(input, raw);
  return raw;
}
