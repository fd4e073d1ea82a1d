import { fromByteString, toUtf8ByteString } from '../syntax/byte-string.js';
import { checkPart, type FieldValue, isPresent } from './field-value.js';

/**
 * The text that a byte string holds as UTF-8, or null if it holds none.
 *
 * @example
 * decodeUtf8('caf\xc3\xa9'); // 'café'
 */
export function decodeUtf8(value: FieldValue): string | null {
  if (!isPresent(value) || /[^\0-\xff]/.test(value)) return null;
  try {
    return new TextDecoder('utf-8', { fatal: true, ignoreBOM: true }).decode(fromByteString(value));
  } catch {
    return null;
  }
}

/**
 * Text as a byte string of UTF-8, the form that header values take.
 *
 * @throws {SerializeError} on a lone surrogate, which UTF-8 cannot hold.
 * @example
 * encodeUtf8('café'); // 'caf\xc3\xa9'
 */
export function encodeUtf8(text: string): string {
  checkPart('text', text, /\p{Surrogate}/u, 'UTF-8 cannot hold a lone surrogate');
  return toUtf8ByteString(text);
}
