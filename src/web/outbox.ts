import type { Bytes } from '../syntax/bytes.js';
import { Wakeup } from './wakeup.js';

/** The response side of a connection. Bytes wait for a reader, so that a failure loses none. */
export class Outbox {
  readonly readable: ReadableStream<Bytes>;
  private controller?: ReadableStreamDefaultController<Bytes>;
  private readonly changed: Wakeup = new Wakeup();
  private isWanted = false;
  private isOpen = true;

  constructor(onLost: (reason: unknown) => void) {
    this.readable = new ReadableStream<Bytes>(
      {
        start: (controller) => {
          this.controller = controller;
        },
        pull: () => {
          this.isWanted = true;
          this.changed.notify();
        },
        cancel: (reason) => {
          this.shut();
          onLost(reason);
        },
      },
      { highWaterMark: 0 },
    );
  }

  async send(bytes: Bytes): Promise<void> {
    while (this.isOpen && !this.isWanted) await this.changed.wait();
    this.sendNow(bytes);
  }

  sendNow(bytes: Bytes): void {
    this.isWanted = false;
    if (this.isOpen) this.controller?.enqueue(bytes);
  }

  close(): void {
    if (this.isOpen) this.controller?.close();
    this.shut();
  }

  fail(reason: unknown): void {
    if (this.isOpen) this.controller?.error(reason);
    this.shut();
  }

  private shut(): void {
    this.isOpen = false;
    this.changed.notify();
  }
}
