// Has fetch() undone the coding that a response is labelled with? Strong evidence comes first: what
// this runtime's fetch() always does, then the body's first bytes, its declared length, and its type.
import { HOP_BY_HOP, parseLength } from '../../syntax/control-fields.js';
import {
  hasSignature,
  isCompression,
  isText,
  isUnsigned,
  isUtf8,
  SIGNATURE_BYTES,
  showsDecoded,
} from '../../syntax/sniff.js';
import { canUndo, decodes, listOf } from '../read/decompress.js';
import { type BodySource, READ_AHEAD_BYTES } from './body-source.js';
import { areEventsCoded, isDeflate } from './plain-events.js';

/** What br adds to bytes that it cannot shorten, with room for an encoder that flushes. */
const MOST_ADDED_BYTES = 64;
/** Other bytes may begin as deflate does, but they do not go on to decode to so many. */
const TELLING_BYTES = 1024;
/** Fewer coded bytes may be text by chance. */
const SURE_TEXT_BYTES = 8;
const SAMPLE_BYTES = 256;
const ARCHIVE_TYPE = /gzip|tgz|zstd|zlib/i;
const TEXTUAL_TYPE = /^text\/|[/+](json|xml|javascript)\b/i;

/** A response without a URL was either built by the handler, or copied from a fetched one. */
export async function isDecoded(
  response: Response,
  body: BodySource | null,
  isEventStream: boolean,
): Promise<boolean> {
  const { headers, url } = response;
  const coding = codingsOf(headers).at(-1) ?? '';
  if (!isCompression(coding)) return false;
  // In an answer to HEAD, a range and its label stay true of each other.
  if (body === null && isPartial(response)) return false;
  if (isSurelyDecoded(response)) return true;
  const undoes = fetchUndoes(headers);
  if (body === null) return Boolean(url) && undoes !== 'never';
  const ofRange = isPartial(response) ? await judgeRange(response, coding, body) : undefined;
  if (ofRange !== undefined) return ofRange;
  if (isEventStream) await body.readTo(1);
  if (isEventStream && body.size > 0) return !(await areEventsCoded(coding, body));

  const length = parseLength(headers.get('content-length') ?? '');
  // A range of coded bytes may be too short to show a signature, or to decode.
  if (isPartial(response) && (await beliesLength(body, length)) === false)
    return length >= SIGNATURE_BYTES && showsDecoded(coding, body.peek());
  await body.readTo(SIGNATURE_BYTES);
  if (body.size === 0) return length < 0 ? Boolean(url) || isCopy(headers) : length > 0;
  // An empty br stream is one byte, which reads as ";".
  const isOwnEmpty = body.size === 1 && body.peek()[0] === 0x3b && !url && !isCopy(headers);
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

/** The codings to undo so that an event stream's head need not wait for evidence, or none. */
export function undoableCodings(response: Response): string[] {
  const codings = codingsOf(response.headers);
  // Without a URL or a Date, br or zstd is nearly always the handler's own, and is best left coded.
  if (!response.url && !response.headers.has('date') && !codings.every(isDeflate)) return [];
  return isSurelyDecoded(response) || isPartial(response) || !canUndo(codings) ? [] : codings;
}

/** Node and browsers give a type to what their own fetch() has made. */
function isSurelyDecoded({ url, type, headers }: Response): boolean {
  return Boolean(url) && type !== 'default' && fetchUndoes(headers) === 'always';
}

/** A 206 whose range is not known to be the whole (RFC 9110 §14.4). */
export function isPartial({ status, headers }: Response): boolean {
  if (status !== 206) return false;
  const range = /^bytes 0+-(\d+)\/(\d+)$/i.exec(headers.get('content-range') ?? '');
  return range === null || Number(range[1]) + 1 !== Number(range[2]);
}

/**
 * The size of a 206's one range, if that may count plain bytes which were compressed after they were cut.
 * A Content-Length of that very size shows that it counts coded ones.
 */
export function plainRangeSize(headers: Headers): number | null {
  const [, first, last] = /^bytes (\d+)-(\d+)\//i.exec(headers.get('content-range') ?? '') ?? [];
  const size = Number(last) - Number(first) + 1;
  return size > 0 && size !== parseLength(headers.get('content-length') ?? '') ? size : null;
}

/**
 * A part of coded bytes has no signature, and must not pass for decoded: a client would take it for
 * content. So its label stays unless something tells against it. Undefined if the usual evidence will do.
 */
async function judgeRange(
  { headers, url }: Response,
  coding: string,
  body: BodySource,
): Promise<boolean | undefined> {
  const isFirst = /^bytes 0-/i.test(headers.get('content-range') ?? '');
  // No decoder can begin in the middle of coded bytes.
  if (plainRangeSize(headers) === null) return isFirst ? undefined : false;
  if (headers.has('content-length')) return undefined;
  const mayBeDecoded = fetchUndoes(headers) !== 'never' && (Boolean(url) || isCopy(headers));
  if (url && !mayBeDecoded) return false;
  await body.readTo(SAMPLE_BYTES);
  const sample = body.peek().subarray(0, SAMPLE_BYTES);
  // A range of text may begin inside a character.
  const text = sample.subarray(sample.findIndex((byte, at) => at === 3 || byte >> 6 !== 0b10));
  if (isText(text) && (mayBeDecoded || text.length >= SURE_TEXT_BYTES)) return true;
  // The first byte of gzip is only half of its signature.
  if (!mayBeDecoded || (sample.length === 1 && sample[0] === 0x1f)) return false;
  if (isFirst || (!isUnsigned(coding) && hasSignature(coding, sample))) return undefined;
  // Coded bytes are spread evenly: of 256, some 160 differ. What is worth compressing repeats itself.
  return new Set(sample).size < sample.length / 2;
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
function fetchUndoes(headers: Headers): 'always' | 'usually' | 'never' {
  const codings = listOf(headers, 'content-encoding').join();
  const agent = globalThis.navigator?.userAgent ?? 'Node.js/20';
  const isStandard = /^(?:(?:gzip|x-gzip|deflate|br)(?:,|$))+$/.test(codings);
  if (isStandard && /^(Node\.js|Mozilla)/.test(agent)) return 'always';
  if (agent.startsWith('Deno') && headers.has('content-range')) return 'never';
  let known = /^(gzip|br)$/;
  if (agent.startsWith('Bun')) known = /^(gzip|x-gzip|deflate|br|zstd)$/;
  else if (/^(Node\.js(?!\/2[0-3])|Mozilla)/.test(agent)) known = /zstd/;
  return known.test(codings) ? 'usually' : 'never';
}

/** In the order in which they were applied. */
function codingsOf(headers: Headers): string[] {
  return listOf(headers, 'content-encoding').filter((coding) => coding !== 'identity');
}

export function isCopy(headers: Headers): boolean {
  return HOP_BY_HOP.some((name) => headers.has(name));
}

function typeOf(headers: Headers): string {
  return headers.get('content-type') ?? '';
}
