// Has fetch() undone the coding that a response is labelled with? Strong evidence comes first: what
// this runtime's fetch() always does, then the body's first bytes, its declared length, and its type.
// The head waits for those bytes, even an event stream's, since a delay is milder than a wrong label.
import { HOP_BY_HOP, parseLength } from '../../syntax/control-fields.js';
import {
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
/** Other bytes may begin as deflate does, but they do not go on to decode to so many. */
const TELLING_BYTES = 1024;
const ARCHIVE_TYPE = /gzip|tgz|zstd|zlib/i;
const TEXTUAL_TYPE = /^text\/|[/+](json|xml|javascript)\b/i;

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
  await body.readTo(1);
  // A comment may be shorter than a signature, and the next event long in coming.
  if (isEventStream && /^:.*\n+$/s.test(shortText(body))) return true;
  await body.readTo(SIGNATURE_BYTES);
  if (body.size === 0) return length < 0 ? Boolean(url) || isCopy(headers) : length > 0;
  // An empty br stream is one byte, which reads as text.
  const isOwnEmpty = shortText(body) === ';' && !url && !isCopy(headers);
  if (coding === 'br' && (length === 1 || isOwnEmpty)) return length > body.size;
  if (isUnsigned(coding)) {
    if (isText(body.peek())) return true;
    return !(url && undoes === 'never') && judgeUnsigned(response, coding, body, length);
  }
  if (!hasSignature(coding, body.peek())) return true;
  if (!url || undoes === 'never') return false;
  // Either fetch() was told not to decode, or the content is itself an archive.
  return (await beliesLength(body, length)) ?? ARCHIVE_TYPE.test(typeOf(headers));
}

function shortText(body: BodySource): string {
  return body.size < SIGNATURE_BYTES ? String.fromCharCode(...body.peek()) : '';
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
  const type = typeOf(headers);
  // A few other bytes decode by chance, so a fetched body is tried only if it has a sign of the coding.
  if (url && isBelied) return true;
  if (url && isBelied === undefined && !TEXTUAL_TYPE.test(type)) {
    if (!hasSignature(coding, body.peek()) || ARCHIVE_TYPE.test(type)) return true;
    return !(await decodes(coding, body.preview(), TELLING_BYTES));
  }
  const fits = await decodes(coding, body.preview(), isBelied ? READ_AHEAD_BYTES : 0);
  if (fits !== undefined) return !fits;
  // Coding adds little at worst, so a body far short of its length has not been decoded.
  const mayBeDecoded = isBelied === true && body.size + MOST_ADDED_BYTES >= length;
  return isUtf8(body.peek()) || (isCopy(headers) && mayBeDecoded);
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

export function isCopy(headers: Headers): boolean {
  return HOP_BY_HOP.some((name) => headers.has(name));
}

function typeOf(headers: Headers): string {
  return headers.get('content-type') ?? '';
}
