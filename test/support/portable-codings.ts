// Content codings, for the Fetch checks. They use no API beyond the web's.
import { textOf } from './portable-fetch.ts';

/** The codings that a coding origin is asked for, alone and stacked. */
export const STACKS =
  'gzip GZIP x-gzip deflate raw-deflate br zstd gzip,br br,gzip gzip,gzip'.split(' ');

/** A content's bytes under these codings. They come with no label, so `fetch` leaves them coded. */
export const bareOf = async (origin, content, codings) =>
  textOf((await fetch(`${origin}/${content}?bare${codings ? `&codings=${codings}` : ''}`)).body);

/** Whether this runtime can decompress the format. */
export function knows(format) {
  try {
    return Boolean(new DecompressionStream(format));
  } catch {
    return false;
  }
}
