// What the Fetch servers for Node, Deno and Bun share: a timer and a gentle close around a FetchConnection.
import process from 'node:process';
import { setImmediate, setTimeout as sleep } from 'node:timers/promises';
import { ParseError, type Refusal, type Timeouts } from 'h1codec';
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

/** Waits until the runtime has looked at its sockets. Node needs an immediate for that, and Deno a timer. */
const nextPoll = (): Promise<void> => sleep(1).then(() => setImmediate());

function logRefusal({ status, error }: Refusal): void {
  console.error(`refused with ${status}`, error?.message ?? '');
}

/** `own`, with `given` behind it. A spread alone would lose the options that `given` inherits. */
function over<T extends object>(given: T, own: object): T {
  // Through the Proxy, a getter runs on `given` itself, where its #private fields are.
  return Object.setPrototypeOf(own, new Proxy(given, { get: (it, name) => Reflect.get(it, name) }));
}

function withDefaults(given: Timeouts = {}): Timeouts {
  const { keepAliveMs = 75_000, sendMs = 120_000, halfClosedMs = 500 } = given;
  const { lingerMs = 2000, graceMs = 1000 } = given;
  return over(given, { ...given, keepAliveMs, sendMs, halfClosedMs, lingerMs, graceMs });
}

export function serveFetch(
  handler: (request: Request, env: Env) => Response | Promise<Response>,
  wire: Wire,
  given: Options = {},
): Peer {
  const { drainMs = 8000, clock = Date.now, ...rest } = given;
  const { onError = (error) => console.error(error), onRefusal = logRefusal } = given;
  const timeouts = withDefaults(given.timeouts);
  const options = over(given, { ...rest, clock, onError, onRefusal, timeouts });
  let drainTimer: ReturnType<typeof setTimeout> | undefined;
  let latest: Request | undefined;
  let endedSides = 0;
  let writes = 0;

  const connection = new FetchConnection(
    (request) => handler((latest = request), { remoteAddr: wire.remoteAddr }),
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
        // Once the answer has begun, no status can tell of a faulty upload. A client that leaves is routine.
        const why = latest?.signal.reason;
        if (why instanceof ParseError && why.code !== 'truncated')
          console.error(`reset in place of ${why.status}`, why.message);
      },
    },
    options,
  );

  // One timer that looks at the deadline costs less than a new one for each request.
  const timer = setInterval(async () => {
    const now = clock();
    if (now < connection.deadline) return;
    // Timers run before reads, so let in what the client had sent by now.
    await nextPoll();
    const late = now >= connection.deadline ? connection.timeOut() : null;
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
      // A longer timer would fire at once.
      if (drainMs < 2 ** 31) drainTimer ??= setTimeout(close, drainMs);
      connection.shutDown();
    },
  };
}

/** The connections of one listener, which it shuts down when `closing` aborts. */
export class Peers {
  private readonly open = new Set<Peer>();
  private readonly closing: AbortSignal | undefined;

  constructor(closing: AbortSignal | undefined, stopListening: () => void) {
    this.closing = closing;
    closing?.addEventListener('abort', () => {
      // This resets the connections that still wait to be accepted, as node:http does.
      stopListening();
      for (const peer of this.open) peer.shutDown();
    });
  }

  add(peer: Peer): void {
    this.open.add(peer);
    if (this.closing?.aborted) peer.shutDown();
  }

  delete(peer: Peer): void {
    this.open.delete(peer);
  }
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
