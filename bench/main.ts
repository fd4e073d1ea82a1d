import { spawnSync } from 'node:child_process';
import process from 'node:process';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';
import { RELEASES, withCommit } from '../fuzz/release/build.ts';
import { describeMachine, describeRuntime } from './report.ts';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

function run(command: string, args: string[]): void {
  const { status, error } = spawnSync(command, args, { stdio: 'inherit' });
  if (status !== 0) throw error ?? new Error(`${command} ${args.join(' ')} failed`);
}

/** Each part gets a process of its own, so that none inherits another's heap or compiled code. */
function onNode(file: string, flags: string[] = [], args: string[] = []): void {
  run(process.execPath, [...flags, '--import', 'tsx', here(file), ...args]);
}

function installRuntimes(): void {
  run('npm', ['ci', '--silent', '--prefix', here('../test/runtimes')]);
}

function onOtherRuntimes(files: string[], args: string[] = []): void {
  installRuntimes();
  for (const [name, ...flags] of [['node'], ['deno', 'run', '--allow-all', '--no-lock'], ['bun']]) {
    for (const file of files)
      run(here(`../test/runtimes/node_modules/.bin/${name}`), [...flags, here(file), ...args]);
  }
}

/** Every shape on this Node, and the six workloads on the other runtimes. */
function besideRelease(): Promise<void> {
  return withCommit(RELEASES[RELEASES.length - 1], (folder) => {
    onNode('parse/release.ts', [], [folder]);
    onOtherRuntimes(['parse/release.ts'], [folder, 'six']);
  });
}

/** The parse benchmark as one minified file, which is how an edge application is deployed. */
function onBundle(): void {
  // Inside bench/, from where it finds its peers.
  const outfile = here('node_modules/.cache/bundled.mjs');
  const entryPoints = [here('parse/main.ts')];
  buildSync({ entryPoints, outfile, bundle: true, minify: true, format: 'esm', platform: 'node' });
  run(process.execPath, [outfile, '--bundled']);
}

const PARTS: Record<string, () => void> = {
  parse: () => onNode('parse/main.ts'),
  shapes: () => onNode('parse/sweep.ts'),
  bundled: onBundle,
  edge: () => onNode('parse/without-buffer.ts'),
  import: () => onNode('import.ts'),
  serialize: () => onNode('serialize.ts'),
  bodies: () => onNode('bodies.ts'),
  server: () => onNode('server/main.ts'),
  idle: () => onNode('idle.ts', ['--expose-gc']),
  size: () => onNode('size.ts'),
  growth: () => onNode('growth.ts'),
  endless: () => onNode('endless.ts', ['--max-old-space-size=64', '--expose-gc']),
};
const ON_REQUEST: Record<string, () => void | Promise<void>> = {
  chart: () => onNode('parse/main.ts', [], ['--chart', here('../docs/performance.svg')]),
  runtimes: () => onOtherRuntimes(['parse/main.ts', 'parse/sweep.ts', 'bodies.ts']),
  release: besideRelease,
  fetch(): void {
    installRuntimes();
    onNode('fetch/main.ts');
  },
};

const all = { ...PARTS, ...ON_REQUEST };
const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(PARTS);
if (!names.every((name) => Object.hasOwn(all, name))) {
  console.error(`usage: npm run bench -- [${Object.keys(all).join('] [')}]`);
  process.exit(2);
}
console.log(`${describeRuntime()} on ${describeMachine()}`);
for (const name of names) await all[name]();
