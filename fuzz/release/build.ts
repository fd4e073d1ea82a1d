import { execFileSync, spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export type Codec = typeof import('h1codec');

/** The entries of one commit. One that the commit did not have is an empty object. */
export interface Build {
  readonly codec: Codec;
  readonly fields: typeof import('h1codec/fields');
  readonly web: typeof import('h1codec/web');
  readonly testing: typeof import('h1codec/testing');
}

/** The oldest comes first. */
export const RELEASES = ['d4837c0', 'c35cd95', '2d1adfb', '15fde95', '9a93662', '3052bfe'] as const;
export type Release = (typeof RELEASES)[number];

const root = fileURLToPath(new URL('../..', import.meta.url));
const succeeds = (...args: string[]): boolean => spawnSync('git', args, { cwd: root }).status === 0;

export function hasCommit(commit: string): boolean {
  return succeeds('rev-parse', '--verify', '--end-of-options', `${commit}^{commit}`);
}

/** The releases whose work this commit contains. */
export function releasesIn(commit: string): Release[] {
  return RELEASES.filter((release) => succeeds('merge-base', '--is-ancestor', release, commit));
}

/** Builds a commit in a temporary folder, by its own script but with this checkout's tools. */
export async function withCommit<T>(
  commit: string,
  use: (folder: string) => T | Promise<T>,
): Promise<T> {
  if (!hasCommit(commit)) throw new Error(`this clone has no commit ${commit}; fetch its history`);
  const folder = mkdtempSync(join(tmpdir(), 'h1codec-commit-'));
  try {
    execFileSync('git', ['archive', '--output', join(folder, 'tree.tar'), commit], { cwd: root });
    execFileSync('tar', ['-xf', 'tree.tar'], { cwd: folder });
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
    execFileSync('npm', ['run', '--silent', 'build'], { cwd: folder, stdio: 'inherit' });
    return await use(folder);
  } finally {
    rmSync(folder, { recursive: true });
  }
}

export function importCommit(commit: string): Promise<Build> {
  return withCommit(commit, async (folder) => {
    const load = async <T>(entry: string): Promise<T> => {
      const file = join(folder, 'dist', entry, 'index.js');
      return existsSync(file) ? import(pathToFileURL(file).href) : ({} as T);
    };
    return {
      codec: await load('.'),
      fields: await load('fields'),
      web: await load('web'),
      testing: await load('testing'),
    };
  });
}
