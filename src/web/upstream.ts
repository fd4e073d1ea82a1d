// fetch() decodes a body, but leaves the Content-Encoding and Content-Length of the coded one, and
// the fields that described its own connection. Sending those on would corrupt the response.
import { HOP_BY_HOP } from '../syntax/control-fields.js';
import { splitList } from '../syntax/list.js';
import type { BodySource } from './body-source.js';

const DECODED_BY_FETCH = ['gzip', 'x-gzip', 'deflate', 'br'];
const SIGNATURES = new Map<string, readonly number[]>([
  ['gzip', [0x1f, 0x8b]],
  ['zstd', [0x28, 0xb5, 0x2f, 0xfd]],
]);

/** The headers of a response that are true of its body. */
export async function truthfulHeaders(
  response: Response,
  body: BodySource | null,
): Promise<[string, string][]> {
  const { headers } = response;
  const dropped = wasFetched(response) ? [...HOP_BY_HOP, ...listOf(headers, 'Connection')] : [];
  if (await isDecoded(response, body)) dropped.push('content-encoding', 'content-length');
  return [...headers].filter(([name]) => !dropped.includes(name));
}

async function isDecoded(response: Response, body: BodySource | null): Promise<boolean> {
  const { headers, status } = response;
  const codings = listOf(headers, 'Content-Encoding');
  if (codings.length === 0) return false;
  if (wasFetched(response) && codings.every((coding) => DECODED_BY_FETCH.includes(coding)))
    return true;

  // Only some runtimes decode zstd, and middleware that copies a response loses its URL. In such
  // doubtful cases the body's first bytes tell, unless it is a range, which may start anywhere.
  const signature = SIGNATURES.get(codings[codings.length - 1]);
  const cameFromServer =
    wasFetched(response) || ['date', ...HOP_BY_HOP].some((name) => headers.has(name));
  if (!cameFromServer || signature === undefined || status === 206) return false;
  const first = (await body?.peek()) ?? [];
  return signature.some((byte, at) => at < first.length && first[at] !== byte);
}

function wasFetched(response: Response): boolean {
  return Boolean(response.url);
}

function listOf(headers: Headers, name: string): string[] {
  return splitList(headers.get(name)?.toLowerCase() ?? '');
}
