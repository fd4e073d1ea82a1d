// What the Fetch servers for Node, Deno and Bun share: a timer and a gentle close around a FetchConnection.
import process from 'node:process';
import type { Timeouts } from 'h1codec';
import { FetchConnection, type RespondOptions } from 'h1codec/web';

/** A handler's second argument, which Hono gives you as `c.env`. */
export interface Env {
  readonly remoteAddr: { hostname?: string; port?: number };
}

/** A socket, as each runtime's file presents it. */
export interface Wire extends Env {
  /** Done when the kernel has all the bytes. */
  write(bytes: Uint8Array): void | Promise<void>;
  /** Ends the sending side only. */
  shutdown(): void;
  close(): void;
  reset(): void;
}

/** What is to hear of a socket's events, and of the server's end. */
export type Peer = Pick<FetchConnection, 'push' | 'end' | 'abort' | 'shutDown'>;

/** `drainMs` is how long `shutDown` waits before it aborts what is left. */
export type Options = RespondOptions & { timeouts?: Timeouts; drainMs?: number };

const WRITES_PER_TURN = 64;

function withDefaults({ halfClosedMs = 500, ...given }: Timeouts = {}): Timeouts {
  const { keepAliveMs = 75_000, sendMs = 120_000, lingerMs = 2000, graceMs = 1000 } = given;
  return { ...given, keepAliveMs, sendMs, halfClosedMs, lingerMs, graceMs };
}

export function serveFetch(
  handler: (request: Request, env: Env) => Response | Promise<Response>,
  wire: Wire,
  { drainMs = 8000, clock = Date.now, ...options }: Options = {},
): Peer {
  let drainTimer: ReturnType<typeof setTimeout> | undefined;
  let endedSides = 0;
  let writes = 0;

  const connection = new FetchConnection(
    (request) => handler(request, { remoteAddr: wire.remoteAddr }),
    {
      write(bytes): void | Promise<void> {
        const written = wire.write(bytes);
        if (++writes % WRITES_PER_TURN !== 0) return written;
        // A body that is always ready must not starve the event loop.
        return Promise.resolve(written).then(() => new Promise((resolve) => setTimeout(resolve)));
      },
      close(): void {
        wire.shutdown();
        if (++endedSides === 2) close();
      },
      reset(): void {
        stopTimers();
        wire.reset();
      },
    },
    {
      ...options,
      clock,
      onError: options.onError ?? ((error) => console.error(error)),
      onRefusal:
        options.onRefusal ??
        ((it) => console.error(`refused with ${it.status}`, it.error?.message ?? '')),
      timeouts: withDefaults(options.timeouts),
    },
  );

  // One timer that looks at the deadline costs less than a new one for each request.
  const timer = setInterval(() => {
    const late = clock() >= connection.deadline ? connection.timeOut() : null;
    if (late === 'lingerMs') close();
    else if (late && connection.state === 'broken') console.error(`dropped at ${late}`);
  }, 250);

  function stopTimers(): void {
    clearInterval(timer);
    clearTimeout(drainTimer);
  }

  /** With a reset, unless the last answer is whole. */
  function close(): void {
    stopTimers();
    connection.abort();
    if (connection.state === 'closed') wire.close();
  }

  return {
    push(bytes): Promise<void> | undefined {
      writes = 0;
      return connection.push(bytes);
    },
    end(): void {
      connection.end();
      if (++endedSides === 2) close();
    },
    abort(reason): void {
      stopTimers();
      connection.abort(reason);
    },
    shutDown(): void {
      if (drainMs < Infinity) drainTimer ??= setTimeout(close, drainMs);
      connection.shutDown();
    },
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
