import assert from 'node:assert/strict';
import { execFileSync, spawnSync } from 'node:child_process';
import { summarize } from './measure.ts';
import { formatFigure } from './report.ts';

const WARM_UP_ROUNDS = 3;
const ROUNDS = 11;

export function hasWrk(): boolean {
  const isMissing = spawnSync('wrk', ['--version']).error !== undefined;
  if (isMissing) console.log('\nThe servers were not measured: wrk is not on the PATH.');
  return !isMissing;
}

function requestsPerSecond(url: string, flags: string[]): number {
  const output = execFileSync('wrk', ['-t1', '-c32', '-d1s', ...flags, url], { encoding: 'utf8' });
  assert.doesNotMatch(output, /Socket errors|Non-2xx/);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(output)?.[1]);
}

/** The servers take turns. A ratio says how many times as fast the first one is, round by round. */
export function compareServers(
  urls: string[],
  flags: string[] = [],
): { rate: string; ratio: number }[] {
  const rounds = Array.from({ length: WARM_UP_ROUNDS + ROUNDS }, () =>
    urls.map((url) => requestsPerSecond(url, flags)),
  ).slice(WARM_UP_ROUNDS);
  return urls.map((_, side) => ({
    rate: formatFigure(summarize(rounds.map((round) => round[side]))),
    ratio: summarize(rounds.map((round) => round[0] / round[side])).median,
  }));
}
