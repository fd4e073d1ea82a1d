// fetch() may decode a body, but leaves the Content-Encoding and Content-Length of the coded one, and
// the fields that described its own connection. Sending those on would corrupt the response.
import { HOP_BY_HOP, parseLength } from '../syntax/control-fields.js';
import { splitList } from '../syntax/list.js';
import {
  hasBinary,
  hasSignature,
  isCompression,
  SIGNATURE_BYTES,
  showsDecoded,
} from '../syntax/sniff.js';
import { type BodySource, READ_AHEAD_BYTES } from './body-source.js';

const STANDARD_CODINGS: readonly string[] = ['gzip', 'x-gzip', 'deflate', 'br'];
/** Fewer coded bytes can pass for text. */
const TELLING_BYTES = 32;
export const OF_CODED_BYTES: readonly string[] = [
  'content-length',
  'content-digest',
  'repr-digest',
  'digest',
  'content-md5',
];

/** Only such a response can have fields that are stale. A copy of a fetched one has no URL. */
export function mayBeForwarded(response: Response, coding: string | undefined): boolean {
  if (response.url) return true;
  return coding !== undefined && ['date', ...HOP_BY_HOP].some((name) => response.headers.has(name));
}

/** The names of the fields that are not true of this response as we send it. */
export async function staleFields(response: Response, body: BodySource | null): Promise<string[]> {
  const stale = response.url ? [...HOP_BY_HOP, ...listOf(response.headers, 'connection')] : [];
  if (await isDecoded(response, body)) stale.push('content-encoding', ...OF_CODED_BYTES);
  return stale;
}

async function isDecoded(response: Response, body: BodySource | null): Promise<boolean> {
  const { headers, status, url } = response;
  const codings = listOf(headers, 'content-encoding');
  const outer = codings.filter((coding) => coding !== 'identity').at(-1);
  if (outer === undefined || !isCompression(outer)) return false;
  const isStandard = Boolean(url) && codings.every((coding) => STANDARD_CODINGS.includes(coding));
  if (isStandard && (body === null || decodesAlways(response))) return true;
  // No decoder can begin in the middle.
  const isMiddle = status === 206 && !/^bytes 0-/i.test(headers.get('content-range') ?? '');
  if (body === null || isMiddle) return false;
  // Deno, Bun and workerd decode no stack of codings.
  return (await judgeBytes(outer, headers, body)) ?? (isStandard && codings.length === 1);
}

/** Node and browsers undo the standard codings, stacked or not, whatever the request asked for. */
function decodesAlways({ type }: Response): boolean {
  const agent = globalThis.navigator?.userAgent ?? 'Node.js';
  return type !== 'default' && /^(Node\.js|Mozilla)/.test(agent);
}

/** Whether the body shows that it was decoded, the strongest evidence first. Undefined for none. */
async function judgeBytes(
  coding: string,
  headers: Headers,
  body: BodySource,
): Promise<boolean | undefined> {
  await body.readTo(SIGNATURE_BYTES);
  const start = body.peek();
  const isSigned = hasSignature(coding, start);
  const looksDecoded = body.size > 0 && showsDecoded(coding, start);
  if (looksDecoded && body.size >= TELLING_BYTES) return true;

  // Content-Length counts the coded bytes.
  const length = parseLength(headers.get('content-length') ?? '');
  if (length >= 0 && length <= READ_AHEAD_BYTES) {
    await body.readTo(length + 1);
    return body.size !== length;
  }
  const type = headers.get('content-type') ?? '';
  // An archive that was coded again begins alike before and after.
  if (isSigned) return /gzip|tgz|zstd|zlib/i.test(type) ? undefined : false;
  if (looksDecoded) return true;
  const isTextual = /^text\/|[/+](json|xml|javascript)\b/i.test(type) && !/utf-16/i.test(type);
  return isTextual && hasBinary(start) ? false : undefined;
}

export function listOf(headers: Headers, name: string): string[] {
  return splitList(headers.get(name)?.toLowerCase() ?? '');
}
