import { equalsIgnoreCase } from '../syntax/byte-string.js';
import { splitList } from '../syntax/list.js';
import { type FieldValue, isPresent } from './field-value.js';

/**
 * Whether a TE field says that the client keeps trailers (RFC 9110 §10.1.4).
 *
 * @example
 * acceptsTrailers('trailers, deflate;q=0.5'); // true
 */
export function acceptsTrailers(te: FieldValue): boolean {
  return isPresent(te) && splitList(te).some((member) => equalsIgnoreCase(member, 'trailers'));
}
