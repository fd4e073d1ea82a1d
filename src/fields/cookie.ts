import { sliceTrimmed } from '../syntax/byte-string.js';
import { ByteClass, skipIn } from '../syntax/bytes.js';
import { type FieldValue, isPresent } from './field-value.js';

/**
 * The cookies in a Cookie field, with values as sent. Of two with one name the first is kept, since
 * browsers put the most specific first. A member without a name is skipped, so that one stray cookie
 * hides no other. Null if the field is absent, has a control character or holds no cookie.
 *
 * @example
 * parseCookies('id=7; theme=dark')?.get('theme'); // 'dark'
 */
export function parseCookies(value: FieldValue): Map<string, string> | null {
  if (!isPresent(value) || skipIn(ByteClass.Value, value, 0) < value.length) return null;
  const cookies = new Map<string, string>();
  for (const pair of value.split(';')) {
    const equals = pair.indexOf('=');
    const name = equals < 0 ? '' : sliceTrimmed(pair, 0, equals);
    if (name !== '' && !cookies.has(name))
      cookies.set(name, sliceTrimmed(pair, equals + 1, pair.length));
  }
  return cookies.size > 0 ? cookies : null;
}
