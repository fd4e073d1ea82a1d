import { Session } from 'node:inspector';

// A feature is one number, made of a group size, a script, a place in it and an order of counts.
const MOST_SCRIPTS = 2 ** 16;
const LONGEST_SCRIPT = 2 ** 22;
const ORDERS = 5;

/** V8's block coverage. It sees the blocks only of code that is loaded after it starts. */
export class Coverage {
  private readonly session: Session = new Session();
  private readonly seen: Set<number> = new Set();
  private readonly urlPart: string;

  /** Counts the scripts whose URL contains `urlPart`. */
  constructor(urlPart: string) {
    this.urlPart = urlPart;
    this.session.connect();
    this.session.post('Profiler.enable');
    this.session.post('Profiler.startPreciseCoverage', { callCount: true, detailed: true });
  }

  get size(): number {
    return this.seen.size;
  }

  reset(): void {
    this.grew(0);
    this.seen.clear();
  }

  /**
   * Has a block run, or been passed over, a new order of times since the last call? Counts are
   * compared only among groups of the same size.
   */
  grew(groupSize: number): boolean {
    const before = this.seen.size;
    // A session in the same thread answers before `post` returns.
    this.session.post('Profiler.takePreciseCoverage', (error, coverage) => {
      if (error) throw error;
      for (const { url, scriptId, functions } of coverage.result) {
        if (!url.includes(this.urlPart)) continue;
        const script = (groupSize * MOST_SCRIPTS + Number(scriptId)) * LONGEST_SCRIPT;
        for (const { ranges } of functions) {
          for (const { startOffset, count } of ranges) {
            const order = Math.min(32 - Math.clz32(count), ORDERS - 1);
            this.seen.add((script + startOffset) * ORDERS + order);
          }
        }
      }
    });
    return this.seen.size > before;
  }
}
