import { refuse } from '../message/errors.js';
import { checkBoolean, checkString, expected, expectedWord } from '../syntax/arguments.js';
import { isToken } from '../syntax/bytes.js';
import { readOptions } from '../syntax/options.js';
import { quote, quoteWord } from '../syntax/quote.js';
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
 * Browsers would not keep these as written: a name and value over 4,096 bytes, a path or domain over
 * 1,024, an invalid domain, and an expiry before 1601. Nor would they keep a cookie that lacks an
 * attribute which `sameSite: 'None'`, `partitioned` or its prefix needs. The prefixes are `__Secure-`,
 * `__Host-`, `__Http-` and `__Host-Http-`.
 *
 * @throws {SerializeError} for each of those, and if a part is unsafe.
 * @example
 * formatSetCookie('id', '7', { path: '/', httpOnly: true }); // 'id=7; Path=/; HttpOnly'
 */
export function formatSetCookie(
  name: string,
  value: string,
  attributes: CookieAttributes = {},
): string {
  if (!isToken(checkString('cookie name', name))) {
    refuse('invalid-header-value', `cookie name ${quoteWord(name)} is not a token`);
  }
  const unquoted = checkString('cookie value', value).replace(/^"(.*)"$/, '$1');
  checkPart('cookie value', unquoted, UNSAFE_IN_VALUE, 'encode it, as with encodeURIComponent');
  // A misspelt `httpOnly` would otherwise leave a cookie open to scripts, without a word.
  const given = readOptions(attributes, ATTRIBUTE_NAMES.split(' '));
  checkAttributes(given);

  const { expires, maxAge, domain, path, sameSite } = given;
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
  if (given.secure) parts.push('Secure');
  if (given.httpOnly) parts.push('HttpOnly');
  if (sameSite !== undefined) parts.push(`SameSite=${sameSite}`);
  if (given.partitioned) parts.push('Partitioned');
  const problem = whyBrowsersRefuse(name, value, given);
  if (problem)
    refuse(
      'invalid-header-value',
      `cookie ${quote(name)} ${problem}, or browsers do not keep it as written`,
    );
  return parts.join('; ');
}

function checkAttributes(attributes: CookieAttributes): void {
  for (const flag of ['secure', 'httpOnly', 'partitioned'] as const)
    checkBoolean(flag, attributes[flag] ?? false);
  const { maxAge = 0, sameSite = 'Lax' } = attributes;
  if (!Number.isSafeInteger(maxAge))
    throw new RangeError(expected('maxAge', 'a whole number', maxAge));
  if (!['Strict', 'Lax', 'None'].includes(sameSite)) {
    throw new TypeError(expectedWord('sameSite', `'Strict', 'Lax' or 'None'`, sameSite));
  }
}

/** By the user agent's algorithms in draft-ietf-httpbis-layered-cookies. */
function whyBrowsersRefuse(
  name: string,
  value: string,
  attributes: CookieAttributes,
): string | null {
  const { secure, httpOnly, sameSite, partitioned, domain, path, expires } = attributes;
  if (name.length + value.length > 4096) return 'needs a name and value of at most 4096 bytes';
  if (Math.max(path?.length ?? 0, domain?.length ?? 0) > 1024) {
    return 'needs a path and a domain of at most 1024 bytes each';
  }
  if (domain !== undefined && !isDomain(domain.replace(/^\./, ''))) return 'needs a valid domain';
  if (expires !== undefined && new Date(expires).getUTCFullYear() < 1601) {
    return 'needs to expire in 1601 or later';
  }
  const needsSecure = sameSite === 'None' || partitioned || /^__(secure|host|http)-/i.test(name);
  if (needsSecure && !secure) return 'needs secure';
  if (/^__(host-)?http-/i.test(name) && !httpOnly) return 'needs httpOnly';
  if (/^__host-/i.test(name) && (domain !== undefined || path !== '/')) {
    return 'needs path "/" and no domain';
  }
  return null;
}

/** No label is empty, and URL takes it for a host, which it does not `a.1` or `256.0.0.1`. */
function isDomain(domain: string): boolean {
  return !/^$|^\.|\.\./.test(domain) && URL.canParse(`http://${domain}`);
}
