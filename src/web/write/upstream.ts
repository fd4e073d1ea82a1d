// A response from fetch() keeps the fields that described its own connection, and those of its coded
// bytes though it may have decoded them. Sending those on would corrupt the response.
import { HOP_BY_HOP } from '../../syntax/control-fields.js';
import { listOf, OF_CODED_BYTES } from '../read/decompress.js';
import { isCopy, isPartial } from './coding-evidence.js';

/** What `decodeFetchResponse` made. It looks like a copy of a fetched one, but its label is true. */
export const trulyLabelled: WeakSet<Response> = /* @__PURE__ */ new WeakSet();

/** Only such a response can have fields that are stale. A copy of a fetched one has no URL. */
export function mayBeForwarded(response: Response, coding: string | undefined): boolean {
  if (response.url) return true;
  if (coding === undefined || trulyLabelled.has(response)) return false;
  return response.headers.has('date') || isCopy(response.headers);
}

/** The names of the fields that are not true of this response as we send it. It throws for a decoded range. */
export function staleFields(response: Response, isDecoded: boolean): string[] {
  const stale = response.url ? [...HOP_BY_HOP, ...listOf(response.headers, 'connection')] : [];
  if (!isDecoded) return stale;
  if (isPartial(response)) {
    throw new TypeError(
      'fetch() has decoded the body of a 206, which no longer fits its range: ask for "Accept-Encoding: identity", or for no range',
    );
  }
  if (response.status === 206) stale.push('content-range');
  return [...stale, 'content-encoding', ...OF_CODED_BYTES];
}
