/**
 * Holds a value so that V8 can compile it into a hot loop. A top-level `const` would do, but esbuild
 * turns that into a `var`, which has to be loaded and checked at each use.
 */
export function constant<T>(value: T): () => T {
  return () => value;
}
