// Blocks of memory for the bytes of an unfinished head or body. Allocating a block costs as much as
// reading a head, so used ones are saved as spares. No caller ever sees a block.
import type { Bytes } from '../syntax/bytes.js';

export const enum Block {
  /** The size of a spare is a power of two between these. */
  Least = 64,
  Most = 65536,
  /** A block that has been outgrown is replaced by one of at least this size. */
  LeastGrown = 1024,
  /** How many spares of each size are saved. All of them together stay under 2 MiB. */
  MostSpares = 16,
  /** A loop copies fewer bytes than this faster than `set` does, since that needs a view. */
  ShortCopy = 48,
}

const spares: Bytes[][] = [];

/** Returns a block of `size` rounded up to a power of two. It may hold old bytes. */
export function takeBlock(size: number): Bytes {
  const power = 32 - Math.clz32(Math.max(size, Block.Least) - 1);
  return spares[power]?.pop() ?? new Uint8Array(2 ** power);
}

export function spareBlock(block: Bytes): void {
  if (block.length < Block.Least || block.length > Block.Most) return;
  const power = 31 - Math.clz32(block.length);
  spares[power] ??= [];
  if (spares[power].length < Block.MostSpares) spares[power].push(block);
}

export function copyBytes(
  source: Uint8Array,
  start: number,
  end: number,
  target: Uint8Array,
  at: number,
): void {
  if (start === 0 && end === source.length) target.set(source, at);
  else if (end - start >= Block.ShortCopy) target.set(source.subarray(start, end), at);
  else for (let from = start, to = at; from < end; ) target[to++] = source[from++];
}
