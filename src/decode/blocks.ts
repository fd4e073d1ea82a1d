// Memory for bytes that are held for a while. Making a block costs as much as reading a head, so
// some are kept for the next use. No caller ever sees one.
import type { Bytes } from '../syntax/bytes.js';

export const enum Block {
  /** The sizes that are kept are the powers of two between these. */
  Least = 64,
  Most = 65536,
  /** Of each size, so the spares of a process stay under 2 MiB. */
  MostSpares = 16,
  /** Below this, a loop copies faster than making a view for `set`. */
  ShortCopy = 48,
}

const spares: Bytes[][] = [];

/** At least that large, and less than twice. It may hold old bytes. */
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
