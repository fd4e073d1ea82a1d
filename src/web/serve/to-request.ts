import { joinValues, walkHeaders } from '../../message/header-list.js';
import type { RequestHead } from '../../message/types.js';
import { expectedWord } from '../../syntax/arguments.js';
import { equalsIgnoreCase, percentEncode } from '../../syntax/byte-string.js';
import { Field, identifyField, isFramingField } from '../../syntax/control-fields.js';
import { isAuthority } from '../../syntax/host.js';
import { readOptions } from '../../syntax/options.js';
import { quote } from '../../syntax/quote.js';

export type Scheme = 'http' | 'https';
type Body = Uint8Array | ReadableStream<Uint8Array> | null;

/** URL would take a high byte for a character, and a backslash for a slash. */
const MISREAD = /[\\\x80-\xff]/g;

export function checkScheme(scheme: Scheme = 'http'): Scheme {
  if (scheme === 'http' || scheme === 'https') return scheme;
  throw new TypeError(expectedWord('scheme', `'http' or 'https'`, scheme));
}

/** RFC 9112 §3.3. The parts are joined, never resolved, so a path cannot change the host. */
function urlOf({ host, path, query }: RequestHead, scheme: Scheme): string {
  const authority = host !== null && isAuthority(host) ? host : 'localhost';
  const rooted = path[0] === '/' ? path : path === '*' ? '/' : `/${path}`;
  const reference = query === '' ? rooted : `${rooted}?${query}`;
  const escaped = MISREAD.test(reference) ? percentEncode(reference, MISREAD) : reference;
  return `${scheme}://${authority}${escaped}`;
}

export function mayHaveBody({ method }: RequestHead): boolean {
  return method !== 'GET' && method !== 'HEAD';
}

/** Leaves out the framing of a dropped body, and lets the target's host win (RFC 9112 §3.2.2). */
function headersOf(head: RequestHead): [string, string][] {
  const pairs: [string, string][] = [];
  let cookie: [string, string] | undefined;
  walkHeaders(head.headers, {
    push(name: string, value: string): void {
      const field = identifyField(name);
      if (isFramingField(field) && !mayHaveBody(head)) return;
      const pair: [string, string] = [name, field === Field.Host ? (head.host ?? value) : value];
      const isCookie = equalsIgnoreCase(name, 'cookie');
      // Deno and workerd would join Cookie lines with a comma.
      if (isCookie && cookie) cookie[1] = joinValues(name, cookie[1], value);
      else pairs.push(pair);
      if (isCookie) cookie ??= pair;
    },
  });
  return pairs;
}

export function makeRequest(
  head: RequestHead,
  scheme: Scheme,
  body: Body,
  signal?: AbortSignal,
): Request {
  const { method } = head;
  const init = { method, headers: headersOf(head), body, signal, duplex: 'half' };
  // Not every runtime refuses these, and Fetch would turn "get" into GET, which is another method.
  const request = /^(connect|trace|track)$/i.test(method)
    ? null
    : new Request(urlOf(head, scheme), init as RequestInit);
  if (request?.method !== method)
    throw new TypeError(`Fetch cannot hold the method ${quote(method)}`);
  return request;
}

/** The status for a request that `makeRequest` refuses. */
export function refusalOf(head: RequestHead): number {
  return URL.canParse(urlOf(head, 'http')) ? 501 : 400;
}

/**
 * A parsed request as a Fetch `Request`. Its URL has the request's host, or `localhost` if it has no
 * usable one. The body of a GET or HEAD is dropped, since Fetch cannot hold it.
 *
 * @throws {TypeError} if Fetch cannot hold the method (CONNECT, TRACE) or the host.
 * @example
 * const response = await app.fetch(toFetchRequest(message, { scheme: 'https' }));
 */
export function toFetchRequest(
  request: RequestHead & { readonly body?: Uint8Array | ReadableStream<Uint8Array> },
  options: { scheme?: 'http' | 'https'; signal?: AbortSignal } = {},
): Request {
  const given = readOptions(options, ['scheme', 'signal']);
  const body = mayHaveBody(request) && request.framing !== 'none' ? request.body : null;
  const scheme = checkScheme(given.scheme);
  try {
    return makeRequest(request, scheme, body ?? null, given.signal);
  } catch (error) {
    if (refusalOf(request) !== 400) throw error;
    // The platform's own error would quote the query.
    throw new TypeError(`Fetch cannot hold the host ${quote(request.host ?? '')}`);
  }
}
