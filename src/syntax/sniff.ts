// What a body's first bytes tell, where its fields cannot be trusted.
import { toByteString } from './byte-string.js';

/** As many as the MIME Sniffing standard looks at. */
export const SNIFFED_BYTES = 1445;
export const SIGNATURE_BYTES = 4;

/** That standard's binary data bytes: the controls but for HT, LF, FF, CR and ESC. */
const BINARY = /[\0-\x08\x0b\x0e-\x1a\x1c-\x1f]/;

/** The bytes may be truncated inside their last character. */
export function isUtf8(bytes: Uint8Array): boolean {
  const start = bytes.subarray(0, SNIFFED_BYTES);
  try {
    new TextDecoder('utf-8', { fatal: true }).decode(start, { stream: true });
  } catch {
    return false;
  }
  return true;
}

export function isText(bytes: Uint8Array): boolean {
  // On Bun, making a decoder costs more than all else here, and plain ASCII needs none.
  const start = toByteString(bytes, 0, Math.min(bytes.length, SNIFFED_BYTES));
  return !/[^\t\n\r -~]/.test(start) || (!BINARY.test(start) && isUtf8(bytes));
}

/** Whether four or more bytes begin as this coding does. Undefined for one without a signature. */
export function hasSignature(coding: string, [a, b, c, d]: Uint8Array): boolean | undefined {
  // RFC 1952 §2.3.1
  if (coding === 'gzip' || coding === 'x-gzip') return a === 0x1f && b === 0x8b;
  // RFC 1950 §2.2: the method, the window's size, and a check on both bytes.
  if (coding === 'deflate') return (a & 0x8f) === 8 && ((a << 8) | b) % 31 === 0;
  if (coding !== 'zstd') return undefined;
  // RFC 8878 §3.1.1, and §3.1.2 for a skippable frame.
  const magic = (a | (b << 8) | (c << 16) | (d << 24)) >>> 0;
  return magic === 0xfd2fb528 || magic >>> 4 === 0x184d2a5;
}

/** br has no signature, and some servers omit deflate's (RFC 9110 §8.4.1.2). */
export function isUnsigned(coding: string): boolean {
  return coding === 'br' || coding === 'deflate';
}

/** True only if these first bytes cannot be of that coding. */
export function showsDecoded(coding: string, start: Uint8Array): boolean {
  if (!isCompression(coding)) return false;
  // Some servers send deflate without its header (RFC 9110 §8.4.1.2).
  return isText(start) || (coding !== 'deflate' && hasSignature(coding, start) === false);
}

export function isCompression(coding: string): boolean {
  return ['gzip', 'x-gzip', 'deflate', 'br', 'zstd'].includes(coding);
}
