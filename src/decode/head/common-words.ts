// Common methods, field names and values are recognised by comparing up to eight bytes at a time. That
// spares checking each byte and making a new string, and tells at once whether the codec acts on a field.
import { fromByteString } from '../../syntax/byte-string.js';
import { COMMON_NAMES } from '../../syntax/common-names.js';
import { FIELD_NAMES, Field, fieldOfLength, identifyField } from '../../syntax/control-fields.js';
import { theWindow } from './window.js';

/** A method with its space, a field name with its colon and space, or a value with its CRLF. */
interface CommonWord {
  /** The index of its text in `COMMON_TEXTS`. */
  readonly id: number;
  /** Its length in bytes, including the ending that follows the text. */
  readonly size: number;
  readonly field: Field;
  // Its bytes as numbers: `first` is bytes 0 to 3, `second` 4 to 11, `third` 12 to 19, `last` the last
  // eight and `shortLast` the last four. So a word has at most 28 bytes. Eight bytes are read as a
  // double. ASCII never spells a NaN or a zero, so two of these doubles are equal only if their bytes are.
  readonly first: number;
  readonly second: number;
  readonly third: number;
  readonly shortLast: number;
  readonly last: number;
  /** Another word in the same bucket. */
  readonly next: CommonWord | null;
}

const METHODS: readonly string[] = ['HEAD', 'GET', 'POST', 'PUT', 'DELETE', 'PATCH', 'OPTIONS'];

/** The usual spellings of the values that the codec acts on. */
const VALUES: readonly string[] = ['chunked', 'keep-alive', 'Keep-Alive', 'close'];

/** The ids that the code tests for. They follow from the order in `listTexts`. */
export const enum Common {
  Head = 0,
  Chunked = 7,
  Close = 10,
}

const listTexts = (): string[] => [...METHODS, ...VALUES, ...COMMON_NAMES];

export const COMMON_TEXTS: readonly string[] = /* @__PURE__ */ listTexts();

const enum Hash {
  Bits = 8,
  /** 2^32 over the golden ratio: the usual multiplier for spreading keys over buckets. */
  Spread = 0x9e3779b1 | 0,
}

/** The kinds of word. Each number is where the buckets of that kind start. */
export const enum CommonKind {
  Name = 0,
  Method = 256,
  Value = 512,
}

/** What follows a name, a method and a value. */
const ENDINGS: readonly string[] = [': ', ' ', '\r\n'];

const bucketOf = (word: number): number => Math.imul(word, Hash.Spread) >>> (32 - Hash.Bits);

function fillBuckets(): (CommonWord | null)[] {
  const buckets = Array.from({ length: 3 << Hash.Bits }, (): CommonWord | null => null);
  // Each word goes to the front of its bucket, so going backwards has the earlier word tried first.
  for (let id = COMMON_TEXTS.length - 1; id >= 0; id--) {
    const text = COMMON_TEXTS[id];
    const kind =
      id < Common.Chunked
        ? CommonKind.Method
        : id <= Common.Close
          ? CommonKind.Value
          : CommonKind.Name;
    const ended = text + ENDINGS[kind >> Hash.Bits];
    const size = ended.length;
    const wire = new DataView(fromByteString(ended.padEnd(28)).buffer);
    const first = wire.getInt32(0, true);
    const bucket = kind + bucketOf(first);
    buckets[bucket] = {
      id,
      size,
      field: identifyField(text),
      first,
      second: wire.getFloat64(4, true),
      third: wire.getFloat64(12, true),
      shortLast: wire.getInt32(size - 4, true),
      last: wire.getFloat64(Math.max(0, size - 8), true),
      next: buckets[bucket],
    };
  }
  return buckets;
}

const BUCKETS: readonly (CommonWord | null)[] = /* @__PURE__ */ fillBuckets();

/**
 * Returns the word of that kind that stands at `start` in the window, or null. No word has a NUL, so a
 * match never reaches past the NUL that ends the window's bytes.
 */
export function matchCommon(kind: CommonKind, start: number): CommonWord | null {
  const { view } = theWindow();
  const first = view.getInt32(start, true);
  for (let word = BUCKETS[kind + bucketOf(first)]; word !== null; word = word.next) {
    const { size } = word;
    if (first !== word.first) continue;
    if (size <= 8) {
      if (view.getInt32(start + size - 4, true) === word.shortLast) return word;
    } else if (view.getFloat64(start + size - 8, true) === word.last) {
      if (size <= 12) return word;
      if (view.getFloat64(start + 4, true) !== word.second) continue;
      if (size <= 20 || view.getFloat64(start + 12, true) === word.third) return word;
    }
  }
  return null;
}

/** Which control field a name is, in any case, for a name that is no common word. */
export function identifyName(start: number, end: number): Field {
  const field = fieldOfLength(end - start);
  const isIt = field !== Field.Other && theWindow().spells(start, FIELD_NAMES[field]);
  return isIt ? field : Field.Other;
}
