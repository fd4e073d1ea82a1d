import type { BodyInput } from '../../encode/inputs.js';
import { join } from '../../encode/output.js';
import { checkBytes } from '../../syntax/arguments.js';
import { toUtf8 } from '../../syntax/byte-string.js';
import { type Bytes, NO_BYTES } from '../../syntax/bytes.js';
import { ignore } from '../wakeup.js';

/** A body that goes on past this many bytes is streamed, though more of it may be ready. */
export const READ_AHEAD_BYTES = 64 * 1024;
/** workerd gives a body that it holds in memory in pieces of this size. */
const PAGE_BYTES = 4096;
/** A piece of a string, Blob or FormData takes up to 15 microtasks, and each pipe adds some 6. */
const MICROTASKS = 64;

const isWorkerd = (): boolean => globalThis.navigator?.userAgent === 'Cloudflare-Workers';

/** workerd passes even a body in memory through the event loop; Node 26 each part of a Blob. */
export async function readBodyInMemory(): Promise<void> {
  const reader = (new Response(new Blob(['two', 'parts'])).body as ReadableStream).getReader();
  while (!(await reader.read()).done);
}

/** An outgoing body, read ahead as far as it is ready. */
export class BodySource {
  /** Of all that has been read. */
  size = 0;
  /** No more will be read. If that is for a failure, `take` throws it. */
  isEnded = false;
  failure: { readonly error: unknown } | null = null;
  private readonly reader: ReadableStreamDefaultReader<BodyInput>;
  private pieces: Bytes[] = [];
  private reading: Promise<void> | null = null;

  constructor(stream: ReadableStream<Uint8Array>) {
    this.reader = stream.getReader();
  }

  get isWhole(): boolean {
    return this.isEnded && this.failure === null;
  }

  /** The stream has not yet given what it was asked for. */
  get isSlow(): boolean {
    return this.reading !== null;
  }

  /** All that has been read has been taken. */
  get isDry(): boolean {
    return this.pieces.length === 0;
  }

  /** Of each piece that waits to be taken, until `peek` joins them. */
  get pieceSizes(): number[] {
    return this.pieces.map((piece) => piece.length);
  }

  /**
   * Reads up to `most` times, while the stream answers at once: no later than this runtime gives a
   * body that it holds in memory.
   */
  async readReady(most: number): Promise<void> {
    for (let count = 0; !this.isEnded && count < most; ) {
      const before = this.size;
      const reading = this.readPiece();
      for (let turn = 0; this.isSlow && turn < MICROTASKS; turn++) await null;
      if (this.isSlow) await Promise.race([reading, readBodyInMemory()]);
      // However large a piece is, one more read may show that it was the last.
      if (this.isSlow || before >= READ_AHEAD_BYTES) return;
      if (this.size - before !== PAGE_BYTES || !isWorkerd()) count++;
    }
  }

  /** Waits until so many bytes have been read in all, or the body has ended. */
  async readTo(size: number): Promise<void> {
    while (this.size < size && !this.isEnded) await this.readPiece();
  }

  /** What has been read and not taken. */
  peek(): Bytes {
    if (this.pieces.length > 1) this.pieces = [join(this.pieces)];
    return this.pieces[0] ?? NO_BYTES;
  }

  /** Gives the body's first bytes piece by piece without taking them, and throws past those. */
  preview(): () => Promise<Bytes | null> {
    let given = 0;
    return async () => {
      if (given < READ_AHEAD_BYTES) await this.readTo(given + 1);
      if (given === this.size && this.isWhole) return null;
      const piece = this.peek().subarray(given);
      if (piece.length === 0) throw new RangeError('the preview ends here');
      given += piece.length;
      return piece;
    };
  }

  take(count: number = this.pieces.length): Bytes {
    if (this.failure !== null) throw this.failure.error;
    const { pieces } = this;
    this.pieces = count < pieces.length ? pieces.splice(count) : [];
    return join(pieces);
  }

  /** Takes what there is, or waits for more. Null at the end. */
  async next(): Promise<Bytes | null> {
    if (this.isDry) await this.readTo(this.size + 1);
    const piece = this.take();
    return piece.length > 0 ? piece : null;
  }

  cancel(reason?: unknown): void {
    if (this.isWhole) return;
    this.fail(reason);
    this.reader.cancel(reason).catch(ignore);
  }

  private readPiece(): Promise<void> {
    this.reading ??= this.receive();
    return this.reading;
  }

  private async receive(): Promise<void> {
    try {
      const { done, value } = await this.reader.read();
      if (done) this.isEnded = true;
      else this.add(typeof value === 'string' ? toUtf8(value) : value);
    } catch (error) {
      this.fail(error);
    }
    this.reading = null;
  }

  private add(piece: Uint8Array): void {
    checkBytes("a body's piece", piece);
    // A copy, since the stream may fill the same array again at the next read.
    if (piece.length > 0) this.pieces.push(new Uint8Array(piece));
    this.size += piece.length;
  }

  private fail(error: unknown): void {
    this.failure ??= { error };
    this.isEnded = true;
  }
}
