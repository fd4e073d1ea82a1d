import type { ParseError } from '../message/errors.js';
import type { Inbox } from './inbox.js';

/** So much of a body stays readable after its response has been sent. */
const KEPT_BYTES = 64 * 1024;

/** One request's body: a stream for the handler, and the means to get past what it leaves. */
export class RequestBody {
  readonly stream: ReadableStream<Uint8Array>;
  /** What was wrong with the body, if anything. */
  fault: ParseError | null = null;
  /** Null once the stream takes no more. */
  private controller: ReadableStreamDefaultController<Uint8Array> | null = null;
  private outcome: 'complete' | 'broken' | null = null;
  private pending: Promise<void> | null = null;

  constructor(
    private readonly inbox: Inbox,
    onRead: () => void,
    private readonly onBroken: (reason: unknown) => void,
  ) {
    this.stream = new ReadableStream<Uint8Array>(
      {
        start: (controller) => {
          this.controller = controller;
        },
        pull: () => {
          onRead();
          return this.advance();
        },
        cancel: () => {
          this.controller = null;
        },
      },
      { highWaterMark: 0, size: (bytes) => bytes.length },
    );
  }

  /**
   * Reads past the rest, or if the connection is closing only as far as the stream takes it.
   * Returns whether the body came to its proper end.
   */
  async skip(isClosing: boolean): Promise<boolean> {
    while (this.outcome === null && !(isClosing && this.controller === null)) {
      await this.advance();
      if ((this.controller?.desiredSize ?? 0) < -KEPT_BYTES) {
        this.fail(new TypeError('the request body was skipped, because its response had ended'));
      }
    }
    return this.outcome === 'complete';
  }

  fail(reason: unknown): void {
    this.controller?.error(reason);
    this.controller = null;
  }

  /** One step at a time, or a second caller could pull the next request's head. */
  private advance(): Promise<void> {
    this.pending ??= this.takeEvent().finally(() => {
      this.pending = null;
    });
    return this.pending;
  }

  private async takeEvent(): Promise<void> {
    const event = await this.inbox.next();
    if (event?.kind === 'data') this.controller?.enqueue(event.bytes);
    else if (event?.kind === 'end') {
      this.outcome = 'complete';
      this.controller?.close();
      this.controller = null;
    } else {
      this.outcome = 'broken';
      if (event?.kind === 'error') this.fault = event.error;
      const reason = this.fault ?? new TypeError('the connection was lost inside the request body');
      this.fail(reason);
      this.onBroken(reason);
    }
  }
}
