// A client on any Node socket, for one request at a time. It streams in both directions.
import type { Socket } from 'node:net';
import { Readable } from 'node:stream';
import { setImmediate } from 'node:timers/promises';
import type { BodyInput, Bytes, RequestInput, ResponseHead } from 'h1codec';
import { ClientConnection } from 'h1codec';

export interface RequestOptions {
  /** In place of the request's `body`. */
  upload?: AsyncIterable<BodyInput>;
  /** Until the body has ended, it closes the socket, and the request or its body fails with the reason. */
  signal?: AbortSignal;
}

export class HttpClient {
  readonly connection = new ClientConnection();
  private readonly socket: Socket;
  private isSending = false;
  private reason: unknown;
  private wake = (): void => {};
  private letGo = (): void => {};

  constructor(socket: Socket) {
    this.socket = socket;
    socket.setTimeout(30_000, () => this.close(new Error('nothing moved for 30 seconds')));
    for (const event of ['readable', 'end', 'error', 'close']) socket.on(event, () => this.watch());
    this.watch();
  }

  /** Read the body to its end before you make the next request. */
  async request(request: RequestInput, { upload, signal }: RequestOptions = {}) {
    const { connection } = this;
    // A stream's error reaches the caller through `send`, and must not end the process before that.
    const stream = upload instanceof Readable ? upload.on('error', () => {}) : null;
    const abort = (): void => this.close(signal?.reason);
    try {
      if (connection.state === 'waiting') throw new Error('read the last body to its end first');
      if (signal?.aborted) abort();
      signal?.throwIfAborted();
      if (connection.error) throw connection.error;
      if (upload) connection.begin(request);
      else connection.send(request);
    } catch (error) {
      stream?.destroy();
      throw error;
    }
    signal?.addEventListener('abort', abort);
    this.letGo = () => {
      signal?.removeEventListener('abort', abort);
      stream?.destroy();
    };
    this.send(upload).catch((error) => this.close(error));

    for (;;) {
      const event = await this.nextEvent();
      if (event.kind !== 'head') continue;
      const { head } = event;
      if (head.upgrade) this.close(new Error('the server has switched to another protocol'));
      else if (head.status >= 200) {
        const body = this.readBody(head);
        await body.next();
        return { ...head, body };
      }
    }
  }

  /** A request that is open fails with the reason. */
  close(reason: unknown = new Error('the connection has been closed')): void {
    this.reason ??= reason;
    this.letGo();
    this.connection.abort();
    this.socket.destroy();
    this.wake();
  }

  private async send(upload?: AsyncIterable<BodyInput>): Promise<void> {
    this.isSending = true;
    await this.flush();
    for await (const piece of upload ?? []) {
      if (!this.socket.writable) return;
      this.connection.write(piece);
      await this.flush();
    }
    if (upload) this.connection.finish();
    await this.flush();
    this.isSending = false;
    this.wake();
  }

  private async flush(): Promise<void> {
    for (let out; (out = this.connection.takeOutput()); )
      await new Promise((resolve) => this.socket.write(out, resolve));
  }

  /** Between requests it reads at once, or stray bytes would pass for the next answer. */
  private watch(): void {
    while (this.connection.state === 'idle' && this.read());
    if (this.connection.state === 'closed') this.close();
    this.wake();
  }

  /** Tells the connection what the socket has, and returns false if that is nothing. */
  private read(): boolean {
    const { socket, connection } = this;
    const bytes = socket.read();
    if (bytes) connection.push(bytes);
    else if (socket.readableEnded) connection.end();
    else if (socket.destroyed) this.close(socket.errored ?? undefined);
    else return false;
    return true;
  }

  private async readOrWait(): Promise<void> {
    if (!this.read()) await new Promise<void>((resolve) => (this.wake = resolve));
  }

  private async nextEvent() {
    for (; ; await this.readOrWait()) {
      const event = this.connection.next();
      if (event?.kind === 'error') this.close(event.error);
      else if (event) return event;
      if (this.connection.state !== 'waiting') throw this.connection.error ?? this.reason;
    }
  }

  /** `request` takes the first step. That ends an empty body, and puts any other inside the `try`. */
  private async *readBody({ status, framing, contentLength }: ResponseHead): AsyncGenerator<Bytes> {
    const { connection } = this;
    try {
      if (framing !== 'none' && contentLength !== 0) yield new Uint8Array(0);
      for (let event; (event = await this.nextEvent()).kind === 'data'; ) yield event.bytes;
      // If the server answered early and neither refused nor closed, finish the upload.
      while (this.isSending && connection.state !== 'closed') {
        if (status >= 400 && connection.state !== 'idle') return;
        if (connection.state === 'broken') throw this.reason;
        await this.readOrWait();
      }
    } finally {
      this.letGo();
      if (connection.state === 'idle') {
        this.watch();
        // Node stops reading while its buffer is full. Within two turns it has looked at the socket again.
        await setImmediate().then(setImmediate);
      } else this.close();
    }
  }
}
