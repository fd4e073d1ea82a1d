// An HTTP/1.1 server on node:net that also streams uploads and answers, and hands over upgrades.
// Copy this file and node-socket.ts; node-app.ts shows it in use. safe-server.ts is the short one.
import type { Server, Socket } from 'node:net';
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
import { DrainingServer, Link, logRefusal, type Peer, type Timeouts } from './node-socket.ts';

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

type ConnectionOptions = NonNullable<ConstructorParameters<typeof ServerConnection>[0]>;

export interface ServerOptions extends Timeouts, Pick<ConnectionOptions, 'onRefusal'> {
  onHead?: HeadHandler;
  decode?: DecodeOptions;
  onError?: (error: unknown) => void;
}

/** Pipelined answers leave together, but no more than this many before we look for back-pressure. */
const ANSWERS_PER_WRITE = 16;
const PIECES_PER_TURN = 64;

/** Its `close` lets the open requests finish. */
export function createHttpServer(handler: Handler, options: ServerOptions = {}): Server {
  const { idleMs, headMs, requestMs, onRefusal = logRefusal } = options;
  const timeouts = { idleMs, headMs, requestMs };
  const allocate = Buffer.allocUnsafe;
  const settings = { ...options.decode, allocate, clock: Date.now, timeouts, onRefusal };
  // A wrong option throws here, and not at the first connection.
  new ServerConnection(settings);
  return new DrainingServer(
    timeouts,
    (socket, leave) => new Client(socket, new ServerConnection(settings), handler, options, leave),
  );
}

class Client implements Peer {
  private readonly link: Link<ServerConnection>;
  private readonly connection: ServerConnection;
  private readonly handler: Handler;
  private readonly options: ServerOptions;
  private readonly leave: () => void;
  /** The request that `onHead` has seen, until it is answered. */
  private head: RequestHead | null = null;
  /** An answer is being awaited or streamed. */
  private busy = false;
  /** The answer that will take the socket over. */
  private heir: Answer | null = null;
  private waiters: (() => void)[] = [];

  constructor(
    socket: Socket,
    connection: ServerConnection,
    handler: Handler,
    options: ServerOptions,
    leave: () => void,
  ) {
    this.link = new Link(socket, connection, () => this.serve());
    this.connection = connection;
    this.handler = handler;
    this.options = options;
    this.leave = leave;
  }

  check(now: number): void {
    const isDue = now >= this.connection.deadline;
    this.link.check(now, this.options.idleMs);
    if (isDue) this.serve();
  }

  shutDown(): void {
    this.connection.shutDown();
    this.serve();
  }

  /** Runs after every event on the socket, and after every answer that had to wait. */
  private serve(): void {
    const { link } = this;
    // What waited for room goes first.
    link.flush();
    for (let count = 1; !this.busy && !link.isFull && this.answerNext(); count++) {
      if (count % ANSWERS_PER_WRITE === 0) link.flush();
    }
    if (!this.busy && this.connection.state === 'switched') {
      this.handOver();
      return;
    }
    link.flush();
    link.pace(!this.busy && !link.isFull);
    if (this.waiters.length > 0) for (const wake of this.waiters.splice(0)) wake();
  }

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
    if (answer?.unsent) this.link.flushAll();
    this.connection.respond(answer);
    if (answer.unsent) while (this.connection.takeOutput());
    this.heir = answer.takeOver ? answer : null;
    this.head = null;
  }

  private async stream(
    request: RequestHead,
    answer: Answer,
    open: NonNullable<Answer['stream']>,
  ): Promise<void> {
    const { link, connection } = this;
    const { socket } = link;
    const gone = new AbortController();
    const onClose = (): void => gone.abort();
    let count = 0;
    connection.begin(answer);
    socket.once('close', onClose);
    try {
      link.flush();
      const isWanted = request.method !== 'HEAD' && socket.writable;
      for await (const piece of isWanted ? open(gone.signal) : []) {
        connection.write(piece);
        link.flush();
        while (link.isFull) await this.change();
        // A source that is always ready must not starve the event loop.
        if (++count % PIECES_PER_TURN === 0) await setImmediate();
        if (connection.state !== 'answering') return;
      }
      connection.finish(answer.trailers);
    } catch (error) {
      // The status has been sent. Only a broken connection still tells the client of the failure.
      if (connection.state === 'answering' && error !== connection.error) this.report(error);
      connection.abort();
    } finally {
      socket.off('close', onClose);
      this.head = null;
    }
  }

  private async *upload(head: RequestHead): AsyncGenerator<Bytes> {
    const { link, connection } = this;
    while (this.head === head) {
      const event = connection.next();
      if (event?.kind === 'end') return;
      if (event?.kind === 'data') yield event.bytes;
      else if (event?.kind !== 'chunk' && event?.kind !== 'head') {
        link.flush();
        if (event !== null || connection.state === 'closed' || connection.state === 'broken') break;
        link.pace(true);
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
    const { socket } = this.link;
    const rest = this.link.detach();
    this.leave();
    try {
      if (this.heir?.takeOver) this.heir.takeOver(socket, rest);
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
}
