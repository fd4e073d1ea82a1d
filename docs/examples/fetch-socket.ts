// What the Fetch servers for Node, Deno and Bun share: the timers around a FetchConnection.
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

/** What is to hear of a socket's events. */
export type Peer = Pick<FetchConnection, 'push' | 'end' | 'abort'>;

export interface Timeouts {
  /** How long the peer may be silent, or leave our bytes unread. */
  idleMs?: number;
  /** How long one request may take to arrive. It stops a peer that sends a byte now and then. */
  requestMs?: number;
}

const LINGER_SILENCE_MS = 2000;
const LINGER_MS = 30_000;
/** A large answer goes in slices, so that a slow reader is told from one that has stopped. */
const SLICE_BYTES = 256 * 1024;
const WRITES_PER_TURN = 64;

export function serveFetch(
  handler: (request: Request) => Response | Promise<Response>,
  wire: Wire,
  { idleMs = 30_000, requestMs = 300_000, ...options }: RespondOptions & Timeouts = {},
): Peer {
  let activeAt = Date.now();
  let requestAt = Infinity;
  let closedAt = Infinity;
  let hasPeerEnded = false;
  let isPaused = false;
  let isWriting = false;
  let writes = 0;

  async function writeRest(
    bytes: Uint8Array,
    first: void | Promise<void>,
    yields: boolean,
  ): Promise<void> {
    isWriting = true;
    await first;
    for (let at = SLICE_BYTES; at < bytes.length; at += SLICE_BYTES) {
      activeAt = Date.now();
      await wire.write(bytes.subarray(at, at + SLICE_BYTES));
    }
    isWriting = false;
    // A body that is always ready must not starve the event loop.
    if (yields) await new Promise((resolve) => setTimeout(resolve));
  }

  const connection = new FetchConnection(
    handler,
    {
      write(bytes): void | Promise<void> {
        activeAt = Date.now();
        if (connection.state === 'idle') requestAt = Infinity;
        const isLarge = bytes.length > SLICE_BYTES;
        const first = wire.write(isLarge ? bytes.subarray(0, SLICE_BYTES) : bytes);
        const yields = ++writes % WRITES_PER_TURN === 0;
        if (first || isLarge || yields) return writeRest(bytes, first, yields);
      },
      // Closing with unread input makes TCP send a reset, which can wipe out a 413 before the peer
      // reads it. So end our side only, and read on for as long as an upload goes on.
      close(): void {
        closedAt = Date.now();
        wire.shutdown();
        if (hasPeerEnded) close();
      },
      reset(): void {
        clearInterval(timer);
        wire.reset();
      },
    },
    { clock: Date.now, onError: (error) => console.error(error), ...options },
  );

  function close(): void {
    clearInterval(timer);
    wire.close();
    connection.abort();
  }

  // One timer that looks at the times costs less than a new one for each request.
  const timer = setInterval(checkTimes, Math.min(1000, idleMs / 4, requestMs / 4));
  function checkTimes(): void {
    const now = Date.now();
    const silence = now - activeAt;
    if (closedAt < Infinity) {
      if (Math.min(silence, now - closedAt) > LINGER_SILENCE_MS || now - closedAt > LINGER_MS)
        close();
    } else if (isWriting && silence > idleMs) connection.abort(new Error('the peer does not read'));
    // While reading is paused, the peer is not the one that is silent.
    else if ((silence > idleMs && !isPaused) || now - requestAt > requestMs) connection.timeOut();
  }

  return {
    push(bytes): Promise<void> | undefined {
      const now = Date.now();
      // Input must not excuse a peer that leaves its answer unread.
      if (!isWriting) activeAt = now;
      requestAt = Math.min(requestAt, now);
      writes = 0;
      const before: string = connection.state;
      const full = connection.push(bytes);
      // That was the end of a body whose answer had gone ahead.
      if (before === 'receiving' && connection.state === 'idle') requestAt = Infinity;
      if (!full) return;
      isPaused = true;
      return full.then(() => {
        isPaused = false;
        if (!isWriting) activeAt = Date.now();
      });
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
  };
}
