import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import { checkBytes, unshared } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { printable } from './printing.js';

/**
 * Ways to cut bytes into reads: at a few points, or into pieces of one small size. The reads are
 * views of `bytes`, none is empty, and they shrink toward a single one.
 *
 * @example
 * validRequest().chain((request) => fc.tuple(fc.constant(request), cutIntoReads(request.wire)));
 */
export function cutIntoReads(bytes: Uint8Array): Arbitrary<Bytes[]> {
  checkBytes('bytes', bytes);
  const source = unshared(bytes);
  const scattered = fc.array(fc.nat(bytes.length), { maxLength: 8 });
  const even = fc
    .integer({ min: 1, max: 17 })
    .map((size) => Array.from({ length: Math.ceil(bytes.length / size) }, (_, at) => at * size));
  return fc.oneof({ withCrossShrink: true }, scattered, even).map((cuts) => {
    const edges = [...new Set([0, ...cuts, bytes.length])].sort((left, right) => left - right);
    return edges.slice(1).map((end, at) => printable(source.subarray(edges[at], end)));
  });
}
