import { checkObject, expected } from '../syntax/arguments.js';
import { flattenOptions, unknownOption } from '../syntax/options.js';

/** How long a client may take, in milliseconds. `Infinity` turns a timeout off. */
export interface Timeouts {
  /** How long no byte may move either way while the client owes input. Default: 30 s. */
  idleMs?: number;
  /**
   * The total wait for a request's head, from its first byte. An empty line before the request
   * counts as that byte. Default: 60 s.
   */
  headMs?: number;
  /** The total wait for a request, from its first byte to the end of its body. Default: 300 s. */
  requestMs?: number;
  /**
   * The wait for the next request's first byte, once an answer has been sent. Default: `idleMs`.
   */
  keepAliveMs?: number;
  /**
   * How long the socket may need for one piece of output: from a `takeOutput` that returned bytes
   * to the next call of it. Default: off, but `idleMs` in the Fetch adapter.
   */
  sendMs?: number;
  /**
   * How long an answer may be due with nothing sent, after the client has closed its side. Default:
   * off.
   */
  halfClosedMs?: number;
  /**
   * How long to wait after the client's latest byte, once the state is `closed` and the output has
   * been sent. The whole wait never exceeds `idleMs`. Default: off.
   */
  lingerMs?: number;
  /** How long to wait after `shutDown` for one more request to begin. Default: 0. */
  graceMs?: number;
}

const DEFAULTS: Required<Timeouts> = {
  idleMs: 30_000,
  headMs: 60_000,
  requestMs: 300_000,
  keepAliveMs: 30_000,
  sendMs: Infinity,
  halfClosedMs: Infinity,
  lingerMs: Infinity,
  graceMs: 0,
};

/**
 * Checks the timeouts and fills in the defaults. With `sendMsByDefault`, the default of `sendMs` is
 * `idleMs` instead of off.
 */
export function resolveTimeouts(option: Timeouts, sendMsByDefault = false): Required<Timeouts> {
  checkObject('timeouts', option);
  const chosen = flattenOptions(option, Object.keys(DEFAULTS));
  const timeouts = { ...DEFAULTS };
  for (const [name, value] of Object.entries(chosen)) {
    if (!Object.hasOwn(DEFAULTS, name)) throw unknownOption(name, Object.keys(DEFAULTS));
    if (value === undefined) continue;
    if (typeof value !== 'number' || !(value >= 0)) {
      const problem = expected(`timeouts.${name}`, 'milliseconds from 0, or Infinity', value);
      throw typeof value === 'number' ? new RangeError(problem) : new TypeError(problem);
    }
    timeouts[name as keyof Timeouts] = value;
  }
  if (chosen.keepAliveMs === undefined) timeouts.keepAliveMs = timeouts.idleMs;
  if (chosen.sendMs === undefined && sendMsByDefault) timeouts.sendMs = timeouts.idleMs;
  return timeouts;
}
