// Common methods and field names are recognised four bytes at a time. That spares checking each
// byte and making a new string, and tells at once whether the codec acts on the field.
import { fromByteString } from '../../syntax/byte-string.js';
import { type Field, identifyField } from '../../syntax/control-fields.js';
import { wordAt } from './window.js';

/** A token, with the space or colon that ends it. */
interface CommonWord {
  /** Its place in `COMMON_TEXTS`. */
  readonly id: number;
  /** Of the token alone. */
  readonly length: number;
  readonly field: Field;
  /** Its bytes as `wordAt` reads them. The last four may overlap those before. */
  readonly leading: readonly number[];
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

const listTexts = (): string[] => [...METHODS, ...`${NAMES} ${NAMES.toLowerCase()}`.split(/\s+/)];

export const COMMON_TEXTS: readonly string[] = /* @__PURE__ */ listTexts();

const enum Hash {
  Bits = 8,
  /** 2^32 over the golden ratio: the usual multiplier for spreading keys over buckets. */
  Spread = 0x9e3779b1 | 0,
}

const bucketOf = (word: number): number => Math.imul(word, Hash.Spread) >>> (32 - Hash.Bits);

function fillBuckets(): (CommonWord | null)[] {
  const buckets = Array.from({ length: 1 << Hash.Bits }, (): CommonWord | null => null);
  // Backwards, so that within a bucket the earlier word is tried first.
  for (let id = COMMON_TEXTS.length - 1; id >= 0; id--) {
    const text = COMMON_TEXTS[id];
    const { length } = text;
    const wire = new DataView(fromByteString(text + (id < METHODS.length ? ' ' : ':')).buffer);
    const leading: number[] = [];
    for (let at = 0; at < length - 3; at += 4) leading.push(wire.getInt32(at, true));
    const last = wire.getInt32(length - 3, true);
    const bucket = bucketOf(wire.getInt32(0, true));
    buckets[bucket] = {
      id,
      length,
      field: identifyField(text),
      leading,
      last,
      next: buckets[bucket],
    };
  }
  return buckets;
}

const BUCKETS: readonly (CommonWord | null)[] = /* @__PURE__ */ fillBuckets();

/** The window's closing NUL is in no word, so a match never reaches past it. */
export const matchWord = (start: number): CommonWord | null => {
  for (let word = BUCKETS[bucketOf(wordAt(start))]; word !== null; word = word.next) {
    if (wordAt(start + word.length - 3) !== word.last) continue;
    const { leading } = word;
    let index = 0;
    while (index < leading.length && wordAt(start + 4 * index) === leading[index]) index++;
    if (index === leading.length) return word;
  }
  return null;
};
