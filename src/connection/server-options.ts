import type { ConnectionOptions } from './connection.js';
import type { OnRefusal } from './refusal.js';
import type { Timeouts } from './timeouts.js';

/** The options that a server connection reads itself. All others belong to its decoder. */
export const OWN_OPTIONS: readonly string[] = ['allocate', 'clock', 'timeouts', 'onRefusal'];

/** Options of a `ServerConnection`: the decoder's limits and switches, and these. */
export interface ServerOptions extends ConnectionOptions {
  /** A clock such as `Date.now`. With it, each final answer that has no Date header gets one. */
  clock?: () => number;
  /** Sets `deadline`, and needs `clock`. `{}` takes the defaults. */
  timeouts?: Timeouts;
  /**
   * Called for each final answer that the connection gives by itself. The headers and body that it
   * returns replace the default text and its Content-Type. If it throws, or if what it returns
   * cannot be written, the default is sent.
   */
  onRefusal?: OnRefusal;
}
