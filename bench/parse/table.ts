import { type Contender, compare, geometricMean, type Result, takeTurn } from '../measure.ts';
import {
  describeRuntime,
  formatCount,
  formatFigure,
  formatRatio,
  formatResult,
  printTable,
} from '../report.ts';
import { httpParserJs, nativeLlhttp } from './callback-peers.ts';
import { contend, contendAlike, transcribe } from './contest.ts';
import { pure, streaming, whole } from './ours.ts';
import type { Parser } from './sink.ts';
import { wasmBound, wasmLlhttp } from './wasm-peer.ts';
import { MAIN_WORKLOADS, OTHER_WORKLOADS, type Workload } from './workloads.ts';

export interface Row {
  readonly name: string;
  readonly bytes: number;
  /** Ours, then the peers, then the bound. */
  readonly results: readonly Result[];
}

interface Match {
  readonly name: string;
  readonly workload: Workload;
  readonly contenders: Contender[];
}

export const PEERS: readonly Parser[] = [nativeLlhttp, wasmLlhttp, httpParserJs];
const WARM_UP_MS = 100;

function prepare(name: string, ours: Parser, workload: Workload): Match {
  const alike = contendAlike([ours, ...PEERS], workload);
  // The bound makes no strings, so only its count of messages can be checked.
  const bound = contend(wasmBound, workload);
  transcribe(bound, workload);
  return { name, workload, contenders: [...alike, bound] };
}

function measure({ name, workload, contenders }: Match): Row {
  const total = workload.reads.reduce((sum, read) => sum + read.length, 0);
  const results = compare(contenders, workload.messageCount);
  return { name, bytes: total / workload.messageCount, results };
}

function cellsOf({ name, bytes, results: [ours, ...others] }: Row): string[] {
  return [name, formatCount(bytes), formatFigure(ours.time), ...others.map(formatResult)];
}

/** Prints the parse tables, and returns the rows of the six main workloads. */
export function runParse(label: string, showsOthers: boolean): Row[] {
  const main = MAIN_WORKLOADS.map((workload) => prepare(workload.name, streaming, workload));
  const others = [
    ...OTHER_WORKLOADS.map((workload) => prepare(workload.name, streaming, workload)),
    ...MAIN_WORKLOADS.map((workload) => prepare(`nextMessage: ${workload.name}`, whole, workload)),
    ...MAIN_WORKLOADS.filter(({ reads, messageCount }) => reads.length === messageCount).map(
      (workload) => prepare(`parseRequest: ${workload.name}`, pure, workload),
    ),
  ];
  for (let pass = 0; pass < 2; pass++) {
    for (const { contenders } of [...main, ...others]) {
      for (const contender of contenders) takeTurn(contender, WARM_UP_MS / 2);
    }
  }

  const header = ['workload', 'bytes', ...main[0].contenders.map(({ name }) => name)];
  const rows = main.map(measure);
  const means = [...PEERS, wasmBound].map((_, index) =>
    formatRatio(geometricMean(rows.map((row) => row.results[index + 1].ratio.median))),
  );
  const title = `Parsing on ${describeRuntime()}${label}: ns per message, and h1codec's speed against each`;
  printTable(title, [header, ...rows.map(cellsOf), ['geometric mean', '', '', ...means]]);
  if (showsOthers) printTable('Reported apart', [header, ...others.map(measure).map(cellsOf)]);
  return rows;
}
