// Builds dist/: declarations from tsc, and one file per entry over shared chunks from Rollup.
import { execSync } from 'node:child_process';
import { chmodSync, mkdirSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { dirname } from 'node:path';
import { rollup } from 'rollup';

const MODULES = 'dist/modules';
const { exports } = JSON.parse(readFileSync('package.json', 'utf8'));
const exported = Object.values(exports).flatMap(
  (entry) => entry.default?.default.slice('./dist/'.length, -'.js'.length) ?? [],
);
const examples = exported.filter((name) => name.startsWith('examples/'));
const entries = exported.filter((name) => !/^(examples|audit)\//.test(name));
const inputOf = (names) => Object.fromEntries(names.map((name) => [name, `${MODULES}/${name}.js`]));
const MAPPED = { sourcemap: true, sourcemapExcludeSources: true };

/**
 * A function declaration can be reassigned, so V8 checks it at each call, which costs the codec about
 * 5% of its speed. As a constant it is not hoisted: declare it above any top-level use. An arrow
 * also minifies better. It has no `this`, and Rollup stops the build if a function uses that.
 */
const asConstants = (code) =>
  code.replace(/^(export )?function (\w+)(\(.*\)) \{$/gm, '$1const $2 = $3 => {');

/** An example that is imported must never start by itself, even from inside someone's bundle. */
const withoutMain = (code) => code.replace(/^if \(isMain\(import\.meta\)\).*/ms, '');

/** Hands Rollup the maps that tsc wrote too, so that the bundle's lead back to src/. */
const loader = {
  name: 'tsc-output',
  load: (file) => ({
    code: withoutMain(asConstants(readFileSync(file, 'utf8'))),
    map: readFileSync(`${file}.map`, 'utf8'),
  }),
};

function onwarn(warning) {
  throw new Error(warning.message);
}

async function writeEntries() {
  execSync(`tsc --outDir ${MODULES} --declarationDir dist`, { stdio: 'inherit' });
  const bundle = await rollup({
    input: inputOf(entries),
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
    ...MAPPED,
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

/** What uses Node's modules is built against the entries, as a user's program would be. */
function compileForNode(files, root, declarations) {
  const flags = `--ignoreConfig --strict --skipLibCheck --target es2022 --module nodenext --types node
    --rewriteRelativeImportExtensions --sourceMap --declaration --declarationMap
    --rootDir ${root} --outDir ${MODULES} --declarationDir ${declarations}`;
  execSync(`tsc ${files.join(' ')} ${flags.replace(/\s+/g, ' ')}`, { stdio: 'inherit' });
}

const external = /^(node:|h1codec|fast-check)/;
/** dist/cjs has a package.json of its own, so there the package cannot find itself by name. */
const paths = (id) => id.replace(/^h1codec(.*)/, '..$1/index.js');

async function writeExamples() {
  compileForNode(
    examples.map((name) => `docs/${name}.ts`),
    'docs',
    'dist',
  );
  const treeshake = { moduleSideEffects: 'no-external' };
  // The part of an example that `withoutMain` drops has imports of its own.
  const unlessUnused = (warning) => warning.code === 'UNUSED_EXTERNAL_IMPORT' || onwarn(warning);
  const options = { external, treeshake, plugins: [loader], onwarn: unlessUnused };
  for (const name of examples) {
    const bundle = await rollup({ input: inputOf([name]), ...options });
    await bundle.write({ ...MAPPED, dir: 'dist' });
    await bundle.write({ ...MAPPED, dir: 'dist/cjs', format: 'cjs', paths });
    // A copy to change, which a test runner loads without a transform.
    if (name.endsWith('test-double'))
      await bundle.write({
        dir: 'dist',
        entryFileNames: 'test-double.cjs',
        format: 'cjs',
        generatedCode: 'es2015',
      });
  }
}

/** It holds its own copy of the table of faults, so that it loads no fast-check. */
async function writeAudit() {
  compileForNode(['fuzz/audit/command.ts', 'fuzz/audit/index.ts'], '.', MODULES);
  const [index, command] = ['index', 'command'].map((name) => `${MODULES}/fuzz/audit/${name}.js`);
  const options = { external, plugins: [loader], onwarn };
  const output = { ...MAPPED, paths, chunkFileNames: '[name].js', minifyInternalExports: false };
  const both = await rollup({ input: { index, command }, ...options });
  await both.write({ ...output, dir: 'dist/audit' });
  const entry = await rollup({ input: { index }, ...options });
  await entry.write({ ...output, dir: 'dist/cjs/audit', format: 'cjs' });
  chmodSync('dist/audit/command.js', 0o755);
  // The entry's declarations need no others. They move two folders up, and their map must follow.
  for (const name of ['index.d.ts', 'index.d.ts.map']) {
    const text = readFileSync(`${MODULES}/fuzz/audit/${name}`, 'utf8');
    writeFileSync(`dist/audit/${name}`, text.replace('../../../../fuzz', '../../fuzz'));
  }
}

rmSync('dist', { recursive: true, force: true });
await writeEntries();
await writeExamples();
await writeAudit();
rmSync(MODULES, { recursive: true });
copyDeclarations();
