// fetch() decodes a body, but leaves the Content-Encoding and Content-Length of the coded one, and
// the fields that described its own connection. Sending those on would corrupt the response.
import { splitList } from '../syntax/list.js';
import type { BodyReader } from './message-source.js';

export interface Content {
  readonly headers: [string, string][];
  readonly body: BodyReader | null;
}

/** RFC 9110 §7.6.1 */
const HOP_BY_HOP = ['connection', 'keep-alive', 'proxy-connection', 'transfer-encoding', 'upgrade'];
const DECODED_BY_FETCH = ['gzip', 'x-gzip', 'deflate', 'br'];
const SIGNATURES = new Map<string, readonly number[]>([
  ['gzip', [0x1f, 0x8b]],
  ['zstd', [0x28, 0xb5, 0x2f, 0xfd]],
]);

/** A response's body, and headers that are true of it. */
export async function takeContent(response: Response): Promise<Content> {
  const { headers } = response;
  const wasFetched = response.url !== '';
  const dropped = wasFetched ? [...HOP_BY_HOP, ...listOf(headers, 'Connection')] : [];
  const codings = listOf(headers, 'Content-Encoding');
  let body: BodyReader | null = response.body?.getReader() ?? null;
  let isDecoded =
    wasFetched &&
    codings.length > 0 &&
    codings.every((coding) => DECODED_BY_FETCH.includes(coding));

  // Only some runtimes decode zstd, and middleware that copies a response loses its URL. In such
  // doubtful cases the body's first bytes tell.
  const signature = SIGNATURES.get(codings.at(-1) ?? '');
  const cameFromServer = wasFetched || ['date', ...HOP_BY_HOP].some((name) => headers.has(name));
  if (!isDecoded && cameFromServer && signature !== undefined && body !== null) {
    const first = await readSome(body);
    isDecoded =
      first !== null && signature.some((byte, at) => at < first.length && first[at] !== byte);
    body = putBack(first, body);
  }
  if (isDecoded) dropped.push('content-encoding', 'content-length');
  return { headers: [...headers].filter(([name]) => !dropped.includes(name)), body };
}

function listOf(headers: Headers, name: string): string[] {
  return splitList(headers.get(name)?.toLowerCase() ?? '');
}

async function readSome(body: BodyReader): Promise<Uint8Array | null> {
  for (;;) {
    const { done, value } = await body.read();
    if (done || value.length > 0) return value ?? null;
  }
}

function putBack(first: Uint8Array | null, body: BodyReader): BodyReader {
  const waiting = first === null ? [] : [first];
  return {
    async read(): Promise<ReadableStreamReadResult<Uint8Array>> {
      const value = waiting.pop();
      return value === undefined ? body.read() : { done: false, value };
    },
    cancel: (reason) => body.cancel(reason),
  };
}
