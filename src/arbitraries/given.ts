// The rules for a caller's fields and content. The audit shares them, so they need no fast-check.
import { expected, expectedWord, isBytes } from '../syntax/arguments.js';
import { toByteString, toUtf8ByteString } from '../syntax/byte-string.js';
import { ByteClass, isToken, skipIn } from '../syntax/bytes.js';
import { quote } from '../syntax/quote.js';

export const CONTROL_NAME = /^(host|expect|upgrade|connection|content-length|transfer-encoding)$/i;

export function checkGivenField(name: string, value: string): void {
  if (!isToken(name)) throw new TypeError(expectedWord('headers', 'a valid name', name));
  if (CONTROL_NAME.test(name))
    throw new TypeError(`headers: ${quote(name)} is set for each request, so leave it out`);
  if (skipIn(ByteClass.Value, value, 0) < value.length || /^[ \t]|[ \t]$/.test(value))
    throw new TypeError(`headers: the value of ${quote(name)} is not valid in a field`);
}

/** The least content that a route's parser for this Content-Type takes. */
export function contentFor(type: string | undefined): string {
  if (type === undefined) return '';
  const [, quoted, boundary = quoted] = /;[ \t]*boundary=(?:"([^"]+)"|([^\s;]+))/i.exec(type) ?? [];
  if (/^multipart\//i.test(type) && boundary !== undefined)
    return `--${boundary}\r\nContent-Disposition: form-data; name="a"\r\n\r\nb\r\n--${boundary}--\r\n`;
  if (/^[^;]*json/i.test(type)) return '{}';
  if (/^[^;]*[/+]xml/i.test(type)) return '<a/>';
  return /^application\/x-www-form-urlencoded/i.test(type) ? 'a=b' : 'x';
}

/** Bytes, or text to send in UTF-8, as a byte string. */
export function toContent(body: unknown): string {
  if (typeof body === 'string') return toUtf8ByteString(body);
  if (isBytes(body)) return toByteString(body, 0, body.length);
  throw new TypeError(expected('body', 'a Uint8Array or a string', body));
}
