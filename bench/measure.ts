/** One side of a comparison. `run` does a fixed batch of work. */
export interface Contender {
  readonly name: string;
  run(): void;
}

export interface Figure {
  readonly median: number;
  /** Half the range between the quartiles, as a share of the median. */
  readonly spread: number;
}

export interface Result {
  readonly time: Figure;
  /** How many times faster the first contender is, round by round. */
  readonly ratio: Figure;
}

// Turns are short, so that both sides of a ratio meet the same load on a noisy machine.
const ROUNDS = 61;
const TURN_MS = 10;

export function summarize(samples: readonly number[]): Figure {
  const sorted = [...samples].sort((left, right) => left - right);
  const at = (share: number): number => sorted[Math.round(share * (sorted.length - 1))];
  return { median: at(0.5), spread: (at(0.75) - at(0.25)) / 2 / at(0.5) };
}

/** Runs a contender for one turn, and returns the nanoseconds per batch. */
export function takeTurn(contender: Contender, milliseconds: number = TURN_MS): number {
  const start = performance.now();
  let batches = 0;
  let elapsed = 0;
  while (elapsed < milliseconds) {
    contender.run();
    batches++;
    elapsed = performance.now() - start;
  }
  return (elapsed * 1e6) / batches;
}

/** Nanoseconds per item. The sides take turns, and a different one starts each round. */
export function compare(
  contenders: readonly Contender[],
  itemsPerBatch: number,
  rounds: number = ROUNDS,
): Result[] {
  const samples = contenders.map((): number[] => []);
  for (let round = 0; round < rounds; round++) {
    for (let turn = 0; turn < contenders.length; turn++) {
      const side = (round + turn) % contenders.length;
      samples[side].push(takeTurn(contenders[side]) / itemsPerBatch);
    }
  }
  return samples.map((times) => ({
    time: summarize(times),
    ratio: summarize(times.map((time, round) => time / samples[0][round])),
  }));
}

export function geometricMean(values: readonly number[]): number {
  return Math.exp(values.reduce((sum, value) => sum + Math.log(value), 0) / values.length);
}
