import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { existsSync, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { delimiter, join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { build } from 'esbuild';
import { SOAK_SECONDS } from '../support/soak.ts';

const LIFETIME_MS = 120_000 + 1000 * SOAK_SECONDS;

export const here = (path) => fileURLToPath(new URL(path, import.meta.url));
export const installed = (name) => [here(`node_modules/.bin/${name}`)].find(existsSync);

/** Not through `.bin`, where the two would share one name. */
export const bunOf = (name) => [here(`node_modules/${name}/bin/bun.exe`)].find(existsSync);

export function findChromium() {
  const onPath = process.env.PATH.split(delimiter).flatMap((folder) =>
    ['chromium', 'chromium-browser', 'google-chrome'].map((name) => join(folder, name)),
  );
  return [process.env.CHROMIUM, ...onPath].find((path) => path && existsSync(path));
}

/** A missing runtime skips its tests on a developer's machine, and fails them in CI. */
export function needs(path, name) {
  if (!path && process.env.CI) throw new Error(`${name} is missing`);
  return { skip: !path && `${name} is missing`, timeout: LIFETIME_MS };
}

/** Starts a process that ends with the test, and returns it with the first line that it prints to `fd`. */
export async function launch(t, command, args, fd = 1) {
  const stdio = ['ignore', 'pipe', 'inherit', 'pipe'];
  const env = {
    ...process.env,
    DENO_NO_UPDATE_CHECK: '1',
    DO_NOT_TRACK: '1',
    NODE_TEST_CONTEXT: undefined,
  };
  const child = spawn(command, args, { stdio, env, timeout: LIFETIME_MS, killSignal: 'SIGKILL' });
  const exited = once(child, 'exit');
  t.after(() => {
    child.kill('SIGKILL');
    return exited;
  });
  for await (const line of createInterface(child.stdio[fd])) return { line, child };
  throw new Error(`${command} printed nothing`);
}

export const firstLineOf = async (...given) => (await launch(...given)).line;

/** Returns its path, in a folder of its own that is removed after the test. */
export function temporaryFile(t, name, content) {
  const folder = mkdtempSync(join(tmpdir(), 'h1codec-'));
  t.after(() => rmSync(folder, { recursive: true }));
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

/** Without an `entry`, the options give the source as `stdin`. */
export async function bundle(entry, options) {
  const settings = { bundle: true, write: false, format: 'esm', external: ['cloudflare:sockets'] };
  const { outputFiles } = await build({
    entryPoints: entry ? [here(entry)] : [],
    ...settings,
    ...options,
  });
  return outputFiles[0].text;
}
