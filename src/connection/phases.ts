// Both state machines. A row is a phase; a cell says where an event leads. A call that has no cell is
// out of order. Nothing leads out of `closed` and `broken`, and there calls do nothing.

export type Phase = 'ready' | 'owing' | 'streaming' | 'skipping' | 'switched' | 'closed' | 'broken';

/** The caller's calls, and then what comes of the peer's bytes. */
export type Event =
  | 'inform'
  | 'respond'
  | 'send'
  | 'begin'
  | 'write'
  | 'finish'
  | 'abort'
  | 'takeRest'
  | 'request'
  | 'fault'
  | 'stay'
  | 'close'
  | 'switch';

export type Phases = { readonly [P in Phase]?: { readonly [E in Event]?: Phase } };

// biome-ignore format: a table
export const SERVER: Phases = {
  // No request is open.
  ready:     { request: 'owing', close: 'closed', fault: 'closed', abort: 'broken' },
  // A request's head has been read, and its final answer has not begun.
  owing:     { inform: 'owing', respond: 'skipping', begin: 'streaming', fault: 'closed', abort: 'broken' },
  // A close could pass for the end of this body, so a fault breaks the connection.
  streaming: { write: 'streaming', finish: 'skipping', fault: 'broken', abort: 'broken' },
  // The answer has ended, and the rest of the request's body is passed over.
  skipping:  { stay: 'ready', close: 'closed', switch: 'switched', fault: 'closed', abort: 'broken' },
  switched:  { takeRest: 'switched', fault: 'broken', abort: 'broken' },
};

// biome-ignore format: a table
export const CLIENT: Phases = {
  // No request is being written, though answers may be owed.
  ready:     { send: 'ready', begin: 'streaming', close: 'closed', switch: 'switched', fault: 'closed', abort: 'broken' },
  // A request's body always has a stated end, so a close cannot pass for it.
  streaming: { write: 'streaming', finish: 'ready', close: 'closed', fault: 'closed', abort: 'broken' },
  switched:  { takeRest: 'switched', fault: 'broken', abort: 'broken' },
};
