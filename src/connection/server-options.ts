import type { ConnectionOptions } from './connection.js';
import type { OnRefusal } from './refusal.js';
import type { Timeouts } from './timeouts.js';

/** Those that are not the decoder's. */
export const OWN_OPTIONS: readonly string[] = ['allocate', 'clock', 'timeouts', 'onRefusal'];

/** Options of a `ServerConnection`: the decoder's limits and switches, and these. */
export interface ServerOptions extends ConnectionOptions {
  /** Say `Date.now`: each final answer that has no Date gets one. */
  clock?: () => number;
  /** Sets `deadline`, and needs `clock`. `{}` takes the defaults. */
  timeouts?: Timeouts;
  /**
   * Hears of each final answer that the connection gives by itself. What it returns replaces the
   * default text and its type. If it throws, or that cannot be written, the default is sent.
   */
  onRefusal?: OnRefusal;
}
