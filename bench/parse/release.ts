// The working tree beside a release. The first argument is the folder in which that has been built.
// Further arguments choose the groups whose name holds one of them.
import { join } from 'node:path';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { compare, geometricMean, takeTurn } from '../measure.ts';
import { describeRuntime, formatFigure, formatRatio, formatResult, printTable } from '../report.ts';
import { nativeLlhttp } from './callback-peers.ts';
import { contendAlike } from './contest.ts';
import * as ours from './ours.ts';
import { CASES, type Case } from './shapes.ts';
import type { Parser } from './sink.ts';
import { MAIN_WORKLOADS, OTHER_WORKLOADS, type Workload } from './workloads.ts';

const SIX = 'The six workloads';
const [folder, ...wanted] = process.argv.slice(2);

// Each build has its own copy of the calling code, so that V8 compiles that for one build alone.
const released: typeof ours = await import(pathToFileURL(join(folder, 'bench/parse/ours.ts')).href);
const twins = new Map<Parser, Parser>(
  Object.entries(ours).map(([way, parser]) => [
    parser,
    { ...released[way as keyof typeof ours], name: 'the release' },
  ]),
);

const caseOf =
  (group: string) =>
  (workload: Workload): Case => ({
    group,
    name: workload.name,
    workload: () => workload,
    parsers: [ours.streaming, nativeLlhttp],
  });
const cases = [
  ...MAIN_WORKLOADS.map(caseOf(SIX)),
  ...OTHER_WORKLOADS.map(caseOf('Others')),
  ...CASES,
];

// Every shape is run first, so that the code is compiled for mixed traffic, as a server's is.
const matches = cases.map(({ group, name, workload: make, parsers: [parser, peer] }) => {
  const workload = make();
  const contenders = contendAlike([parser, twins.get(parser) as Parser, peer], workload);
  for (const contender of contenders) takeTurn(contender, group === SIX ? 100 : 20);
  return { group, name, contenders, count: workload.messageCount };
});

for (const group of new Set(matches.map((match) => match.group))) {
  if (wanted.length > 0 && !wanted.some((part) => group.includes(part))) continue;
  const members = matches.filter((match) => match.group === group);
  const results = members.map(({ contenders, count }) =>
    compare(contenders, count, group === SIX ? 61 : 21),
  );
  const meanOf = (side: number): string =>
    formatRatio(geometricMean(results.map((row) => row[side].ratio.median)));
  printTable(`${group} on ${describeRuntime()}: ns per message, and h1codec's speed`, [
    ['', ...members[0].contenders.map(({ name }) => name)],
    ...results.map(([own, ...others], row) => [
      members[row].name,
      formatFigure(own.time),
      ...others.map(formatResult),
    ]),
    ['geometric mean', '', meanOf(1), meanOf(2)],
  ]);
}
