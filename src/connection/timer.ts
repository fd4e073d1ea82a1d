import { checkObject, expected, unknownOption } from '../syntax/arguments.js';

/** How long a peer may take, in milliseconds. `Infinity` lifts one. */
export interface Timeouts {
  /** From its last byte, or from when the wait for it began if that is later. Default: 30 s. */
  idleMs?: number;
  /** From a request's first byte, an empty line too, to the end of its head. Default: 60 s. */
  headMs?: number;
  /** From that byte to the end of its body. Default: 300 s. */
  requestMs?: number;
}

const DEFAULTS: Required<Timeouts> = { idleMs: 30_000, headMs: 60_000, requestMs: 300_000 };

export function resolveTimeouts(given: Timeouts): Required<Timeouts> {
  checkObject('timeouts', given);
  const timeouts = { ...DEFAULTS };
  for (const [name, value] of Object.entries(given)) {
    if (!Object.hasOwn(DEFAULTS, name)) throw unknownOption(name, Object.keys(DEFAULTS));
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) {
      const problem = expected(`timeouts.${name}`, 'milliseconds from 0, or Infinity', value);
      throw typeof value === 'number' ? new RangeError(problem) : new TypeError(problem);
    }
    timeouts[name as keyof Timeouts] = value;
  }
  return timeouts;
}

/** Knows when a server's peer is late. It only reads the clock: the caller owns the real timer. */
export class PeerTimer {
  private readonly idleMs: number;
  private readonly headMs: number;
  private readonly requestMs: number;
  private readonly clock: () => number;
  /** Null while the wait is for the caller. */
  private waitingSince: number | null = null;
  /** Null until a byte of the next request has come. */
  private requestSince: number | null = null;

  constructor(given: Timeouts, clock: (() => number) | undefined) {
    const { idleMs, headMs, requestMs } = resolveTimeouts(given);
    if (clock === undefined)
      throw new TypeError('timeouts: needs the option clock, such as Date.now');
    this.idleMs = idleMs;
    this.headMs = headMs;
    this.requestMs = requestMs;
    this.clock = clock;
  }

  /** A new byte awaits a pull, so each one ends a wait, and that pull begins the next. */
  note(awaitsPeer: boolean, hasRequestBytes: boolean): void {
    if (awaitsPeer) this.waitingSince ??= this.clock();
    else this.waitingSince = null;
    if (hasRequestBytes) this.requestSince ??= this.clock();
  }

  endRequest(): void {
    this.requestSince = null;
  }

  deadline(isInsideHead: boolean): number {
    const { waitingSince, requestSince, requestMs } = this;
    if (waitingSince === null) return Infinity;
    const allowed = isInsideHead ? Math.min(this.headMs, requestMs) : requestMs;
    return Math.min(waitingSince + this.idleMs, (requestSince ?? Infinity) + allowed);
  }
}
