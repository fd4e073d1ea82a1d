// Arguments, if any, choose the rows whose group or name holds one of them.
import process from 'node:process';
import { parseRequest } from '../../dist/index.js';
import { compare, takeTurn } from '../measure.ts';
import { describeRuntime, formatFigure, formatRatio, formatResult, printTable } from '../report.ts';
import { contendAlike } from './contest.ts';
import { CASES } from './shapes.ts';
import { MAIN_WORKLOADS } from './workloads.ts';

const WARM_UP_MS = 30;
const ROUNDS = 31;

const wanted = process.argv.slice(2);
const isWanted = (text: string): boolean =>
  wanted.length === 0 || wanted.some((part) => text.includes(part));

// Every shape is run first, so that the code is compiled for mixed traffic, as a server's is.
const matches = CASES.map((each) => {
  const workload = each.workload();
  const contenders = contendAlike(each.parsers, workload);
  for (const contender of contenders) takeTurn(contender, WARM_UP_MS);
  return { ...each, contenders, count: workload.messageCount };
}).filter(({ group, name }) => isWanted(`${group}: ${name}`));

for (const group of new Set(matches.map((match) => match.group))) {
  const members = matches.filter((match) => match.group === group);
  printTable(`${group} on ${describeRuntime()}: ns per message, and h1codec's speed`, [
    ['', ...members[0].contenders.map(({ name }) => name)],
    ...members.map(({ name, contenders, count }) => {
      const [ours, peer] = compare(contenders, count, ROUNDS);
      return [name, formatFigure(ours.time), formatResult(peer)];
    }),
  ]);
}

/** Each turn parses afresh, since a string that has been a key once is cheaper the next time. */
function timeToObject({ name, reads }: (typeof MAIN_WORKLOADS)[number]): string[] {
  const kept: unknown[] = [];
  const parsing = (converts: boolean) => (): void => {
    for (const read of reads) {
      const result = parseRequest(read);
      if (result.kind === 'message')
        kept[0] = converts ? result.message.headers.toObject() : result;
    }
  };
  const sides = [false, true].map((converts) => ({ name, run: parsing(converts) }));
  for (const side of sides) takeTurn(side, 200);
  const [alone, both] = compare(sides, reads.length, ROUNDS);
  return [name, formatFigure(alone.time), formatRatio(both.ratio.median - 1)];
}

if (isWanted('toObject')) {
  printTable('What headers.toObject() adds to parseRequest', [
    ['', 'ns to parse', 'toObject, as a share of that'],
    ...MAIN_WORKLOADS.slice(0, 4).map(timeToObject),
  ]);
}
