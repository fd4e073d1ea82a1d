// The state machines of the server and the client. Each table maps a phase and an event to the next
// phase. A call that its phase does not list is out of order, and any other event that is not
// listed changes nothing.
//
// `Closed` and `Broken` have no rows, because calls do nothing there. The one move that is outside
// the tables is from `Closed` to `Broken`, when `sendMs` runs out.

export const enum Phase {
  Ready,
  Owing,
  Streaming,
  Skipping,
  Switched,
  Closed,
  Broken,
}

/** The events. Those up to `Abort` are the caller's calls, and the connection raises the rest. */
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
  // The answer has begun. A client could take a close for the end of the answer's body, so a fault
  // breaks the connection instead of closing it.
  [Phase.Streaming]: {
    [On.Write]: Phase.Streaming,
    [On.Finish]: Phase.Skipping,
    [On.Abort]: Phase.Broken,
    [On.Fault]: Phase.Broken,
    // A 2xx to CONNECT turned out to have a body or trailers, so a 501 is sent in its place.
    [On.Retract]: Phase.Owing,
  },
  // The answer has ended, but the request may not have. The rest of its body is skipped, or is
  // returned by `next` if `keepsBodyAfterAnswer` is set.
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
  // A request has begun. Its body always has a length or a last chunk, so a server cannot take a
  // close for the body's end, and a fault only needs to close the connection.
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
