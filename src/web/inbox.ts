import type { RequestDecoder } from '../decode/decoders.js';
import type { DecodeEvent } from '../decode/results.js';
import type { RequestHead } from '../message/types.js';
import { checkBytes } from '../syntax/arguments.js';
import { Wakeup } from './wakeup.js';

/** Reading on while a handler works is how a lost peer gets noticed. It stops at this much. */
const READ_AHEAD_BYTES = 64 * 1024;
/** RFC 9112 §9.6: closing on unread input can wipe out the last answer, so this much is discarded. */
const LINGER_BYTES = 16 * 1024 * 1024;

/** The request side of a connection: bytes are written in, and events pulled out. */
export class Inbox {
  readonly writable: WritableStream<Uint8Array>;
  private controller?: WritableStreamDefaultController;
  private readonly changed: Wakeup = new Wakeup();
  private needsBytes = false;
  private stopped = false;
  private discarded = 0;

  constructor(
    private readonly decoder: RequestDecoder,
    onLost: (reason: unknown) => void,
  ) {
    this.writable = new WritableStream<Uint8Array>({
      start: (controller) => {
        this.controller = controller;
        // `abort` waits for a write that is held back. The signal, where there is one, does not.
        controller.signal?.addEventListener('abort', () => onLost(controller.signal.reason));
      },
      write: (bytes) =>
        this.receive(bytes).catch((error) => {
          onLost(error);
          throw error;
        }),
      close: () => {
        decoder.end();
        this.changed.notify();
      },
      abort: onLost,
    });
  }

  /** Null once no more will come. */
  async next(): Promise<DecodeEvent<RequestHead> | null> {
    while (!this.stopped) {
      const event = this.decoder.next();
      const { state } = this.decoder;
      this.needsBytes = event === null;
      this.changed.notify();
      if (event !== null || state === 'done' || state === 'failed') return event;
      await this.changed.wait();
    }
    return null;
  }

  /** From now on, input is discarded. */
  stop(): void {
    this.stopped = true;
    this.changed.notify();
  }

  /** Also tells the source that no more is wanted. */
  fail(reason: unknown): void {
    this.stop();
    // Not from inside the abort signal's own event, where the stream is between states.
    queueMicrotask(() => this.controller?.error(reason));
  }

  private async receive(bytes: Uint8Array): Promise<void> {
    checkBytes('chunk', bytes);
    if (this.stopped) {
      this.discarded += bytes.length;
      if (this.discarded > LINGER_BYTES)
        this.fail(new Error('the peer sends on after the last answer'));
      return;
    }
    // The writer may reuse its array once this resolves, which can be before the bytes are read.
    this.decoder.push(new Uint8Array(bytes));
    this.needsBytes = false;
    this.changed.notify();
    while (this.decoder.buffered > READ_AHEAD_BYTES && !this.needsBytes && !this.stopped) {
      await this.changed.wait();
    }
  }
}
