// fast-check would print bytes as a list of numbers.
import { toStringMethod } from 'fast-check';
import { fromByteString, toByteString } from '../syntax/byte-string.js';
import type { Bytes } from '../syntax/bytes.js';
import { quoteWhole } from '../syntax/quote.js';

/** Not enumerable, so that the value still equals a plain one. */
function printedAs<T extends object>(value: T, print: () => string): T {
  return Object.defineProperty(value, toStringMethod, { value: print });
}

/** Every backslash of `quoteWhole` begins an escape, so these two can be found and shortened. */
function asText(bytes: Bytes): string {
  const literal = quoteWhole(toByteString(bytes, 0, bytes.length));
  return literal.replaceAll('\\x22', '\\"').replaceAll('\\x5C', '\\\\');
}

export function printable(bytes: Bytes): Bytes {
  return printedAs(bytes, () => asText(bytes));
}

/** A generated value. It prints its wire and the `shown` facts, unless they are empty. */
export function sampleOf<T extends object>(
  text: string,
  facts: T,
  ...shown: (keyof T & string)[]
): T & { wire: Bytes } {
  const wire = printable(fromByteString(text));
  const others = shown
    .filter((name) => `${facts[name]}` !== '')
    .map((name) => `, ${name}: ${JSON.stringify(facts[name])}`)
    .join('');
  return printedAs({ wire, ...facts }, () => `{ wire: ${asText(wire)}${others} }`);
}
