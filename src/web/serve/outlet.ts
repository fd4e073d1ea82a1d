import type { ServerConnection } from '../../connection/server.js';
import type { Bytes } from '../../syntax/bytes.js';
import { contain } from '../wakeup.js';

/** The sending side of a socket. Either `close` or `reset` is called, once, and then nothing more. */
export interface Transport {
  /** The array is yours to keep. Return a promise to get no more until it settles. */
  write(bytes: Bytes): void | Promise<void>;
  /** After the last byte: shut the sending side. */
  close(): void;
  /** The last answer is incomplete, or the peer is gone: drop the socket, with a TCP reset. */
  reset(): void;
}

/** Moves a connection's output to its transport, and ends that when the connection has ended. */
export class Outlet {
  /** A write has not settled. */
  isBusy = false;
  ending: 'closed' | 'broken' | null = null;

  constructor(
    private readonly connection: ServerConnection,
    private readonly transport: Transport,
    private readonly onWritten: () => void,
    private readonly onLost: (reason: unknown) => void,
  ) {}

  flush(): void {
    while (!this.isBusy && this.ending === null) {
      // As one array, or without `noDelay` a second write would wait for an acknowledgement.
      const bytes = this.connection.takeWrite();
      if (bytes === null) {
        const { state } = this.connection;
        if (state === 'closed' || state === 'broken') this.end(state);
        return;
      }
      // Each array is the transport's to keep, and so to transfer.
      this.write(bytes.length < bytes.buffer.byteLength ? new Uint8Array(bytes) : bytes);
    }
  }

  end(ending: 'closed' | 'broken'): void {
    if (this.ending !== null) return;
    this.ending = ending;
    this.isBusy = false;
    contain(() => (ending === 'closed' ? this.transport.close() : this.transport.reset()));
  }

  private write(bytes: Bytes): void {
    try {
      const written = this.transport.write(bytes);
      if (typeof written?.then !== 'function') return;
      this.isBusy = this.ending === null;
      written.then(() => {
        this.isBusy = false;
        this.onWritten();
      }, this.onLost);
    } catch (error) {
      this.onLost(error);
    }
  }
}
