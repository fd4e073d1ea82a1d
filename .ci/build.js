// Builds dist/: declarations from tsc, and one file per entry over shared chunks from Rollup.
import { execSync } from 'node:child_process';
import { mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { rollup } from 'rollup';

const MODULES = 'dist/modules';
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const entries = Object.values(exports).flatMap(
  (entry) => entry.default?.default.slice('./dist/'.length, -'.js'.length) ?? [],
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

function onwarn(warning) {
  throw new Error(warning.message);
}

async function writeEntries() {
  execSync(`tsc --outDir ${MODULES} --declarationDir dist`, { stdio: 'inherit' });
  const bundle = await rollup({
    input: Object.fromEntries(entries.map((name) => [name, `${MODULES}/${name}.js`])),
    external: ['fast-check'],
    plugins: [loader],
    onwarn,
  });
  const output = {
    chunkFileNames: '[name].js',
    // The codec stays in one chunk: V8 folds a module's own constants, but reloads an import.
    manualChunks: (file) =>
      /[\\/](syntax|message|decode|encode|connection)[\\/]/.test(file.slice(process.cwd().length))
        ? 'core'
        : null,
    minifyInternalExports: false,
    sourcemap: true,
    sourcemapExcludeSources: true,
  };
  await bundle.write({ ...output, dir: 'dist' });
  await bundle.write({ ...output, dir: 'dist/cjs', format: 'cjs' });
  writeFileSync('dist/cjs/package.json', '{ "type": "commonjs", "sideEffects": false }\n');
}

/** TypeScript takes a declaration's module format from the folder that it lies in. */
function copyDeclarations() {
  for (const file of readdirSync('dist', { recursive: true })) {
    if (!file.endsWith('.d.ts')) continue;
    const text = readFileSync(`dist/${file}`, 'utf8').replace(/\/\/# sourceMappingURL=.*/, '');
    mkdirSync(dirname(`dist/cjs/${file}`), { recursive: true });
    writeFileSync(`dist/cjs/${file}`, text);
  }
}

/** A copy of the example that a test runner loads without a transform. It is no entry. */
async function writeTestDouble() {
  const flags =
    '--ignoreConfig --noCheck --noResolve --target es2022 --module es2022 --rootDir docs/examples';
  execSync(`tsc docs/examples/test-double.ts ${flags} --outDir ${MODULES}`, { stdio: 'inherit' });
  const external = /^(node:|h1codec)/;
  const bundle = await rollup({ input: `${MODULES}/test-double.js`, external, onwarn });
  await bundle.write({ file: 'dist/test-double.cjs', format: 'cjs', generatedCode: 'es2015' });
}

rmSync('dist', { recursive: true, force: true });
await writeEntries();
copyDeclarations();
await writeTestDouble();
rmSync(MODULES, { recursive: true });
