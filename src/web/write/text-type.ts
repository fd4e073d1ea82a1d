// Fetch gives a string body the type text/plain. Bun leaves that to its own server, and shows us
// only a stream. Asking a clone would tell more, but cloning loses and changes bytes there.
import { toByteString } from '../../syntax/byte-string.js';
import { isText, isUtf8 } from '../../syntax/sniff.js';
import type { BodySource } from './body-source.js';

export const TEXT_TYPE = 'text/plain;charset=UTF-8';

/** Bun cuts a long string into a first piece, and then pieces that are all full but the last. */
const enum Piece {
  First = 16 * 1024,
  Full = 2 * 1024 * 1024,
}

let leavesTextUntyped: boolean | undefined;

/** Whether a body without a type is just what this runtime would make of a string. */
export function looksLikeString(body: BodySource): boolean {
  leavesTextUntyped ??= !new Response('.').headers.has('content-type');
  if (!leavesTextUntyped) return false;
  const sizes = body.pieceSizes;
  const isCutSo =
    sizes.length === 1 || (sizes[0] === Piece.First && sizes.length === 2)
      ? body.isWhole
      : sizes[0] === Piece.First && sizes[1] === Piece.Full;
  if (!isCutSo) return false;
  const start = body.peek();
  // A browser takes markup for HTML whatever control bytes follow it.
  return (
    isText(start) ||
    (isUtf8(start) && /^\s*</.test(toByteString(start, 0, Math.min(sizes[0], Piece.First))))
  );
}
