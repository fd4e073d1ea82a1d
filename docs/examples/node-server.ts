// An HTTP/1.1 server on node:net: sockets and timers around a ServerConnection.
// Copy this file and node-socket.ts; node-app.ts shows it in use.
import { createServer, type Server, type Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import {
  type BodyInput,
  type Bytes,
  type DecodeOptions,
  type HttpRequest,
  type RequestHead,
  type ResponseInput,
  ServerConnection,
  textResponse,
} from 'h1codec';
import { flush, MAX_WAITING_BYTES } from './node-socket.ts';

export interface Answer extends ResponseInput {
  /** In place of `body`: opens the pieces to send. Not called for HEAD. The signal: the peer is gone. */
  stream?: (signal: AbortSignal) => AsyncIterable<BodyInput>;
  /** With a 101, or a 2xx to CONNECT: takes the socket, paused, and the bytes read after the request. */
  takeOver?: (socket: Socket, rest: Bytes) => void;
  /** With `takeOver`: the socket's new owner writes this answer itself, as the `ws` package does. */
  unsent?: boolean;
}

export type Handler = (request: HttpRequest) => Answer | Promise<Answer>;

/**
 * Sees a request before its body. It may refuse it, or stream `body`; `undefined` passes it on. A client
 * that awaits 100 is invited by the first read of `body`, unless the answer has begun by then.
 */
export type HeadHandler = (
  head: RequestHead,
  body: AsyncIterable<Bytes>,
) => Answer | Promise<Answer> | undefined;

export interface ServerOptions {
  onHead?: HeadHandler;
  decode?: DecodeOptions;
  /** How long the peer may be silent, or leave our bytes unread. */
  idleMs?: number;
  /** How long one request may take to arrive. It stops a peer that sends a byte now and then. */
  requestMs?: number;
  onError?: (error: unknown) => void;
}

/** Pipelined answers leave together, but no more than this many before we look for back-pressure. */
const ANSWERS_PER_WRITE = 16;
const PIECES_PER_TURN = 64;

export function createHttpServer(handler: Handler, options: ServerOptions = {}): Server {
  const settings = { ...options.decode, allocate: Buffer.allocUnsafe, clock: Date.now };
  // A wrong option throws here, and not at the first connection.
  new ServerConnection(settings);
  // A client may close its side and still wait for its answers.
  return createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    new Client(socket, new ServerConnection(settings), handler, options).start();
  });
}

class Client {
  private readonly socket: Socket;
  private readonly connection: ServerConnection;
  private readonly handler: Handler;
  private readonly options: ServerOptions;
  /** The request that `onHead` has seen, until it is answered. */
  private head: RequestHead | null = null;
  /** An answer is being awaited or streamed. */
  private busy = false;
  /** The answer that will take the socket over. */
  private heir: Answer | null = null;
  /** Bytes have come since the last answer, if only empty lines. */
  private isAwaited = false;
  private deadline: NodeJS.Timeout | undefined;
  private waiters: (() => void)[] = [];

  constructor(
    socket: Socket,
    connection: ServerConnection,
    handler: Handler,
    options: ServerOptions,
  ) {
    this.socket = socket;
    this.connection = connection;
    this.handler = handler;
    this.options = options;
  }

  start(): void {
    const { socket } = this;
    socket.on('data', this.onData).on('end', this.onEnd).on('drain', this.serve);
    socket.on('timeout', this.onIdle).setTimeout(this.options.idleMs ?? 30_000);
    // A reset by the peer is routine, and Node destroys the socket by itself.
    socket.on('error', () => {});
    socket.on('close', () => {
      this.connection.abort();
      this.endExchange();
      this.serve();
    });
  }

  private readonly onData = (bytes: Buffer): void => {
    this.connection.push(bytes);
    this.isAwaited = true;
    this.serve();
  };

  private readonly onEnd = (): void => {
    this.connection.end();
    this.serve();
  };

  private readonly onIdle = (): void => {
    // A plain close could pass for the end of a body.
    if (this.socket.writableLength > 0) this.socket.resetAndDestroy();
    // While an upload waits for its reader, the peer is not the one that is late.
    else if (!this.busy || this.waiters.length > 0) this.onDeadline();
  };

  private readonly onDeadline = (): void => {
    this.connection.timeOut();
    this.serve();
  };

