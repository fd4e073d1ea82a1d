import { runInNewContext } from 'node:vm';
import { seededRandom } from '../checks/random.ts';
import type { Coverage } from './coverage.ts';
import { mutate, splice } from './mutate.ts';

export type Target = (data: Uint8Array) => void;

export interface Search {
  readonly target: Target;
  readonly coverage: Coverage;
  readonly corpus: readonly Uint8Array[];
  readonly dictionary: readonly Uint8Array[];
  readonly seed: number;
  /** Called between batches, with the inputs run and kept so far. False ends the search. */
  goOn(runs: number, kept: number): boolean;
}

export interface Failure {
  readonly input: Uint8Array;
  readonly error: unknown;
}

const PARTS = 6;
const BATCH = PARTS ** 3;
const HANG_MS = 30_000;

/** Runs `work`, and returns what it throws. A hang throws too. */
function attempt(work: () => void): { error: unknown } | null {
  try {
    runInNewContext('work()', { work }, { timeout: HANG_MS });
    return null;
  } catch (error) {
    return { error };
  }
}

/** Most inputs are refused, and an error's stack costs more than the rest of such a run. */
function withoutStacks<T>(work: () => T): T {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return work();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Mutates inputs, and keeps those that reach new code. Returns the first failure, shrunk. */
export function search({
  target,
  coverage,
  corpus,
  dictionary,
  seed,
  goOn,
}: Search): Failure | null {
  const random = seededRandom(seed);
  const kept = [...corpus];
  let input = kept[0];
  let runs = 0;
  const nextInput = (): Uint8Array => {
    // The first inputs are valid messages, and so stay good places to start from.
    const parents = random(4) === 0 ? corpus : kept;
    return corpus[runs++] ?? mutate(parents[random(parents.length)], kept, dictionary, random);
  };
  // Taking coverage costs as much as dozens of runs, so a group is split only if it found something.
  const explore = (group: Uint8Array[]): void => {
    for (input of group) target(input);
    if (!coverage.grew(group.length)) return;
    if (group.length === 1) kept.push(input);
    else {
      const size = group.length / PARTS;
      for (let at = 0; at < group.length; at += size) explore(group.slice(at, at + size));
    }
  };
  const runBatch = (): void => explore(Array.from({ length: BATCH }, nextInput));
  while (goOn(runs, kept.length)) {
    const failed = withoutStacks(() => attempt(runBatch));
    if (failed === null) continue;
    const isHang = (failed.error as { code?: string })?.code === 'ERR_SCRIPT_EXECUTION_TIMEOUT';
    if (isHang) return { input, ...failed };
    return shrink(target, { input, ...(attempt(() => target(input)) ?? failed) });
  }
  return null;
}

/** Cuts out ever smaller pieces, as long as the input still fails. */
function shrink(target: Target, failure: Failure): Failure {
  let best = failure;
  for (let size = best.input.length >> 1; size > 0; size >>= 1) {
    const step = size > 16 ? size : 1;
    for (let at = 0; at + size <= best.input.length; ) {
      const input = splice(best.input, at, size);
      const failed = attempt(() => target(input));
      if (failed === null) at += step;
      else best = { input, ...failed };
    }
  }
  return best;
}
