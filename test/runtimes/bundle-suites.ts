import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join, relative } from 'node:path';
import { CORPUS } from '../../fuzz/corpus.ts';
import { bundle, here } from './launch.ts';

/** `release` builds earlier commits, and `differential` needs the llhttp inside Node. */
const NEEDS_NODE = ['release', 'differential'];

function savedFailuresOf(target) {
  const folder = here(`../../fuzz/failures/${target}`);
  const files = existsSync(folder) ? readdirSync(folder) : [];
  return files.map((file) => [...readFileSync(join(folder, file))]);
}

/** The fuzz targets that every runtime replays, each with its saved failures. */
export const SAVED = Object.fromEntries(
  Object.keys(CORPUS)
    .filter((target) => !NEEDS_NODE.includes(target))
    .map((target) => [target, savedFailuresOf(target)]),
);

/** Fewer than `npm test` makes, since six runtimes repeat them. */
export const RUNS = Number(process.env.RUNS ?? 200);

const standIn = (name) => here(`stand-ins/${name}.ts`);

/** esbuild's own `inject` would lend Buffer to the codec too, and so hide that it needs one. */
const lendBufferToChecks = {
  name: 'lend Buffer to the checks',
  setup: (build) =>
    build.onLoad({ filter: /\.ts$/ }, ({ path }) => {
      if (!/^(test|fuzz)\b/.test(relative(here('../..'), path)) || path === standIn('buffer'))
        return undefined;
      const source = readFileSync(path, 'utf8');
      return { contents: `import { Buffer } from 'node:buffer';${source}`, loader: 'ts' };
    }),
};

/** A script that defines `runSuites()`. With `hasNodeApis`, it uses the runtime's own assert and Buffer. */
export async function bundleSuites({ hasNodeApis }) {
  const standIns = {
    'node:assert/strict': standIn('assert'),
    'node:buffer': standIn('buffer'),
    'node:util': standIn('util'),
  };
  const contents = `import { runSuites } from './suites.ts';
    globalThis.runSuites = () => runSuites(${JSON.stringify(SAVED)});`;
  return bundle(null, {
    // In a page, the names at the top of a plain script would become globals.
    format: hasNodeApis ? 'esm' : 'iife',
    stdin: { contents, resolveDir: here('.') },
    alias: { 'node:test': standIn('test'), ...(!hasNodeApis && standIns) },
    external: hasNodeApis ? Object.keys(standIns) : [],
    plugins: [lendBufferToChecks],
    define: {
      'process.env.RUNS': `${RUNS}`,
      'process.env.SEED': `${Number(process.env.SEED ?? 1)}`,
    },
  });
}