  /** Runs after every event on the socket, and after every answer that had to wait. */
  private readonly serve = (): void => {
    const { socket, connection } = this;
    let count = 0;
    while (!this.busy && !socket.writableNeedDrain && this.answerNext()) {
      if (++count % ANSWERS_PER_WRITE === 0) flush(connection, socket);
    }
    const { state } = connection;
    if (state === 'switched') {
      this.handOver();
      return;
    }
    flush(connection, socket);
    if ((this.busy || socket.writableNeedDrain) && connection.buffered > MAX_WAITING_BYTES)
      socket.pause();
    else socket.resume();

    // It runs until the answer ends, but harms no request that has all been read.
    if (this.isAwaited || state === 'receiving') {
      this.deadline ??= setTimeout(this.onDeadline, this.options.requestMs ?? 300_000).unref();
    }
    if (this.waiters.length > 0) for (const wake of this.waiters.splice(0)) wake();
  };

  /** Returns false if no request is ready. */
  private answerNext(): boolean {
    const { connection } = this;
    const { onHead } = this.options;
    try {
      if (onHead && this.head === null) {
        const event = connection.next();
        if (event?.kind !== 'head') return false;
        this.head = event.head;
        const answer = onHead(event.head, this.upload(event.head));
        if (answer) return this.answer(event.head, answer);
      }
      const request = connection.nextRequest();
      return request !== null && this.answer(request, this.handler(request));
    } catch (error) {
      this.fail(error);
      return true;
    }
  }

  private answer(request: RequestHead, answer: Answer | Promise<Answer>): true {
    if (!(answer instanceof Promise) && !answer?.stream) this.respond(answer);
    else {
      this.busy = true;
      Promise.resolve(answer)
        .then((given) =>
          given?.stream ? this.stream(request, given, given.stream) : this.respond(given),
        )
        .catch((error) => this.fail(error))
        .finally(() => {
          this.busy = false;
          this.serve();
        });
    }
    return true;
  }

  private respond(answer: Answer): void {
    if (answer?.unsent) flush(this.connection, this.socket);
    this.connection.respond(answer);
    if (answer.unsent) while (this.connection.takeOutput());
    this.heir = answer.takeOver ? answer : null;
    this.endExchange();
  }

  private async stream(
    request: RequestHead,
    answer: Answer,
    open: NonNullable<Answer['stream']>,
  ): Promise<void> {
    const { socket, connection } = this;
    const gone = new AbortController();
    const onClose = (): void => gone.abort();
    let count = 0;
    connection.begin(answer);
    socket.once('close', onClose);
    try {
      flush(connection, socket);
      for await (const piece of request.method === 'HEAD' || !socket.writable
        ? []
        : open(gone.signal)) {
        connection.write(piece);
        flush(connection, socket);
        while (socket.writableNeedDrain) await this.change();
        // A source that is always ready must not starve the event loop.
        if (++count % PIECES_PER_TURN === 0) await setImmediate();
        if (connection.state !== 'answering') return;
      }
      connection.finish(answer.trailers);
    } catch (error) {
      // The status has been sent. Only a broken connection still tells the client of the failure.
      if (connection.state === 'answering') this.report(error);
      connection.abort();
    } finally {
      socket.off('close', onClose);
      this.endExchange();
    }
  }

  private async *upload(head: RequestHead): AsyncGenerator<Bytes> {
    const { socket, connection } = this;
    while (this.head === head) {
      const event = connection.next();
      if (event?.kind === 'end') return;
      if (event?.kind === 'data') yield event.bytes;
      else if (event === null) {
        flush(connection, socket);
        if (connection.state === 'closed' || connection.state === 'broken') break;
        // The idle timer may have run out while the reader was busy.
        socket.resume().setTimeout(socket.timeout ?? 0);
        await this.change();
      }
    }
    throw connection.error ?? new Error('the upload was cut short');
  }

  private fail(error: unknown): void {
    const { state } = this.connection;
    // What follows from the peer's own fault or absence is not the handler's error.
    if (state !== 'closed' && state !== 'broken') this.report(error);
    this.respond(textResponse('Internal Server Error\n', { status: 500 }));
  }

  private handOver(): void {
    const { socket, connection, heir } = this;
    flush(connection, socket);
    socket.off('data', this.onData).off('end', this.onEnd).off('drain', this.serve);
    socket.off('timeout', this.onIdle).setTimeout(0).pause();
    try {
      if (heir?.takeOver) heir.takeOver(socket, connection.takeRest());
      else socket.destroySoon();
    } catch (error) {
      this.report(error);
      socket.destroy();
    }
  }

  /** Resolves after the next event on the socket. */
  private change(): Promise<void> {
    return new Promise((resolve) => this.waiters.push(resolve));
  }

  private report(error: unknown): void {
    (this.options.onError ?? console.error)(error);
  }

  private endExchange(): void {
    this.head = null;
    this.isAwaited = false;
    clearTimeout(this.deadline);
    this.deadline = undefined;
  }
}
