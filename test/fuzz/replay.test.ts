import assert from 'node:assert/strict';
import { spawnSync } from 'node:child_process';
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { test } from 'node:test';
import { CORPUS } from '../../fuzz/corpus.ts';
import { hasCommit, RELEASES } from '../../fuzz/release/build.ts';

for (const [name, corpus] of Object.entries(CORPUS)) {
  const skip =
    name === 'release' && !RELEASES.every(hasCommit) && 'this copy lacks the git history';
  const { fuzz } = skip ? {} : await import(`../../fuzz/targets/${name}.ts`);
  test(`${name}: the corpus and an empty input pass`, { skip }, async () => {
    for (const input of [...corpus, new Uint8Array(0)]) await fuzz(input);
  });
  const folder = join('fuzz/failures', name);
  for (const file of existsSync(folder) ? readdirSync(folder) : []) {
    test(`${name}: the saved input ${file} passes`, { skip }, () =>
      fuzz(readFileSync(join(folder, file))),
    );
  }
}

test('the fuzzer finds a failure, shrinks it, saves it and exits non-zero', (t) => {
  const folder = mkdtempSync(join(tmpdir(), 'h1codec-fuzz-'));
  t.after(() => rmSync(folder, { recursive: true }));
  const target = join(folder, 'target.mjs');
  writeFileSync(
    target,
    `export function fuzz(data) { if (Buffer.from(data).includes('identity')) throw new Error('found it'); }`,
  );
  const args = [
    '--import',
    'tsx',
    'fuzz/main.ts',
    target,
    '--runs',
    '20000',
    '--seed',
    '1',
    '--out',
    folder,
  ];
  const { status, stderr } = spawnSync(process.execPath, args, { encoding: 'utf8' });
  assert.equal(status, 1);
  assert.match(stderr, /found it/);
  assert.equal(readFileSync(/saved as (.*)/.exec(stderr)[1], 'latin1'), 'identity');
});
