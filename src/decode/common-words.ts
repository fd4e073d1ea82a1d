// Common methods and field names are recognised eight bytes at a time. That spares checking each
// byte and making a new string, and tells at once whether the codec acts on the field.
import { fromByteString } from '../syntax/byte-string.js';
import { type Field, identifyField } from '../syntax/control-fields.js';
import { windowView } from './window.js';

/** A method with its space, or a field name with its colon and space. */
export interface CommonWord {
  readonly text: string;
  /** Its place in `COMMON_TEXTS`. */
  readonly id: number;
  readonly field: Field;
  /** In bytes, with what follows the text. */
  readonly size: number;
  // Those bytes as pieces: see `pieceAt`. The last piece may overlap the one before it.
  readonly first: number;
  readonly middle: readonly number[];
  readonly last: number;
  /** Another word in the same bucket. */
  readonly next: CommonWord | null;
}

const METHODS: readonly string[] = ['GET', 'POST', 'PUT', 'DELETE', 'HEAD', 'PATCH', 'OPTIONS'];

/** What browsers, HTTP clients, proxies and servers send most. Each is known in lower case too. */
const NAMES = `Host Connection User-Agent Accept Accept-Encoding Accept-Language Cookie Referer
  Origin Authorization Content-Length Content-Type Content-Encoding Transfer-Encoding Cache-Control
  Pragma Priority Range If-None-Match If-Modified-Since Upgrade-Insecure-Requests Sec-Fetch-Site
  Sec-Fetch-Mode Sec-Fetch-Dest Sec-Fetch-User Sec-CH-UA Sec-CH-UA-Mobile Sec-CH-UA-Platform
  X-Forwarded-For X-Forwarded-Proto X-Forwarded-Host Date Server ETag Last-Modified Expires Vary
  Location Set-Cookie Keep-Alive`;

const enum Hash {
  Bits = 8,
  /** 2^32 over the golden ratio: the usual multiplier for spreading keys over buckets. */
  Spread = 0x9e3779b1 | 0,
}

const view: DataView = windowView;

const bucketAt = (source: DataView, at: number): number =>
  Math.imul(source.getInt32(at, true), Hash.Spread) >>> (32 - Hash.Bits);

/**
 * Eight bytes as a double, or four of a word that is shorter than eight. Printable ASCII makes
 * neither a NaN nor a zero, so a number equals such a piece only if its bytes do.
 */
const pieceAt = (source: DataView, at: number, width: number): number =>
  width === 8 ? source.getFloat64(at, true) : source.getInt32(at, true);

function listTexts(): string[] {
  const names = NAMES.split(/\s+/);
  return [...METHODS, ...names, ...names.map((name) => name.toLowerCase())];
}

export const COMMON_TEXTS: readonly string[] = /* @__PURE__ */ listTexts();

function fillBuckets(ofMethods: boolean): (CommonWord | null)[] {
  const buckets = Array.from({ length: 1 << Hash.Bits }, (): CommonWord | null => null);
  // Backwards, so that within a bucket the earlier word is tried first.
  for (let id = COMMON_TEXTS.length - 1; id >= 0; id--) {
    const text = COMMON_TEXTS[id];
    if (id < METHODS.length !== ofMethods) continue;
    const wire = new DataView(fromByteString(ofMethods ? `${text} ` : `${text}: `).buffer);
    const size = wire.byteLength;
    const width = size < 8 ? 4 : 8;
    const middle: number[] = [];
    for (let at = 8; at < size - 8; at += 8) middle.push(pieceAt(wire, at, width));
    const [first, last] = [pieceAt(wire, 0, width), pieceAt(wire, size - width, width)];
    const bucket = bucketAt(wire, 0);
    const field = identifyField(text);
    buckets[bucket] = { text, id, field, size, first, middle, last, next: buckets[bucket] };
  }
  return buckets;
}

const methodBuckets: readonly (CommonWord | null)[] = /* @__PURE__ */ fillBuckets(true);
const nameBuckets: readonly (CommonWord | null)[] = /* @__PURE__ */ fillBuckets(false);

/** The window's closing NUL is in no word, so a match never reaches past it. */
const match = (candidates: CommonWord | null, at: number): CommonWord | null => {
  for (let word = candidates; word !== null; word = word.next) {
    const { size } = word;
    if (size < 8) {
      if (view.getInt32(at + size - 4, true) !== word.last) continue;
      if (view.getInt32(at, true) === word.first) return word;
    } else if (view.getFloat64(at + size - 8, true) === word.last) {
      if (view.getFloat64(at, true) !== word.first) continue;
      let offset = 8;
      while (
        offset < size - 8 &&
        view.getFloat64(at + offset, true) === word.middle[(offset >> 3) - 1]
      ) {
        offset += 8;
      }
      if (offset >= size - 8) return word;
    }
  }
  return null;
};

export function matchMethod(at: number): CommonWord | null {
  return match(methodBuckets[bucketAt(view, at)], at);
}

export function matchName(at: number): CommonWord | null {
  return match(nameBuckets[bucketAt(view, at)], at);
}
