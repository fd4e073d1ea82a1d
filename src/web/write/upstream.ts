// A response from fetch() keeps the fields that described its own connection, and those of its coded
// bytes though it may have decoded them. Sending those on would corrupt the response.
import { HOP_BY_HOP } from '../../syntax/control-fields.js';
import { listOf, OF_CODED_BYTES } from '../read/decompress.js';
import type { BodySource } from './body-source.js';
import { isCopy, isPartial, plainRangeSize } from './coding-evidence.js';

/** What `decodeFetchResponse` made. It looks like a copy of a fetched one, but its label is true. */
export const trulyLabelled: WeakSet<Response> = /* @__PURE__ */ new WeakSet();

/** Only such a response can have fields that are stale. A copy of a fetched one has no URL. */
export function mayBeForwarded(response: Response, coding: string | undefined): boolean {
  if (response.url) return true;
  if (coding === undefined || trulyLabelled.has(response)) return false;
  return response.headers.has('date') || isCopy(response.headers);
}

export type Pairs = [name: string, value: string][];

/** Makes these fields true of the response as we send it. It throws for a decoded range of coded bytes. */
export function trueFields(
  response: Response,
  fields: Pairs,
  isDecoded: boolean,
  body: BodySource | null,
): Pairs {
  const stale = response.url ? [...HOP_BY_HOP, ...listOf(response.headers, 'connection')] : [];
  const added: Pairs = [];
  if (isDecoded) stale.push('content-encoding', ...OF_CODED_BYTES);
  if (isDecoded && isPartial(response)) {
    const size = plainRangeSize(response.headers);
    if (size === null || (body?.isWhole && body.size !== size)) {
      throw new TypeError(
        'fetch() has decoded the body of a 206, which no longer fits its range: ask for "Accept-Encoding: identity", or for no range',
      );
    }
    // A body that turns out to have another size then fails in the open.
    stale.push('transfer-encoding');
    added.push(['content-length', `${size}`]);
  } else if (isDecoded && response.status === 206) stale.push('content-range');
  return [...fields.filter(([name]) => !stale.includes(name)), ...added];
}
