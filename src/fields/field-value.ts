import { refuse } from '../message/errors.js';
import { checkString } from '../syntax/arguments.js';
import { quote } from '../syntax/quote.js';

/** What `headers.get` returns. Null and undefined mean that the field is absent. */
export type FieldValue = string | null | undefined;

export function isPresent(value: FieldValue): value is string {
  if (value === null || value === undefined) return false;
  checkString('value', value);
  return true;
}

/** Returns the text, unless it has something unsafe. The text may be a secret, so it is not shown. */
export function checkPart(name: string, text: string, unsafe: RegExp, remedy: string): string {
  const found = unsafe.exec(checkString(name, text));
  if (found !== null) {
    refuse(
      'invalid-header-value',
      `${name} has ${quote(found[0])} at index ${found.index}; ${remedy}`,
    );
  }
  return text;
}
