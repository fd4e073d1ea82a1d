import type { ServerConnection } from '../connection/server.js';
import { join } from '../encode/output.js';
import type { Bytes } from '../syntax/bytes.js';
import { contain } from './wakeup.js';

/** The sending side of a socket. Either `close` or `reset` is called, once, and then nothing more. */
export interface Transport {
  /** The array is yours to keep. Return a promise to get no more until it settles. */
  write(bytes: Bytes): void | Promise<void>;
  /** After the last byte: shut the sending side. */
  close(): void;
  /** The last answer is incomplete, or the peer is gone: drop the socket, with a TCP reset. */
  reset(): void;
}

/** With timeouts a large answer leaves in slices, so that a slow reader is told from a stalled one. */
const SLICE_BYTES = 64 * 1024;

/** Moves a connection's output to its transport, and ends that when the connection has ended. */
export class Outlet {
  /** A write has not settled. */
  isBusy = false;
  ending: 'closed' | 'broken' | null = null;
  /** `idleMs` after the last write that had to wait began, or settled. Null without timeouts. */
  deadline: number | null = null;
  /** For how long the bytes that were taken last have kept the transport busy. 0 without timeouts. */
  busyMs = 0;
  /** What is left of those bytes. */
  private rest: Bytes | null = null;

  constructor(
    private readonly connection: ServerConnection,
    private readonly transport: Transport,
    private readonly patience: { readonly clock: () => number; readonly idleMs: number } | null,
    private readonly onWritten: () => void,
    private readonly onLost: (reason: unknown) => void,
  ) {}

  get isStalled(): boolean {
    const { patience, deadline } = this;
    return this.isBusy && patience !== null && deadline !== null && patience.clock() >= deadline;
  }

  flush(): void {
    while (!this.isBusy && this.ending === null) {
      const bytes = this.rest ?? this.takeAll();
      if (bytes === null) {
        const { state } = this.connection;
        if (state === 'closed' || state === 'broken') this.end(state);
        return;
      }
      if (this.rest === null) this.busyMs = 0;
      const isSliced = this.patience !== null && bytes.length > SLICE_BYTES;
      this.rest = isSliced ? bytes.subarray(SLICE_BYTES) : null;
      // Each array is the transport's to keep, and so to transfer.
      this.write(isSliced ? bytes.slice(0, SLICE_BYTES) : bytes);
    }
  }

  end(ending: 'closed' | 'broken'): void {
    if (this.ending !== null) return;
    this.ending = ending;
    this.isBusy = false;
    this.rest = null;
    contain(() => (ending === 'closed' ? this.transport.close() : this.transport.reset()));
  }

  /** As one array, or without `noDelay` a second write would wait for an acknowledgement. */
  private takeAll(): Bytes | null {
    const { connection } = this;
    const pieces: Bytes[] = [];
    for (let out = connection.takeOutput(); out !== null; out = connection.takeOutput())
      pieces.push(out);
    return pieces.length === 0 ? null : join(pieces);
  }

  private write(bytes: Bytes): void {
    try {
      const written = this.transport.write(bytes);
      if (typeof written?.then !== 'function') return;
      this.isBusy = this.ending === null;
      const begun = this.noteMove();
      written.then(() => {
        this.isBusy = false;
        this.busyMs += this.noteMove() - begun;
        this.onWritten();
      }, this.onLost);
    } catch (error) {
      this.onLost(error);
    }
  }

  /** Returns the time. */
  private noteMove(): number {
    const { patience } = this;
    if (patience === null) return 0;
    const now = patience.clock();
    this.deadline = now + patience.idleMs;
    return now;
  }
}
