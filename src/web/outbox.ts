import { Wakeup } from './wakeup.js';

/** The response side of a connection. Bytes wait for a reader, so that a failure loses none. */
export class Outbox {
  readonly readable: ReadableStream<Uint8Array>;
  private controller?: ReadableStreamDefaultController<Uint8Array>;
  private readonly changed: Wakeup = new Wakeup();
  private isWanted = false;
  private isOpen = true;

  constructor(onLost: (reason: unknown) => void) {
    this.readable = new ReadableStream<Uint8Array>(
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

  async send(bytes: Uint8Array): Promise<void> {
    while (this.isOpen && !this.isWanted) await this.changed.wait();
    this.sendNow(bytes);
  }

  sendNow(bytes: Uint8Array): void {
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
