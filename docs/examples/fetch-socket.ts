// What the Fetch servers for Node, Deno and Bun share: a timer and a gentle close around a FetchConnection.
import process from 'node:process';
import { FetchConnection, type RespondOptions } from 'h1codec/web';

/** A socket, as each runtime's file presents it. */
export interface Wire {
  /** Done when the kernel has all the bytes. */
  write(bytes: Uint8Array): void | Promise<void>;
  /** Ends the sending side only. */
  shutdown(): void;
  close(): void;
  reset(): void;
}

/** What is to hear of a socket's events, and of the server's end. */
export type Peer = Pick<FetchConnection, 'push' | 'end' | 'abort' | 'shutDown'>;

export interface Timeouts {
  idleMs?: number;
  headMs?: number;
  requestMs?: number;
}

const LINGER_SILENCE_MS = 2000;
const LINGER_MS = 30_000;
const WRITES_PER_TURN = 64;

export function serveFetch(
  handler: (request: Request) => Response | Promise<Response>,
  wire: Wire,
  { idleMs, headMs, requestMs, ...options }: RespondOptions & Timeouts = {},
): Peer {
  let closedAt = Infinity;
  let heardAt = Infinity;
  let hasPeerEnded = false;
  let writes = 0;

  const connection = new FetchConnection(
    handler,
    {
      write(bytes): void | Promise<void> {
        const written = wire.write(bytes);
        if (++writes % WRITES_PER_TURN !== 0) return written;
        // A body that is always ready must not starve the event loop.
        return Promise.resolve(written).then(() => new Promise((resolve) => setTimeout(resolve)));
      },
      // Closing with unread input makes TCP send a reset, which can wipe out a 413 before the peer
      // reads it. So end our side only, and read on for as long as an upload goes on.
      close(): void {
        closedAt = heardAt = Date.now();
        wire.shutdown();
        if (hasPeerEnded) close();
      },
      reset(): void {
        clearInterval(timer);
        wire.reset();
      },
    },
    {
      clock: Date.now,
      timeouts: { idleMs, headMs, requestMs },
      onError: (error) => console.error(error),
      onRefusal: ({ status, error }) =>
        console.error(`refused with ${status}`, error?.message ?? ''),
      ...options,
    },
  );

  function close(): void {
    clearInterval(timer);
    wire.close();
    connection.abort();
  }

  // One timer that looks at the deadline costs less than a new one for each request.
  const period = Math.min(1000, ...[idleMs, headMs, requestMs].map((ms = Infinity) => ms / 4));
  const timer = setInterval(() => {
    const now = Date.now();
    if (now - heardAt > LINGER_SILENCE_MS || now - closedAt > LINGER_MS) close();
    else if (now >= connection.deadline) connection.timeOut();
  }, period);

  return {
    push(bytes): Promise<void> | undefined {
      if (closedAt < Infinity) heardAt = Date.now();
      writes = 0;
      return connection.push(bytes);
    },
    end(): void {
      hasPeerEnded = true;
      connection.end();
      if (closedAt < Infinity) close();
    },
    abort(reason): void {
      clearInterval(timer);
      connection.abort(reason);
    },
    shutDown: () => connection.shutDown(),
  };
}

/** Aborts at Ctrl-C or SIGTERM. A second signal ends the process at once. */
export function onSignal(): AbortSignal {
  const closing = new AbortController();
  const abort = (): void => {
    process.off('SIGINT', abort).off('SIGTERM', abort);
    closing.abort();
  };
  process.on('SIGINT', abort).on('SIGTERM', abort);
  return closing.signal;
}
