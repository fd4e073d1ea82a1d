/** Live bytes on the heap and in ArrayBuffers. It needs `--expose-gc`. */
export function liveBytes(): number {
  if (globalThis.gc === undefined) throw new Error('run with --expose-gc');
  // The second pass waits for the first to have freed its ArrayBuffers.
  globalThis.gc();
  globalThis.gc();
  const { heapUsed, arrayBuffers } = process.memoryUsage();
  return heapUsed + arrayBuffers;
}
