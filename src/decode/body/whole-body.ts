import type { Bytes } from '../../syntax/bytes.js';
import { Block, copyBytes, spareBlock, takeBlock } from '../blocks.js';
import type { Input } from '../input.js';

let noContent: ArrayBuffer | null = null;

/** Without `copy`, empty bodies share a buffer, since a new one costs half as much as a small head. */
export function emptyBody(copy: boolean): Bytes {
  if (copy === true) return new Uint8Array(0);
  try {
    noContent ??= new ArrayBuffer(0);
    return new Uint8Array(noContent);
  } catch {
    // A caller has transferred the shared buffer, which detaches it.
    noContent = null;
    return new Uint8Array(0);
  }
}

/** Gathers a body. Memory follows the bytes received, never a declared length alone. */
export class WholeBody {
  length = 0;
  /** A body in one piece stays a view of the input, which is copied only if it has to be. */
  private view: Bytes | null = null;
  /** Several pieces go into blocks, so that growing copies nothing. */
  private blocks: Bytes[] = [];
  /** How many bytes of the last block are free. */
  private room = 0;
  /** The final array, of the declared length. It is made once half of the body has come. */
  private exact: Bytes | null = null;

  constructor(private readonly declared: number | null) {}

  /** Adds the input's bytes from `start` up to its position. */
  add(input: Input, start: number): void {
    if (this.length === 0) {
      this.view = input.view(start, input.position);
      this.length = input.position - start;
    } else {
      this.release();
      this.append(input.bytes, start, input.position);
    }
  }

  /** Copies a body that is still a view of the caller's array, so that the caller can reuse that. */
  release(): void {
    const { view } = this;
    if (view === null) return;
    this.view = null;
    this.length = 0;
    this.append(view, 0, view.length);
  }

  /** Returns the body, which with `copy` is never a view of the input. Add nothing afterwards. */
  take(copy: boolean): Bytes {
    const { view, length } = this;
    if (view !== null) return copy ? view.slice() : view;
    const bytes = this.exact ?? this.join(length);
    return length === bytes.length ? bytes : bytes.subarray(0, length);
  }

  private append(source: Uint8Array, start: number, end: number): void {
    const { declared } = this;
    if (declared !== null && 2 * (this.length + end - start) >= declared) {
      this.exact ??= this.join(declared);
      copyBytes(source, start, end, this.exact, this.length);
      this.length += end - start;
      return;
    }
    for (let from = start; from < end; ) {
      if (this.room === 0) {
        const added = takeBlock(Math.min(Math.max(end - from, this.length), Block.Most));
        if (this.length === 0) this.blocks = [added];
        else this.blocks.push(added);
        this.room = added.length;
      }
      const block = this.blocks[this.blocks.length - 1];
      const count = Math.min(end - from, this.room);
      copyBytes(source, from, from + count, block, block.length - this.room);
      this.room -= count;
      this.length += count;
      from += count;
    }
  }

  /** Moves what is in the blocks to the start of a new array. */
  private join(size: number): Bytes {
    const bytes = new Uint8Array(size);
    let at = 0;
    for (const block of this.blocks) {
      copyBytes(block, 0, Math.min(block.length, this.length - at), bytes, at);
      at += block.length;
      spareBlock(block);
    }
    this.blocks = [];
    return bytes;
  }
}
