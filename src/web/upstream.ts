// fetch() may decode a body, but leaves the Content-Encoding and Content-Length of the coded one, and
// the fields that described its own connection. Sending those on would corrupt the response.
import { HOP_BY_HOP, parseLength } from '../syntax/control-fields.js';
import { splitList } from '../syntax/list.js';
import { type BodySource, READ_AHEAD_BYTES } from './body-source.js';
import { hasBinary, hasSignature, isText, SIGNATURE_BYTES } from './sniff.js';

const STANDARD_CODINGS: readonly string[] = ['gzip', 'x-gzip', 'deflate', 'br'];

/** Only such a response can have fields that are stale. A copy of a fetched one has no URL. */
export function mayBeForwarded(response: Response, coding: string | undefined): boolean {
  if (response.url) return true;
  return coding !== undefined && ['date', ...HOP_BY_HOP].some((name) => response.headers.has(name));
}

/** The names of the fields that are not true of this response as we send it. */
export async function staleFields(response: Response, body: BodySource | null): Promise<string[]> {
  const stale = response.url ? [...HOP_BY_HOP, ...listOf(response.headers, 'connection')] : [];
  if (await isDecoded(response, body)) stale.push('content-encoding', 'content-length');
  return stale;
}

async function isDecoded(response: Response, body: BodySource | null): Promise<boolean> {
  const { headers, status, url } = response;
  const codings = listOf(headers, 'content-encoding');
  const outer = codings.filter((coding) => coding !== 'identity').at(-1);
  if (outer === undefined || !(STANDARD_CODINGS.includes(outer) || outer === 'zstd')) return false;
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
  if (body.size === 0) return undefined;
  const start = body.peek();
  if (isText(start)) return true;
  const isSigned = hasSignature(coding, start);
  // Some servers send deflate without its header (RFC 9110 §8.4.1.2).
  if (isSigned === false && coding !== 'deflate') return true;

  // Content-Length counts the coded bytes.
  const length = parseLength(headers.get('content-length') ?? '');
  if (length >= 0 && length <= READ_AHEAD_BYTES) {
    await body.readTo(length + 1);
    return body.size !== length;
  }
  const type = headers.get('content-type') ?? '';
  // An archive that was coded again begins alike before and after.
  if (isSigned) return /gzip|tgz|zstd|zlib/i.test(type) ? undefined : false;
  const isTextual = /^text\/|[/+](json|xml|javascript)\b/i.test(type) && !/utf-16/i.test(type);
  return isTextual && hasBinary(start) ? false : undefined;
}

export function listOf(headers: Headers, name: string): string[] {
  return splitList(headers.get(name)?.toLowerCase() ?? '');
}
