// Has fetch() undone the coding that a response is labelled with? Strong evidence comes first.
import type { Bytes } from '../../syntax/bytes.js';
import { HOP_BY_HOP, parseLength } from '../../syntax/control-fields.js';
import {
  hasBinary,
  hasSignature,
  isCompression,
  isText,
  isUtf8,
  SIGNATURE_BYTES,
} from '../../syntax/sniff.js';
import { decodes, listOf } from '../read/decompress.js';
import { type BodySource, READ_AHEAD_BYTES } from './body-source.js';

/** What br adds to bytes that it cannot shorten, with room for an encoder that flushes. */
const MOST_ADDED_BYTES = 64;

/** A response without a URL was either built by the handler, or copied from a fetched one. */
export async function isDecoded(
  response: Response,
  body: BodySource | null,
  isEventStream: boolean,
): Promise<boolean> {
  const { headers, status, url } = response;
  const coding = outerCoding(headers);
  if (coding === undefined) return false;
  const undoes = fetchUndoes(listOf(headers, 'content-encoding').join());
  // Node and browsers give a type to what their own fetch() has made.
  if (url && undoes === 'always' && response.type !== 'default') return true;
  if (body === null) return Boolean(url) && undoes !== 'never';
  // No decoder can begin in the middle.
  if (status === 206 && !/^bytes 0-/i.test(headers.get('content-range') ?? '')) return false;

  const length = parseLength(headers.get('content-length') ?? '');
  if (isEventStream && length < 0) {
    await body.readReady(1);
    const cameOffWire = Boolean(url) || (headers.has('date') && headers.has('transfer-encoding'));
    return areEventsDecoded(coding, body.peek()) ?? (cameOffWire && undoes !== 'never');
  }
  await body.readTo(SIGNATURE_BYTES);
  // An empty br stream is one byte, which reads as text.
  if (body.size === 0 || (coding === 'br' && length === 1)) return length > body.size;
  if (isUnsigned(coding)) {
    if (isText(body.peek())) return true;
    return !(url && undoes === 'never') && judgeUnsigned(response, coding, body, length);
  }
  if (!hasSignature(coding, body.peek())) return true;
  if (!url || undoes === 'never') return false;
  // Either fetch() was told not to decode, or the content is itself an archive.
  return (await beliesLength(body, length)) ?? /gzip|tgz|zstd/i.test(typeOf(headers));
}

/** An event stream's head cannot wait for evidence, so its first bytes must bear the guess out. */
export function checkGuess(headers: Headers, wasDropped: boolean, start: Bytes): void {
  const coding = outerCoding(headers);
  if (coding === undefined || areEventsDecoded(coding, start) !== !wasDropped) return;
  throw new TypeError(
    wasDropped
      ? `the event stream is still coded as ${coding}; return a copy without Transfer-Encoding`
      : `the event stream is not coded as ${coding}; delete its Content-Encoding`,
  );
}

/** Events are text, and cannot wait for a trial. Undefined if these bytes could be either. */
function areEventsDecoded(coding: string, start: Bytes): boolean | undefined {
  if (start.length < SIGNATURE_BYTES) return undefined;
  if (!isUnsigned(coding)) return !hasSignature(coding, start);
  if (hasBinary(start)) return isUtf8(start) ? undefined : false;
  return isUtf8(start) ? true : undefined;
}

/** br has no signature, and some servers omit deflate's (RFC 9110 §8.4.1.2). */
function isUnsigned(coding: string): boolean {
  return coding === 'br' || coding === 'deflate';
}

/** In place of a signature, the platform's decoder is tried on the first bytes. */
async function judgeUnsigned(
  { headers, url }: Response,
  coding: string,
  body: BodySource,
  length: number,
): Promise<boolean> {
  const isBelied = await beliesLength(body, length);
  // A few other bytes decode by chance, so a fetched body with no sign against it is not tried.
  if (url && (isBelied ?? !/^text\/|[/+](json|xml|javascript)\b/i.test(typeOf(headers))))
    return true;
  const fits = await decodes(coding, body.preview(), isBelied ? READ_AHEAD_BYTES : 0);
  if (fits !== undefined) return !fits;
  const isCopy = HOP_BY_HOP.some((name) => headers.has(name));
  // Coding adds little at worst, so a body far short of its length has not been decoded.
  const mayBeDecoded = isBelied === true && body.size + MOST_ADDED_BYTES >= length;
  return isUtf8(body.peek()) || (isCopy && mayBeDecoded);
}

/** Content-Length counts the coded bytes. Undefined if there is none, or it is too far to read. */
async function beliesLength(body: BodySource, length: number): Promise<boolean | undefined> {
  if (length < 0 || length > READ_AHEAD_BYTES) return undefined;
  await body.readTo(length + 1);
  return body.size !== length;
}

/** Whether this runtime's fetch() undoes these codings: whatever it was asked, by default, or not. */
function fetchUndoes(codings: string): 'always' | 'usually' | 'never' {
  const agent = globalThis.navigator?.userAgent ?? 'Node.js/20';
  const isStandard = /^(?:(?:gzip|x-gzip|deflate|br)(?:,|$))+$/.test(codings);
  if (isStandard && /^(Node\.js|Mozilla)/.test(agent)) return 'always';
  let known = /^(gzip|br)$/;
  if (agent.startsWith('Bun')) known = /^(gzip|x-gzip|deflate|br|zstd)$/;
  else if (/^(Node\.js(?!\/2[0-3])|Mozilla)/.test(agent)) known = /zstd/;
  return known.test(codings) ? 'usually' : 'never';
}

/** The one that was applied last, if it is one that a fetch() may undo. */
function outerCoding(headers: Headers): string | undefined {
  const codings = listOf(headers, 'content-encoding').filter((coding) => coding !== 'identity');
  return codings.slice(-1).find(isCompression);
}

function typeOf(headers: Headers): string {
  return headers.get('content-type') ?? '';
}
