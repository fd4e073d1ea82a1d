// Both state machines. A row is a phase; a cell says where an event leads. A call that has no cell is
// out of order. In `Closed` and `Broken` calls do nothing, and only `sendMs` leads from one to the other.

export const enum Phase {
  Ready,
  Owing,
  Streaming,
  Skipping,
  Switched,
  Closed,
  Broken,
}

/** The caller's calls, and from `Request` on what comes of the peer's bytes. */
export const enum On {
  Inform,
  Respond,
  Send,
  Begin,
  Write,
  Finish,
  TakeRest,
  Abort,
  Request,
  Stay,
  Close,
  Switch,
  Fault,
  /** The server takes back an answer that it has begun, but of which it has queued no byte. */
  Retract,
}

export type Phases = { readonly [P in Phase]?: { readonly [E in On]?: Phase } };

export const SERVER: Phases = {
  // No request is open.
  [Phase.Ready]: {
    [On.Abort]: Phase.Broken,
    [On.Request]: Phase.Owing,
    [On.Close]: Phase.Closed,
    [On.Fault]: Phase.Closed,
  },
  // A request's head has been read, and its final answer has not begun.
  [Phase.Owing]: {
    [On.Inform]: Phase.Owing,
    [On.Respond]: Phase.Skipping,
    [On.Begin]: Phase.Streaming,
    [On.Abort]: Phase.Broken,
    [On.Fault]: Phase.Closed,
  },
  // A close could pass for the end of this body, so a fault breaks the connection.
  [Phase.Streaming]: {
    [On.Write]: Phase.Streaming,
    [On.Finish]: Phase.Skipping,
    [On.Abort]: Phase.Broken,
    [On.Fault]: Phase.Broken,
    // A 2xx to CONNECT turned out to have a body or trailers, so a 501 is sent in its place.
    [On.Retract]: Phase.Owing,
  },
  // The answer has ended, and the rest of the request's body is passed over.
  [Phase.Skipping]: {
    [On.Abort]: Phase.Broken,
    [On.Stay]: Phase.Ready,
    [On.Close]: Phase.Closed,
    [On.Switch]: Phase.Switched,
    [On.Fault]: Phase.Closed,
  },
  [Phase.Switched]: {
    [On.TakeRest]: Phase.Switched,
    [On.Abort]: Phase.Broken,
    [On.Fault]: Phase.Broken,
  },
};

export const CLIENT: Phases = {
  // No request is being written, though answers may be owed.
  [Phase.Ready]: {
    [On.Send]: Phase.Ready,
    [On.Begin]: Phase.Streaming,
    [On.Abort]: Phase.Broken,
    [On.Close]: Phase.Closed,
    [On.Switch]: Phase.Switched,
    [On.Fault]: Phase.Closed,
  },
  // A request's body always has a stated end, so a close cannot pass for it.
  [Phase.Streaming]: {
    [On.Write]: Phase.Streaming,
    [On.Finish]: Phase.Ready,
    [On.Abort]: Phase.Broken,
    [On.Close]: Phase.Closed,
    [On.Fault]: Phase.Closed,
  },
  [Phase.Switched]: {
    [On.TakeRest]: Phase.Switched,
    [On.Abort]: Phase.Broken,
    [On.Fault]: Phase.Broken,
  },
};
