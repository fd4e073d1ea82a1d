// Buffers for heads that arrive in pieces. Making one costs more than parsing a whole head, so a
// few are kept for the next such head. No view of them ever reaches a caller.
import { ByteBuffer } from './byte-buffer.js';

const CAPACITY = 2048;
const MOST_SPARES = 32;

const spares: ByteBuffer[] = [];

export function borrowBuffer(): ByteBuffer {
  return spares.pop() ?? new ByteBuffer(Number.MAX_SAFE_INTEGER, new Uint8Array(CAPACITY));
}

export function recycle(buffer: ByteBuffer): void {
  buffer.length = 0;
  if (buffer.bytes.length === CAPACITY && spares.length < MOST_SPARES) spares.push(buffer);
}
