// An HTTP/1.1 server on node:net that also streams uploads and answers, and hands over upgrades.
// Copy this file and node-socket.ts; node-app.ts shows it in use. safe-server.ts is the short one.
import type { Server, Socket } from 'node:net';
import { setImmediate } from 'node:timers/promises';
import type { BodyInput, Bytes, HttpRequest, RequestHead, ResponseInput } from 'h1codec';
import { DrainingServer, type Link, type Options, over, refuse } from './node-socket.ts';

export interface Answer extends ResponseInput {
  /** In place of `body`: opens the pieces to send. Not called for HEAD. The signal: the peer is gone. */
  stream?: (signal: AbortSignal) => AsyncIterable<BodyInput>;
  /** With a 101, or a 2xx to CONNECT: takes the socket, paused, and the bytes read after the request. */
  takeOver?: (socket: Socket, rest: Bytes) => void;
  /** With `takeOver`: the socket's new owner writes this answer itself, as the `ws` package does. */
  unsent?: boolean;
}

/** The `socket` tells the client's address. The `signal` aborts if it leaves before its answer. */
export type Caller = { readonly socket: Socket; readonly signal: AbortSignal };
export type Handler = (request: HttpRequest, caller: Caller) => Answer | Promise<Answer>;

/**
 * Sees a request before its body. It may refuse it, or stream `body`; `undefined` passes it on. A client
 * that awaits 100 is invited by the first read of `body`, unless the answer has begun by then.
 */
export type HeadHandler = (
  head: RequestHead,
  body: AsyncIterable<Bytes>,
  caller: Caller,
) => Answer | Promise<Answer> | undefined;

export interface HttpOptions extends Options {
  onHead?: HeadHandler;
  /** Hears what a handler throws, and of a faulty upload whose answer had begun. Default: `console.error`. */
  onError?: (error: unknown) => void;
}

/** Pipelined answers leave together, but no more than this many before we look for back-pressure. */
const ANSWERS_PER_WRITE = 16;
const PIECES_PER_TURN = 64;

export function createHttpServer(handler: Handler, options: HttpOptions = {}): Server {
  const { onHead, onError, ...rest } = options;
  return new DrainingServer(over(options, rest), (link) => serve(link, handler, options));
}

function serve(link: Link, handler: Handler, options: HttpOptions): void {
  const { socket, connection } = link;
  const { onHead, onError = console.error } = options;
  const isOver = (): boolean => connection.state === 'closed' || connection.state === 'broken';
  /** The request that has been pulled, until it is answered. */
  let head: RequestHead | null = null;
  /** An answer is being awaited or streamed. */
  let isBusy = false;
  let takeOver: Answer['takeOver'];
  const waiters: (() => void)[] = [];
  const nextEvent = (): Promise<void> => new Promise((resolve) => waiters.push(resolve));
  /** Made only for a request that asks for it, since a signal is costly. */
  let gone: AbortController | null = null;
  const caller: Caller = {
    socket,
    get signal() {
      gone ??= new AbortController();
      return isOver() ? AbortSignal.abort() : gone.signal;
    },
  };
  link.onChange = step;
  link.onFault = onError;

  /** Runs after every event on the socket, and after every answer that had to wait. */
  function step(): void {
    // What waited for room goes first.
    link.flush();
    for (let count = 1; !isBusy && !link.isFull && answerNext(); count++) {
      if (count % ANSWERS_PER_WRITE === 0) link.flush();
    }
    link.flush();
    if (!isBusy && connection.state === 'switched') handOver();
    else link.pace(!isBusy && !link.isFull);
    if (gone && isOver()) gone.abort();
    while (waiters.length > 0) waiters.pop()?.();
  }

  /** Returns false if no request is ready. */
  function answerNext(): boolean {
    try {
      if (onHead && head === null) {
        const event = connection.next();
        if (event?.kind !== 'head') return false;
        head = event.head;
        const early = onHead(head, upload(head), caller);
        if (early) return answer(early);
      }
      const request = connection.nextRequest();
      head ??= request;
      return request !== null && answer(handler(request, caller));
    } catch (error) {
      fail(error);
      return true;
    }
  }

  function answer(given: Answer | Promise<Answer>): true {
    if (!(given instanceof Promise) && !given?.stream) respond(given);
    else {
      isBusy = true;
      Promise.resolve(given)
        .then((ready) => (ready?.stream ? stream(ready, ready.stream) : respond(ready)))
        .catch(fail)
        .finally(() => {
          isBusy = false;
          step();
        });
    }
    return true;
  }

  function respond(answer: Answer): void {
    if (answer?.unsent) link.flush(true);
    connection.respond(answer);
    if (answer.unsent) while (connection.takeOutput());
    takeOver = answer.takeOver;
    head = gone = null;
  }

  async function stream(answer: Answer, open: NonNullable<Answer['stream']>): Promise<void> {
    let count = 0;
    connection.begin(answer);
    try {
      link.flush();
      for await (const piece of head?.method === 'HEAD' || isOver() ? [] : open(caller.signal)) {
        connection.write(piece);
        link.flush();
        while (link.isFull) await nextEvent();
        // A source that is always ready must not starve the event loop.
        if (++count % PIECES_PER_TURN === 0) await setImmediate();
        if (isOver()) return;
      }
      connection.finish(answer.trailers);
      head = gone = null;
    } catch (error) {
      // The status has been sent. Only a broken connection still tells the client of the failure.
      if (!isOver() && error !== connection.error) onError(error);
      connection.abort();
    }
  }

  async function* upload(of: RequestHead): AsyncGenerator<Bytes> {
    while (head === of) {
      const event = connection.next();
      if (event?.kind === 'end') return;
      // The client's time runs once its bytes are taken, so the socket must not stay paused.
      link.pace(event === null);
      if (event?.kind === 'data') yield event.bytes;
      else if (event?.kind !== 'chunk' && event?.kind !== 'head') {
        link.flush();
        if (event !== null || isOver()) break;
        await nextEvent();
      }
    }
    throw connection.error ?? new Error('the upload was cut short');
  }

  function fail(error: unknown): void {
    // What follows from the peer's own fault or absence is not the handler's error.
    if (isOver()) return;
    onError(error);
    refuse(connection, { status: 500, error: null, head }, options);
    head = gone = null;
  }

  function handOver(): void {
    const rest = link.detach();
    try {
      if (takeOver) takeOver(socket, rest);
      else socket.destroySoon();
    } catch (error) {
      onError(error);
      socket.destroy();
    }
  }
}
