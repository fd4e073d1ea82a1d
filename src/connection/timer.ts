import { resolveTimeouts, type Timeouts } from './timeouts.js';

/**
 * What a server waits for. The order matters: `FirstByte` and all after it are input that the
 * client owes.
 */
export const enum Wait {
  /** The application has to pull, answer or take output. No timeout runs. */
  Caller,
  /** The client has to read the output that was last taken. */
  Reader,
  /** The application has to answer a client that has closed its side, and so may have left. */
  HalfClosed,
  /** The server has closed its side, and the client has to close its own. */
  Close,
  /** The client has to begin a request. */
  FirstByte,
  /** The client has to send the rest of a request's head. */
  Head,
  /** The client has to send the rest of a request's body. */
  Body,
}

/** The timeouts that can end each wait. Of two that run out together, the first is reported. */
const TIMEOUTS_DURING: Record<Wait, readonly (keyof Timeouts)[]> = {
  [Wait.Caller]: [],
  [Wait.Reader]: ['sendMs'],
  [Wait.HalfClosed]: ['halfClosedMs'],
  [Wait.Close]: ['lingerMs'],
  // Empty lines before a request do not end this wait, but they start `headMs` and `requestMs`.
  [Wait.FirstByte]: ['graceMs', 'keepAliveMs', 'idleMs', 'headMs', 'requestMs'],
  [Wait.Head]: ['idleMs', 'headMs', 'requestMs'],
  [Wait.Body]: ['idleMs', 'requestMs'],
};

/** Knows when a server's peer is late. It only reads the clock: the caller owns the real timer. */
export class PeerTimer {
  readonly timeouts: Readonly<Required<Timeouts>>;
  private readonly clock: () => number;
  private wait: Wait = Wait.Caller;
  /** When the current wait began. Output restarts any wait, and input restarts a wait for input. */
  private since = 0;
  /**
   * Time already spent waiting for this request, before `since`. It is null until a byte of the
   * request has come.
   */
  private spentMs: number | null = null;
  /** When `graceMs` began to run after `shutDown`, or `lingerMs` after the close. */
  private closingSince: number | null = null;
  private hasAnswered = false;
  /** The last `takeOutput` returned bytes, so the socket may still be busy with them. */
  private isSending = false;

  constructor(timeouts: Timeouts, clock: (() => number) | undefined) {
    this.timeouts = resolveTimeouts(timeouts);
    if (clock === undefined)
      throw new TypeError('timeouts: needs the option clock, such as Date.now');
    this.clock = clock;
  }

  /**
   * By setting `sendMs`, the caller says that it takes output only as fast as the peer reads it.
   */
  get hasSendTimeout(): boolean {
    return this.timeouts.sendMs < Infinity;
  }

  get deadline(): number {
    let deadline = Infinity;
    for (const name of TIMEOUTS_DURING[this.wait]) deadline = Math.min(deadline, this.endOf(name));
    return deadline;
  }

  /**
   * The timeout that `timeOut` should act on, or null. While the client owes input, the caller's
   * word that it is late is enough. For any other wait, the clock must have reached the deadline.
   */
  get late(): keyof Timeouts | null {
    const { deadline, wait } = this;
    if (deadline === Infinity) return wait >= Wait.FirstByte ? 'idleMs' : null;
    if (wait < Wait.FirstByte && this.clock() < deadline) return null;
    return TIMEOUTS_DURING[wait].find((name) => this.endOf(name) === deadline) ?? null;
  }

  /**
   * Records what the server now waits for. `waitAfterOutput` is what it would wait for if all its
   * output had been sent.
   */
  note(waitAfterOutput: Wait, hasOutput: boolean, isShuttingDown: boolean): void {
    let wait = waitAfterOutput;
    // Unsent output is waited for first. But without `sendMs`, a wait for input goes on regardless,
    // or a client that does not read would have no deadline at all.
    if (this.isSending && this.hasSendTimeout) wait = Wait.Reader;
    else if ((this.isSending || hasOutput) && (this.hasSendTimeout || wait < Wait.FirstByte))
      wait = Wait.Caller;
    if (wait !== this.wait) {
      this.endWait();
      if (wait !== Wait.Caller) this.since = this.clock();
      if (wait === Wait.Close) this.closingSince = this.since;
      this.wait = wait;
    }
    if (isShuttingDown && wait === Wait.FirstByte) this.closingSince ??= this.clock();
  }

  /**
   * Records a call of `takeOutput`. If it returned bytes, or shows that the previous ones have been
   * sent, the current wait ends. This then returns true, and `note` must be called to begin the
   * next wait.
   */
  noteTaken(gaveBytes: boolean): boolean {
    if (!gaveBytes && !this.isSending) return false;
    this.isSending = gaveBytes;
    this.closingSince = null;
    this.endWait();
    return true;
  }

  /**
   * Records that bytes have come, which restarts `lingerMs`. The waits for input need no restart
   * here: unread bytes make the server wait for its caller to pull, and that ends them.
   */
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

  /** Ends the current wait. If it was for a request's bytes, its length is added to `spentMs`. */
  private endWait(): void {
    if (this.wait >= Wait.FirstByte && this.spentMs !== null)
      this.spentMs += this.clock() - this.since;
    this.wait = Wait.Caller;
  }

  /** When this timeout runs out, on the clock, or `Infinity` if it is not running. */
  private endOf(name: keyof Timeouts): number {
    const { since, spentMs, timeouts } = this;
    const allowed = timeouts[name];
    const closingSince = this.closingSince ?? Infinity;
    const isKeptAlive = this.hasAnswered && spentMs === null;
    // Only one of these two runs: `keepAliveMs` between an answer and the next request, and `idleMs`
    // otherwise. The other has no end.
    if (name === (isKeptAlive ? 'idleMs' : 'keepAliveMs')) return Infinity;
    if (name === 'headMs' || name === 'requestMs') {
      // There is no deadline until a request begins.
      if (spentMs === null) return Infinity;
      // Only time spent waiting for input counts, so the wait goes on for what is left of `allowed`.
      return since - spentMs + allowed;
    }
    if (name === 'graceMs') return closingSince + allowed;
    if (name === 'lingerMs') return Math.min(since + allowed, closingSince + timeouts.idleMs);
    return since + allowed;
  }
}
