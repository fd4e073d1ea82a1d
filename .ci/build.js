// Builds dist/: declarations from tsc, and one file per entry over shared chunks from Rollup.
import { execSync } from 'node:child_process';
import { readFileSync, rmSync } from 'node:fs';
import { rollup } from 'rollup';

const MODULES = 'dist/modules';
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(exports).flatMap(
  (entry) => entry.default?.slice('./dist/'.length, -'.js'.length) ?? [],
);

/**
 * A function declaration can be reassigned, so V8 checks it at each call, which costs the codec about
 * 5% of its speed. As a constant it is not hoisted: declare it above any top-level use.
 */
const asConstants = (code) =>
  code.replace(/^(export )?function (\w+)\(/gm, '$1const $2 = function (');

/** Hands Rollup the maps that tsc wrote too, so that the bundle's lead back to src/. */
const loader = {
  name: 'tsc-output',
  load: (file) => ({
    code: asConstants(readFileSync(file, 'utf8')),
    map: readFileSync(`${file}.map`, 'utf8'),
  }),
};

rmSync('dist', { recursive: true, force: true });
execSync(`tsc --outDir ${MODULES} --declarationDir dist`, { stdio: 'inherit' });
const bundle = await rollup({
  input: Object.fromEntries(entries.map((name) => [name, `${MODULES}/${name}.js`])),
  external: ['fast-check'],
  plugins: [loader],
  onwarn(warning) {
    throw new Error(warning.message);
  },
});
await bundle.write({
  dir: 'dist',
  chunkFileNames: '[name].js',
  // The codec stays in one chunk: V8 folds a module's own constants, but reloads an import.
  manualChunks: (file) =>
    /[\\/](syntax|message|decode|encode|connection)[\\/]/.test(file.slice(process.cwd().length))
      ? 'core'
      : null,
  minifyInternalExports: false,
  sourcemap: true,
  sourcemapExcludeSources: true,
});
rmSync(MODULES, { recursive: true });
