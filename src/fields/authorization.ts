import { type FieldValue, isPresent } from './field-value.js';
import { decodeUtf8 } from './utf8.js';

const BASIC = /^basic +([a-z\d+/]+={0,2})$/i;

/** Some clients leave out the padding. Spare bits that are not zero then show that the text was cut. */
function isWhole(base64: string): boolean {
  const rest = base64.length % 4;
  if (rest === 0) return true;
  return rest > 1 && !base64.endsWith('=') && btoa(atob(base64)).startsWith(base64);
}

/**
 * The credentials in a Basic Authorization field (RFC 7617), read as UTF-8, or else as Latin-1. Null for
 * another scheme, or if they are malformed or hold a control character.
 *
 * @example
 * parseBasicAuth('Basic YWRhOnMzY3JldA=='); // { username: 'ada', password: 's3cret' }
 */
export function parseBasicAuth(value: FieldValue): { username: string; password: string } | null {
  const base64 = isPresent(value) ? BASIC.exec(value)?.[1] : undefined;
  if (base64 === undefined || !isWhole(base64)) return null;
  const bytes = atob(base64);
  const text = decodeUtf8(bytes) ?? bytes;
  const colon = text.indexOf(':');
  if (colon < 0 || /[\0-\x1f\x7f]/.test(text)) return null;
  return { username: text.slice(0, colon), password: text.slice(colon + 1) };
}
