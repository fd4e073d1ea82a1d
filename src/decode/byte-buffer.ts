import type { Bytes } from '../syntax/bytes.js';

export const NO_BYTES: Bytes = /* @__PURE__ */ new Uint8Array(0);

const enum Size {
  /** V8 keeps an array this small on its heap, at a tenth of the cost of any larger one. */
  Small = 64,
  LeastLarge = 1024,
  /** Below this, a loop copies faster than making a view for `set`. */
  ShortCopy = 48,
}

function copyBytes(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): void {
  if (start === 0 && end === source.length) target.set(source, at);
  else if (end - start >= Size.ShortCopy) target.set(source.subarray(start, end), at);
  else for (let from = start, to = at; from < end; ) target[to++] = source[from++];
}

/** Collects bytes. It grows with the bytes appended, never ahead to a declared size. */
export class ByteBuffer {
  bytes: Bytes = NO_BYTES;
  length = 0;
  private isBorrowed = false;

  /** `most` caps the growth, so that a buffer of known final size ends up exact. */
  constructor(private readonly most: number | null) {}

  /** Starts out with a view, which is copied only if it has to be. */
  borrow(view: Bytes): void {
    this.bytes = view;
    this.length = view.length;
    this.isBorrowed = true;
  }

  append(source: Uint8Array, start: number, end: number): void {
    const length = this.length + (end - start);
    if (length > this.bytes.length) this.grow(length);
    copyBytes(source, start, end, this.bytes, this.length);
    this.length = length;
  }

  /** Stops borrowing. */
  release(): void {
    if (this.isBorrowed) this.grow(this.length);
  }

  /** With `copy`, never the view that was borrowed. */
  contents(copy: boolean): Bytes {
    const { bytes, length } = this;
    if (copy && this.isBorrowed) return bytes.slice();
    return length === bytes.length ? bytes : bytes.subarray(0, length);
  }

  private grow(needed: number): void {
    const roomy = needed <= Size.Small ? Size.Small : Math.max(2 * this.length, Size.LeastLarge);
    const grown = new Uint8Array(Math.max(needed, Math.min(roomy, this.most ?? roomy)));
    if (this.length > 0) grown.set(this.contents(false));
    this.bytes = grown;
    this.isBorrowed = false;
  }
}
