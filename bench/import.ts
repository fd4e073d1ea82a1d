// What a fresh process pays to load the package, beside the first release.
import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import process from 'node:process';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { withBuild } from '../fuzz/release/build.ts';
import { summarize } from './measure.ts';
import { formatRatio, printTable } from './report.ts';

/** It was built as a file for each module. */
const FIRST_RELEASE = 'd4837c0';
const ROUNDS = 21;
const ours = fileURLToPath(new URL('../dist', import.meta.url));

/** An empty module comes first, so that starting Node's loader is not counted. */
function timeImport(dist: string, entry: string): number {
  const script = `await import('data:text/javascript,');
    const start = performance.now();
    await import(${JSON.stringify(pathToFileURL(join(dist, entry, 'index.js')))});
    console.log(performance.now() - start);`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', script]));
}

const rows = await withBuild(FIRST_RELEASE, (earlier) =>
  ['', '/web', '/fields'].map((entry) => {
    const rounds = Array.from({ length: ROUNDS }, () =>
      [ours, earlier].map((dist) => timeImport(dist, entry)),
    );
    const times = [0, 1].map((side) => summarize(rounds.map((round) => round[side])).median);
    const share = summarize(rounds.map(([now, before]) => now / before)).median;
    return [`h1codec${entry}`, ...times.map((time) => time.toFixed(1)), formatRatio(share)];
  }),
);
printTable('Milliseconds to import', [
  ['', 'as built', `${FIRST_RELEASE}, a file per module`, 'share'],
  ...rows,
]);
