import { checkObject, expected, flattenOptions, unknownOption } from '../syntax/arguments.js';

/** How long a client may take, in milliseconds. `Infinity` lifts one. */
export interface Timeouts {
  /** While it owes input, and no byte moves either way. Default: 30 s. */
  idleMs?: number;
  /** All the waiting from a request's first byte, an empty line too, to its head's end. Default: 60 s. */
  headMs?: number;
  /** All the waiting from that byte to the end of its body. Default: 300 s. */
  requestMs?: number;
  /** From when an answer has left, to the next request's first byte. Default: `idleMs`. */
  keepAliveMs?: number;
  /** From a `takeOutput` that gave bytes, to the next call. Default: off, or for Fetch `idleMs`. */
  sendMs?: number;
  /** While it has closed its side, an answer is due, and nothing is sent. Default: off. */
  halfClosedMs?: number;
  /** Once `closed` and the output has left: from its last byte, within `idleMs`. Default: off. */
  lingerMs?: number;
  /** After `shutDown`, for one more request to begin. Default: 0. */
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

/** With `sendMsByDefault`, `sendMs` is on by default. */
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
