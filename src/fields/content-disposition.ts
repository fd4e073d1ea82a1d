import { expectedWord } from '../syntax/arguments.js';
import { percentEncode } from '../syntax/byte-string.js';
import { checkPart } from './field-value.js';
import { encodeUtf8 } from './utf8.js';

/** RFC 6266 appendix D: clients disagree on escapes and percent signs in a plain `filename`. */
const UNSAFE_IN_FALLBACK = /[^ -~]|["\\%]/gu;
/** RFC 8187 §3.2.1: anything but an attr-char. */
const UNSAFE_IN_EXTENDED = /[^\w!#$&+.^`|~-]/g;

/**
 * The value of a Content-Disposition field. A name that is not plain ASCII is given twice: exactly,
 * in `filename*`, and with underscores for older clients.
 *
 * @throws {SerializeError} if the name has a control character.
 * @example
 * formatContentDisposition('attachment', '€.txt');
 * // `attachment; filename="_.txt"; filename*=UTF-8''%E2%82%AC.txt`
 */
export function formatContentDisposition(type: 'attachment' | 'inline', filename?: string): string {
  if (type !== 'attachment' && type !== 'inline') {
    throw new TypeError(expectedWord('type', `'attachment' or 'inline'`, type));
  }
  if (filename === undefined) return type;
  checkPart('filename', filename, /\p{Control}/u, 'remove it');
  const fallback = filename.replace(UNSAFE_IN_FALLBACK, '_');
  const plain = `${type}; filename="${fallback}"`;
  if (fallback === filename) return plain;
  const exact = percentEncode(encodeUtf8(filename), UNSAFE_IN_EXTENDED);
  return `${plain}; filename*=UTF-8''${exact}`;
}
