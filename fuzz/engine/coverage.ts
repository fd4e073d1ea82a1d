import { Session } from 'node:inspector';

/** V8's block coverage. It sees the blocks only of code that is loaded after it starts. */
export class Coverage {
  private readonly session: Session = new Session();
  private readonly seen: Set<string> = new Set();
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
    this.grew('group');
    this.seen.clear();
  }

  /** Has a block run, or been passed over, a new order of times since the last call? */
  grew(scale: 'group' | 'input'): boolean {
    const before = this.seen.size;
    // A session in the same thread answers before `post` returns.
    this.session.post('Profiler.takePreciseCoverage', (error, coverage) => {
      if (error) throw error;
      for (const { url, scriptId, functions } of coverage.result) {
        if (!url.includes(this.urlPart)) continue;
        for (const { startOffset, count } of functions.flatMap(({ ranges }) => ranges)) {
          this.seen.add(
            `${scale}:${scriptId}:${startOffset}:${Math.min(32 - Math.clz32(count), 4)}`,
          );
        }
      }
    });
    return this.seen.size > before;
  }
}
