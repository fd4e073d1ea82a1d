import type { ServerConnection } from '../../connection/server.js';
import { gather } from '../gather.js';
import { readBodyInMemory } from '../write/body-source.js';

/** So much of a body stays readable after its response has been sent. */
const KEPT_BYTES = 64 * 1024;

/** One request's body, as a stream that takes from the connection only what its reader asks for. */
export class RequestBody {
  readonly stream: ReadableStream<Uint8Array>;
  isRead = false;
  /** A reader waits for bytes that have not come. */
  isWanted = false;
  /** Skipping has paused for the reader. */
  isResting = false;
  /** Null once the stream takes no more. */
  private controller: ReadableStreamDefaultController<Uint8Array> | null = null;

  constructor(
    private readonly connection: ServerConnection,
    private readonly onChange: () => void,
  ) {
    connection.keepInput();
    this.stream = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.controller = controller;
        },
        pull: () => {
          this.isWanted = true;
          onChange();
        },
        cancel: () => {
          this.controller = null;
          this.isWanted = false;
        },
      },
      { highWaterMark: 0, size: (bytes) => bytes.length },
    );
  }

  /** Passes the connection's next events to the stream. Returns false if there is none for now. */
  step(): boolean {
    let event = this.isRead ? null : this.connection.next();
    const hasData = event?.kind === 'data';
    if (event?.kind === 'data') {
      const [bytes, after] = gather(event.bytes, this.connection);
      event = after;
      this.isWanted = false;
      this.controller?.enqueue(bytes);
    }
    if (event?.kind === 'error') this.fail(event.error);
    if (event?.kind !== 'end') return hasData;
    this.isWanted = false;
    this.isRead = true;
    this.controller?.close();
    this.controller = null;
    return true;
  }

  /** The response has ended, so the rest is read whether it is wanted or not. */
  skip(): void {
    while (!this.isResting && this.step()) if (this.queued > KEPT_BYTES) void this.rest();
  }

  /** The stream still takes what comes. */
  get isOpen(): boolean {
    return this.controller !== null;
  }

  fail(reason: unknown): void {
    this.controller?.error(reason);
    this.controller = null;
    this.isWanted = false;
  }

  private get queued(): number {
    return -(this.controller?.desiredSize ?? 0);
  }

  /** Lets a reader catch up. One that takes nothing at once has left the body. */
  private async rest(): Promise<void> {
    this.isResting = true;
    for (let before = Infinity; this.queued > KEPT_BYTES && this.queued < before; ) {
      before = this.queued;
      await readBodyInMemory();
    }
    if (this.queued > KEPT_BYTES)
      this.fail(new TypeError('the request body was skipped, because its response had ended'));
    this.isResting = false;
    this.onChange();
  }
}
