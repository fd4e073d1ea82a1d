// What a fresh process pays to load the package.
import { execFileSync } from 'node:child_process';
import process from 'node:process';
import { summarize } from './measure.ts';
import { formatRatio, printTable } from './report.ts';

const ROUNDS = 21;

/** An empty module comes first, so that starting Node's loader is not counted. */
function timeImport(path: string): number {
  const script = `await import('data:text/javascript,');
    const start = performance.now();
    await import(${JSON.stringify(new URL(path, import.meta.url))});
    console.log(performance.now() - start);`;
  return Number(execFileSync(process.execPath, ['--input-type=module', '--eval', script]));
}

const rows = ['', '/web', '/fields'].map((entry) => {
  const paths = [`../dist${entry}/index.js`, 'node_modules/http-parser-js/http-parser.js'];
  const rounds = Array.from({ length: ROUNDS }, () => paths.map(timeImport));
  const times = [0, 1].map((side) => summarize(rounds.map((round) => round[side])).median);
  const share = summarize(rounds.map(([ours, peer]) => ours / peer)).median;
  return [`h1codec${entry}`, ...times.map((time) => time.toFixed(1)), formatRatio(share)];
});
printTable('Milliseconds to import', [['', 'as built', 'http-parser-js', 'ratio'], ...rows]);
