import { expected, isBytes, unshared } from '../syntax/arguments.js';
import { writeUtf8 } from '../syntax/byte-string.js';
import { type Bytes, NO_BYTES } from '../syntax/bytes.js';
import { Text } from './body.js';
import { type Trailers, writeTrailers } from './fields.js';
import type { BodyInput, EncodeOptions } from './inputs.js';
import { theScratch, writeText } from './scratch.js';

type Allocate = EncodeOptions['allocate'];

/** Above this many bytes, making an extra view costs less than filling a new array with zeros. */
const LONG_BODY = 4096;
const NODE_POOL: unknown = /* @__PURE__ */ (() =>
  (globalThis as { Buffer?: { allocUnsafe?: unknown } }).Buffer?.allocUnsafe)();

function allocateOutput(size: number, allocate: Allocate): Uint8Array {
  if (allocate === undefined || size === 0) return new Uint8Array(size);
  const out = allocate(size);
  if (!isBytes(out)) throw new TypeError(expected('allocate', 'a Uint8Array in return', out));
  if (out.length < size) throw new RangeError(expected('allocate', `${size} bytes`, out.length));
  return out.length === size ? out : out.subarray(0, size);
}

/**
 * chunk = chunk-size CRLF chunk-data CRLF. Empty data gets no chunk, because a size of 0 would end
 * the body.
 */
function openChunk(size: number): void {
  if (size > 0) writeText(`${size.toString(16)}\r\n`);
}

function closeChunk(size: number, trailers: Trailers | undefined): void {
  if (size > 0) writeText('\r\n');
  if (trailers !== undefined) writeTrailers(trailers);
}

/** `output` or `outputParts`. */
export type Emit<T> = (...args: Parameters<typeof output>) => T;

/**
 * Returns one array that holds the scratch's bytes from `start` on, followed by the `size` bytes of
 * `body`. With `isChunked`, the body is framed as a chunk, and if `trailers` is passed, the last
 * chunk and the trailers follow it.
 */
export function output(
  start: number,
  allocate: Allocate,
  body: BodyInput = '',
  size = 0,
  isChunked = false,
  trailers?: Trailers,
): Bytes {
  const scratch = theScratch();
  if (isChunked) openChunk(size);
  // A short string is always ASCII, because `withBody` turns any other into bytes. It goes into the
  // scratch. Any other body is inserted at `bodyPlace` when the scratch is copied out.
  const isShortAscii = typeof body === 'string' && size <= Text.Short;
  if (isShortAscii) writeText(body);
  const bytesToInsert = isShortAscii ? 0 : size;
  const bodyPlace = scratch.top;
  if (isChunked) closeChunk(size, trailers);

  const all = scratch.view(start, scratch.top);
  // An array that is made as a copy of another does not have to be filled with zeros first.
  if (bytesToInsert === 0 && allocate === undefined) return new Uint8Array(all);
  const at = bodyPlace - start;
  // Avoids filling a new array with zeros: copy a long body together with as many bytes before it
  // as the head needs, and then write the head over those.
  const isLong = size > LONG_BODY && typeof body !== 'string';
  if (isLong && allocate === undefined && !isChunked && body.byteOffset >= at) {
    const copy = new Uint8Array(new Uint8Array(body.buffer, body.byteOffset - at, at + size));
    copy.set(all);
    return copy;
  }
  const out = allocateOutput(all.length + bytesToInsert, allocate);
  out.set(all);
  if (bytesToInsert > 0) {
    if (at < all.length) out.copyWithin(at + bytesToInsert, at, all.length);
    writeBody(body, out, at, bytesToInsert);
  }
  return asOutput(out, allocate);
}

/**
 * Writes the body into `out`, and throws unless it fills exactly `size` bytes. An array from
 * `allocate` may hold old memory, which a gap would send to the peer.
 */
function writeBody(body: BodyInput, out: Uint8Array, at: number, size: number): void {
  let written = body.length;
  if (typeof body === 'string') written = writeUtf8(body, out.subarray(at, at + size));
  else out.set(body, at);
  if (written !== size) throw new RangeError(expected('body', `${size} bytes`, written));
}

/**
 * The same bytes as `output`, in parts. One part is the body itself, without a copy, unless the
 * body lies in shared memory.
 */
export function outputParts(
  start: number,
  allocate: Allocate,
  body: BodyInput = '',
  size = 0,
  isChunked = false,
  trailers?: Trailers,
): Bytes[] {
  if (isChunked) openChunk(size);
  const before = output(start, allocate);
  const bodyPlace = theScratch().top;
  if (isChunked) closeChunk(size, trailers);
  const payload = size > 0 ? unshared(body as Uint8Array) : NO_BYTES;
  return [before, payload, output(bodyPlace, allocate)].filter((part) => part.length > 0);
}

/** Joins the pieces into one array. A single piece is returned as it is, without a copy. */
export function join(pieces: readonly Bytes[], allocate?: Allocate): Bytes {
  if (pieces.length === 1) return pieces[0];
  let size = 0;
  for (const piece of pieces) size += piece.length;
  const joined = allocateOutput(size, allocate);
  size = 0;
  for (const piece of pieces) {
    joined.set(piece, size);
    size += piece.length;
  }
  return asOutput(joined, allocate);
}

/**
 * Returns `out`, or a copy if `allocate` put it in shared memory. Reading an array's `buffer` to
 * find that out is slow, so the check is skipped for Node's pool, which is never shared.
 */
function asOutput(out: Uint8Array, allocate: Allocate): Bytes {
  return allocate === undefined || allocate === NODE_POOL ? (out as Bytes) : unshared(out);
}
