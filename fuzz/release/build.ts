import { execFileSync, spawnSync } from 'node:child_process';
import { mkdtempSync, rmSync, symlinkSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';

export type Codec = typeof import('h1codec');

export const RELEASE = '2d1adfb';

const root = fileURLToPath(new URL('../..', import.meta.url));

export function hasCommit(commit: string): boolean {
  const args = ['rev-parse', '--verify', '--end-of-options', `${commit}^{commit}`];
  return spawnSync('git', args, { cwd: root }).status === 0;
}

/** Builds a commit in a temporary folder, by its own script but with this checkout's tools. */
export async function importCommit(commit: string): Promise<Codec> {
  if (!hasCommit(commit)) throw new Error(`this clone has no commit ${commit}; fetch its history`);
  const folder = mkdtempSync(join(tmpdir(), 'h1codec-commit-'));
  try {
    execFileSync('git', ['archive', '--output', join(folder, 'tree.tar'), commit], { cwd: root });
    execFileSync('tar', ['-xf', 'tree.tar'], { cwd: folder });
    symlinkSync(join(root, 'node_modules'), join(folder, 'node_modules'));
    execFileSync('npm', ['run', '--silent', 'build'], { cwd: folder, stdio: 'inherit' });
    return await import(pathToFileURL(join(folder, 'dist/index.js')).href);
  } finally {
    rmSync(folder, { recursive: true });
  }
}
