import { resolveTimeouts, type Timeouts } from './timeouts.js';

/** What a server waits for. From `FirstByte` on, it is input that the client owes. */
export const enum Wait {
  Caller,
  Reader,
  HalfClosed,
  Close,
  FirstByte,
  Head,
  Body,
}

const TIMEOUTS_DURING: Record<Wait, readonly (keyof Timeouts)[]> = {
  [Wait.Caller]: [],
  [Wait.Reader]: ['sendMs'],
  [Wait.HalfClosed]: ['halfClosedMs'],
  [Wait.Close]: ['lingerMs'],
  // Empty lines begin no request, but they count towards its time.
  [Wait.FirstByte]: ['graceMs', 'keepAliveMs', 'idleMs', 'headMs', 'requestMs'],
  [Wait.Head]: ['idleMs', 'headMs', 'requestMs'],
  [Wait.Body]: ['idleMs', 'requestMs'],
};

/** Knows when a server's peer is late. It only reads the clock: the caller owns the real timer. */
export class PeerTimer {
  readonly timeouts: Readonly<Required<Timeouts>>;
  private readonly clock: () => number;
  private wait: Wait = Wait.Caller;
  /** When the wait began, or a byte last moved. */
  private since = 0;
  /** The waiting for this request before that. Null until a byte of it has come. */
  private spentMs: number | null = null;
  /** When the grace or the lingering began. */
  private closingSince: number | null = null;
  private hasAnswered = false;
  /** The last `takeOutput` gave bytes. */
  private isSending = false;

  constructor(timeouts: Timeouts, clock: (() => number) | undefined) {
    this.timeouts = resolveTimeouts(timeouts);
    if (clock === undefined)
      throw new TypeError('timeouts: needs the option clock, such as Date.now');
    this.clock = clock;
  }

  /** The caller takes output only as fast as the peer reads it. */
  get hasSendTimeout(): boolean {
    return this.timeouts.sendMs < Infinity;
  }

  get deadline(): number {
    let deadline = Infinity;
    for (const name of TIMEOUTS_DURING[this.wait]) deadline = Math.min(deadline, this.endOf(name));
    return deadline;
  }

  /** What `timeOut` acts on. A peer that owes input is late as soon as the caller says so. */
  get late(): keyof Timeouts | null {
    const { deadline, wait } = this;
    if (deadline === Infinity) return wait >= Wait.FirstByte ? 'idleMs' : null;
    if (wait < Wait.FirstByte && this.clock() < deadline) return null;
    return TIMEOUTS_DURING[wait].find((name) => this.endOf(name) === deadline) ?? null;
  }

  /** `waitAfterOutput` is the wait as it would be if all the output had left. */
  note(waitAfterOutput: Wait, hasOutput: boolean, isInGrace: boolean): void {
    let wait = waitAfterOutput;
    if (this.isSending && this.hasSendTimeout) wait = Wait.Reader;
    else if ((this.isSending || hasOutput) && (this.hasSendTimeout || wait < Wait.FirstByte))
      wait = Wait.Caller;
    if (wait !== this.wait) {
      this.endWait();
      if (wait !== Wait.Caller) this.since = this.clock();
      if (wait === Wait.Close) this.closingSince = this.since;
      this.wait = wait;
    }
    if (isInGrace && wait === Wait.FirstByte) this.closingSince ??= this.clock();
  }

  /** Output that moves ends the wait. Returns whether it did, and so a `note` must begin the next. */
  noteTaken(gaveBytes: boolean): boolean {
    if (!gaveBytes && !this.isSending) return false;
    this.isSending = gaveBytes;
    this.closingSince = null;
    this.endWait();
    return true;
  }

  /** Any other wait for input ends by itself, since a new byte awaits a pull. */
  notePushed(): void {
    if (this.wait === Wait.Close) this.since = this.clock();
  }

  beginRequest(): void {
    this.spentMs ??= 0;
  }

  endRequest(): void {
    this.spentMs = null;
    this.hasAnswered = true;
  }

  private endWait(): void {
    if (this.wait >= Wait.FirstByte && this.spentMs !== null)
      this.spentMs += this.clock() - this.since;
    this.wait = Wait.Caller;
  }

  private endOf(name: keyof Timeouts): number {
    const { since, spentMs, timeouts } = this;
    const allowed = timeouts[name];
    const closingSince = this.closingSince ?? Infinity;
    const isKeptAlive = this.hasAnswered && spentMs === null;
    if (name === (isKeptAlive ? 'idleMs' : 'keepAliveMs')) return Infinity;
    if (name === 'headMs' || name === 'requestMs') {
      // There is no deadline until a request begins.
      if (spentMs === null) return Infinity;
      return since - spentMs + allowed;
    }
    if (name === 'graceMs') return closingSince + allowed;
    if (name === 'lingerMs') return Math.min(since + allowed, closingSince + timeouts.idleMs);
    return since + allowed;
  }
}
