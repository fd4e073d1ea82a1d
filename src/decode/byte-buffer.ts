import { NO_BYTES } from './input.js';

/** V8 keeps an array this small on its heap, at a tenth of the cost of any larger one. */
const SMALL_CAPACITY = 64;
const LEAST_LARGE_CAPACITY = 1024;
/** Below this, a loop copies faster than making a view for `set`. */
const SHORT_COPY = 48;

/** Collects bytes. It grows with the bytes appended, never ahead to a declared size. */
export class ByteBuffer {
  length = 0;

  /** `most` caps the growth, so that a buffer of known final size ends up exact. */
  constructor(
    private readonly most: number,
    public bytes: Uint8Array = NO_BYTES,
  ) {}

  appendAll(source: Uint8Array, count: number): void {
    const length = this.length + count;
    if (length > this.bytes.length) this.grow(length);
    this.bytes.set(source, this.length);
    this.length = length;
  }

  append(source: Uint8Array, start: number, end: number): void {
    const length = this.length + (end - start);
    if (length > this.bytes.length) this.grow(length);
    const { bytes } = this;
    if (end - start >= SHORT_COPY) bytes.set(source.subarray(start, end), this.length);
    else for (let from = start, to = this.length; from < end; ) bytes[to++] = source[from++];
    this.length = length;
  }

  contents(): Uint8Array {
    return this.length === this.bytes.length ? this.bytes : this.bytes.subarray(0, this.length);
  }

  private grow(needed: number): void {
    const capacity =
      needed <= SMALL_CAPACITY
        ? SMALL_CAPACITY
        : Math.max(needed, 2 * this.bytes.length, LEAST_LARGE_CAPACITY);
    const grown = new Uint8Array(Math.max(needed, Math.min(capacity, this.most)));
    if (this.length > 0) grown.set(this.bytes);
    this.bytes = grown;
  }
}
