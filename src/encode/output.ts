import { expected, isBytes, unshared } from '../syntax/arguments.js';
import { writeUtf8 } from '../syntax/byte-string.js';
import { type Bytes, NO_BYTES } from '../syntax/bytes.js';
import { Text } from './body.js';
import { type Trailers, writeTrailers } from './fields.js';
import type { BodyInput, EncodeOptions } from './inputs.js';
import { theScratch, writeText } from './scratch.js';

type Allocate = EncodeOptions['allocate'];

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

/** chunk = chunk-size CRLF chunk-data CRLF. No data makes no chunk, since size 0 would end the body. */
function openChunk(size: number): void {
  if (size > 0) writeText(`${size.toString(16)}\r\n`);
}

function closeChunk(size: number, trailers: Trailers | undefined): void {
  if (size > 0) writeText('\r\n');
  if (trailers !== undefined) writeTrailers(trailers);
}

/** `output` or `outputParts`. */
export type Emit<T> = (...args: Parameters<typeof output>) => T;

/** What the scratch holds from `start` on, then `size` bytes of a body, and given trailers the last chunk. */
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
  const isShortAscii = typeof body === 'string' && size <= Text.Short;
  if (isShortAscii) writeText(body);
  const bytesToInsert = isShortAscii ? 0 : size;
  const bodyPlace = scratch.top;
  if (isChunked) closeChunk(size, trailers);

  const all = scratch.view(start, scratch.top);
  // This spares filling the new array with zeros.
  if (bytesToInsert === 0 && allocate === undefined) return new Uint8Array(all);
  const at = bodyPlace - start;
  // So does this: a long body is copied with the bytes before it, which the head then overwrites.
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

/** An array from `allocate` may hold old memory, so a body has to fill all of its place. */
function writeBody(body: BodyInput, out: Uint8Array, at: number, size: number): void {
  let written = body.length;
  if (typeof body === 'string') written = writeUtf8(body, out.subarray(at, at + size));
  else out.set(body, at);
  if (written !== size) throw new RangeError(expected('body', `${size} bytes`, written));
}

/** The same bytes in parts, of which one is the body itself, unless it is shared. */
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

/** A lone piece is not copied. */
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

/** Asking an array for its buffer is slow, so one from Node's pool, which is never shared, is not asked. */
function asOutput(out: Uint8Array, allocate: Allocate): Bytes {
  return allocate === undefined || allocate === NODE_POOL ? (out as Bytes) : unshared(out);
}
