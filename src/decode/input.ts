import { isShared } from '../syntax/arguments.js';
import { type Bytes, NO_BYTES } from '../syntax/bytes.js';

/**
 * The bytes that have been pushed and not yet read, from `position` to `end` in one array. That is
 * the caller's array while we borrow it, and otherwise a buffer of our own. Our own buffer is only
 * ever appended to, so views that were handed out stay valid.
 */
export class Input {
  bytes: Uint8Array = NO_BYTES;
  position = 0;
  end = 0;
  /** The peer has closed. */
  ended = false;
  /** While this equals the window's `loadId`, the window still holds a copy of these bytes. */
  loadId = -1;
  private pushed = 0;
  private isBorrowed = false;
  // On Node 20 an array's `buffer` and `byteOffset` are slow to read, so they are read only once.
  private buffer: ArrayBufferLike | null = null;
  private byteOffset = 0;
  private isShared = false;

  get unread(): number {
    return this.end - this.position;
  }

  /** The stream offset of the next byte. */
  get offset(): number {
    return this.offsetOf(this.position);
  }

  offsetOf(position: number): number {
    return this.pushed - (this.end - position);
  }

  push(bytes: Uint8Array): void {
    const { length } = bytes;
    if (length === 0) return;
    this.pushed += length;
    if (this.position === this.end) {
      this.replace(bytes, length, true);
      return;
    }
    if (this.isBorrowed || this.end + length > this.bytes.length) {
      this.moveToOwnBuffer(2 * this.unread + length);
    }
    this.bytes.set(bytes, this.end);
    this.end += length;
  }

  /** Stops borrowing the caller's array. */
  release(): void {
    if (this.position === this.end) this.forget();
    else if (this.isBorrowed) this.moveToOwnBuffer(this.unread);
  }

  /** Drops the unread bytes, and the reference to their array. */
  forget(): void {
    this.position = this.end;
    this.bytes = NO_BYTES;
    this.buffer = null;
  }

  /** Returns a plain Uint8Array, whatever subclass was pushed. Shared memory is copied instead. */
  view(start: number, end: number): Bytes {
    if (this.buffer === null) {
      this.buffer = this.bytes.buffer;
      this.byteOffset = this.bytes.byteOffset;
      this.isShared = isShared(this.buffer);
    }
    const view = new Uint8Array(this.buffer, this.byteOffset + start, end - start);
    return this.isShared === true ? view.slice() : (view as Bytes);
  }

  private moveToOwnBuffer(capacity: number): void {
    const own = new Uint8Array(capacity);
    own.set(this.view(this.position, this.end));
    this.replace(own, this.unread, false);
  }

  private replace(bytes: Uint8Array, end: number, isBorrowed: boolean): void {
    this.bytes = bytes;
    this.position = 0;
    this.end = end;
    this.isBorrowed = isBorrowed;
    this.loadId = -1;
    this.buffer = null;
  }
}
