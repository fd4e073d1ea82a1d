import { createContext, Script } from 'node:vm';
import { pick, seededRandom } from '../checks/random.ts';
import type { Coverage } from './coverage.ts';
import { mutate, splice } from './mutate.ts';

export type Target = (data: Uint8Array) => void | Promise<void>;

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
// Only a script can be interrupted when it hangs.
const startAll = new Script('inputs.forEach(start)');
const context = createContext();

const isHang = ({ error }: Failure): boolean =>
  /^(ERR_SCRIPT_EXECUTION_TIMEOUT|NEVER_SETTLED)$/.test(`${(error as { code?: string })?.code}`);

/** Runs the target on each input, and returns the first failure. A hang fails too. */
async function attempt(target: Target, inputs: readonly Uint8Array[]): Promise<Failure | null> {
  const pending: [Uint8Array, Promise<Failure | null>][] = [];
  let current = inputs[0];
  function start(input: Uint8Array): void {
    current = input;
    const running = target(input);
    if (running)
      pending.push([
        input,
        running.then(
          () => null,
          (error) => ({ input, error }),
        ),
      ]);
  }
  try {
    Object.assign(context, { inputs, start });
    startAll.runInContext(context, { timeout: HANG_MS });
  } catch (error) {
    return { input: current, error };
  }
  let timer: NodeJS.Timeout | undefined;
  const late = new Promise<'late'>((resolve) => {
    timer = setTimeout(resolve, HANG_MS, 'late');
  });
  try {
    for (const [input, running] of pending) {
      const outcome = await Promise.race([running, late]);
      if (outcome === 'late') return { input, error: { code: 'NEVER_SETTLED' } };
      if (outcome !== null) return outcome;
    }
    return null;
  } finally {
    clearTimeout(timer);
  }
}

/** Most inputs are refused, and an error's stack costs more than the rest of such a run. */
async function withoutStacks<T>(work: () => Promise<T>): Promise<T> {
  const { stackTraceLimit } = Error;
  Error.stackTraceLimit = 0;
  try {
    return await work();
  } finally {
    Error.stackTraceLimit = stackTraceLimit;
  }
}

/** Mutates inputs, and keeps those that reach new code. Returns the first failure, shrunk. */
export async function search({
  target,
  coverage,
  corpus,
  dictionary,
  seed,
  goOn,
}: Search): Promise<Failure | null> {
  const random = seededRandom(seed);
  const kept = [...corpus];
  let runs = 0;
  const nextInput = (): Uint8Array => {
    // The first inputs are valid messages, and so stay good places to start from.
    const parents = random(4) === 0 ? corpus : kept;
    return corpus[runs++] ?? mutate(pick(parents, random), kept, dictionary, random);
  };
  // Taking coverage costs as much as dozens of runs, so a group is split only if it found something.
  async function explore(group: Uint8Array[]): Promise<Failure | null> {
    let failure = await attempt(target, group);
    if (failure !== null || !coverage.grew(group.length)) return failure;
    if (group.length === 1) kept.push(group[0]);
    const size = group.length / PARTS;
    for (let at = 0; size >= 1 && at < group.length && failure === null; at += size)
      failure = await explore(group.slice(at, at + size));
    return failure;
  }
  while (goOn(runs, kept.length)) {
    const failure = await withoutStacks(() => explore(Array.from({ length: BATCH }, nextInput)));
    if (failure === null) continue;
    if (isHang(failure)) return failure;
    return shrink(target, (await attempt(target, [failure.input])) ?? failure);
  }
  return null;
}

/** Cuts out ever smaller pieces, as long as the input still fails. */
async function shrink(target: Target, failure: Failure): Promise<Failure> {
  let best = failure;
  for (let size = best.input.length >> 1; size > 0; size >>= 1) {
    const step = size > 16 ? size : 1;
    for (let at = 0; at + size <= best.input.length; ) {
      const failed = await attempt(target, [splice(best.input, at, size)]);
      if (failed === null) at += step;
      else best = failed;
    }
  }
  return best;
}
