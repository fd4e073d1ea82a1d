import { refuse } from '../message/errors.js';
import { checkBoolean, checkOptions, checkString, expected } from '../syntax/arguments.js';
import { isToken } from '../syntax/bytes.js';
import { quote } from '../syntax/quote.js';
import { formatHttpDate } from './date.js';
import { checkPart } from './field-value.js';

/** The attributes of a Set-Cookie field. */
export interface CookieAttributes {
  expires?: Date;
  /** In seconds; 0 deletes the cookie. */
  maxAge?: number;
  domain?: string;
  path?: string;
  secure?: boolean;
  httpOnly?: boolean;
  sameSite?: 'Strict' | 'Lax' | 'None';
  partitioned?: boolean;
}

/** RFC 6265 §4.1.1: anything but a cookie-octet. */
const UNSAFE_IN_VALUE = /[^!#-+\--:<-[\]-~]/;
const ATTRIBUTE_NAMES = 'expires maxAge domain path secure httpOnly sameSite partitioned';

/**
 * The value of a Set-Cookie field. The cookie's value is not encoded for you.
 *
 * @throws {SerializeError} if a part is unsafe, or if browsers would drop the cookie.
 * @example
 * formatSetCookie('id', '7', { path: '/', httpOnly: true }); // 'id=7; Path=/; HttpOnly'
 */
export function formatSetCookie(
  name: string,
  value: string,
  attributes: CookieAttributes = {},
): string {
  if (!isToken(checkString('cookie name', name))) {
    refuse('invalid-header-value', `cookie name ${quote(name)} is not a token`);
  }
  const unquoted = checkString('cookie value', value).replace(/^"(.*)"$/, '$1');
  checkPart('cookie value', unquoted, UNSAFE_IN_VALUE, 'encode it, as with encodeURIComponent');
  checkAttributes(attributes);
  checkBrowsersKeep(name, attributes);

  const { expires, maxAge, domain, path, sameSite } = attributes;
  const parts = [`${name}=${value}`];
  if (expires !== undefined) parts.push(`Expires=${formatHttpDate(expires)}`);
  if (maxAge !== undefined) parts.push(`Max-Age=${maxAge}`);
  if (domain !== undefined) {
    parts.push(`Domain=${checkPart('domain', domain, /[^\w.-]|^$/, 'give a host name')}`);
  }
  if (path !== undefined) {
    parts.push(
      `Path=${checkPart('path', path, /[^!-:<-~]|^[^/]|^$/, 'give a percent-encoded path from "/"')}`,
    );
  }
  if (attributes.secure) parts.push('Secure');
  if (attributes.httpOnly) parts.push('HttpOnly');
  if (sameSite !== undefined) parts.push(`SameSite=${sameSite}`);
  if (attributes.partitioned) parts.push('Partitioned');
  return parts.join('; ');
}

/** A misspelt `httpOnly` would otherwise leave a cookie open to scripts, without a word. */
function checkAttributes(attributes: CookieAttributes): void {
  checkOptions(attributes, ATTRIBUTE_NAMES.split(' '));
  for (const flag of ['secure', 'httpOnly', 'partitioned'] as const)
    checkBoolean(flag, attributes[flag] ?? false);
  const { maxAge = 0, sameSite = 'Lax' } = attributes;
  if (!Number.isSafeInteger(maxAge))
    throw new RangeError(expected('maxAge', 'a whole number', maxAge));
  if (!['Strict', 'Lax', 'None'].includes(sameSite)) {
    throw new TypeError(expected('sameSite', `'Strict', 'Lax' or 'None'`, sameSite));
  }
}

function checkBrowsersKeep(name: string, attributes: CookieAttributes): void {
  const { secure, sameSite, partitioned, domain, path } = attributes;
  if (!secure && (sameSite === 'None' || partitioned || /^__(secure|host)-/i.test(name))) {
    refuse('invalid-header-value', `browsers drop cookie ${quote(name)} unless secure is set`);
  }
  if (/^__host-/i.test(name) && (domain !== undefined || path !== '/')) {
    refuse('invalid-header-value', `cookie ${quote(name)} needs path "/" and no domain`);
  }
}
