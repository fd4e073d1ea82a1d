// A complete HTTP/1.1 server on node:net. Copy this file; node-app.ts shows it in use.
import { once } from 'node:events';
import { createServer, type Server, type Socket } from 'node:net';
import {
  type BodyInput,
  type DecodeOptions,
  errorResponse,
  HeaderList,
  type HttpRequest,
  RequestDecoder,
  ResponseEncoder,
  type ResponseInput,
  serializeResponse,
  textResponse,
} from 'h1codec';

export interface Answer extends ResponseInput {
  /** In place of `body`: opens the pieces to send. Not called for HEAD. The signal: the peer is gone. */
  stream?: (signal: AbortSignal) => AsyncIterable<BodyInput>;
  /** With a 101, or a 2xx to CONNECT: takes the socket, paused, and the bytes read after the request. */
  takeOver?: (socket: Socket, rest: Uint8Array) => void;
}

export type Handler = (request: HttpRequest) => Answer | Promise<Answer>;

export interface ServerOptions {
  decode?: DecodeOptions;
  /** How long the peer may be silent, or leave our bytes unread. */
  idleMs?: number;
  /** How long one request may take to arrive. It stops a peer that sends a byte now and then. */
  requestMs?: number;
  onError?: (error: unknown) => void;
}

/** While an answer is under way, reading stops once this many bytes wait. */
const MAX_WAITING_BYTES = 64 * 1024;
const LINGER_MS = 2000;
const CONTINUE = serializeResponse({ status: 100 });
const TIMED_OUT = serializeResponse({ status: 408, headers: { Connection: 'close' } });
const allocate = Buffer.allocUnsafe;

export function createHttpServer(handler: Handler, options: ServerOptions = {}): Server {
  const { decode = {}, idleMs = 30_000, requestMs = 300_000, onError = console.error } = options;
  const settings = { decode, idleMs, requestMs, onError };
  // A wrong option throws here, and not at the first connection.
  new RequestDecoder(decode);
  // A client may close its side and still wait for its answers.
  return createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    new Connection(socket, handler, settings).start();
  });
}

class Connection {
  private readonly socket: Socket;
  private readonly handler: Handler;
  private readonly options: Required<ServerOptions>;
  private readonly decoder: RequestDecoder;
  private busy = false;
  private deadline: NodeJS.Timeout | undefined;

  constructor(socket: Socket, handler: Handler, options: Required<ServerOptions>) {
    this.socket = socket;
    this.handler = handler;
    this.options = options;
    this.decoder = new RequestDecoder(options.decode);
  }

  start(): void {
    const { socket } = this;
    socket.on('data', this.onData).on('end', this.onEnd).on('timeout', this.onIdle);
    socket.on('close', () => this.clearDeadline());
    // A reset by the peer is routine, and Node destroys the socket by itself.
    socket.on('error', () => {});
    socket.setTimeout(this.options.idleMs);
  }

  private readonly onData = (bytes: Buffer): void => {
    this.decoder.push(bytes);
    if (!this.busy) void this.answerAll();
    else if (this.decoder.buffered > MAX_WAITING_BYTES) this.socket.pause();
  };

  private readonly onEnd = (): void => {
    this.decoder.end();
    if (!this.busy) void this.answerAll();
  };

  private readonly onIdle = (): void => {
    if (this.socket.writableLength > 0) this.socket.destroy();
    else if (!this.busy) this.close(this.decoder.state === 'idle' ? undefined : TIMED_OUT);
  };

  /** Pulls a request only when the one before is answered, which keeps the answers in order. */
  private async answerAll(): Promise<void> {
    const { socket, decoder } = this;
    this.busy = true;
    let hasAnswered = false;
    while (socket.writable) {
      const result = decoder.nextMessage();
      if (result === null) break;
      if (result.kind === 'continue') this.send(CONTINUE);
      else if (result.kind === 'error') this.close(serializeResponse(errorResponse(result.error)));
      else {
        this.clearDeadline();
        hasAnswered = true;
        const request = result.message;
        try {
          const pending: ReturnType<Handler> =
            request.expect === 'unsupported' ? { status: 417 } : this.handler(request);
          const answer = pending instanceof Promise ? await pending : pending;
          if (!answer) throw new TypeError('the handler returned no answer');
          if (answer.takeOver) return this.handOver(request, answer, answer.takeOver);
          if (answer.stream) await this.sendStream(request, answer, answer.stream);
          else this.sendWhole(request, answer);
        } catch (error) {
          this.options.onError(error);
          this.sendWhole(request, textResponse('Internal Server Error\n', { status: 500 }));
        }
      }
      if (socket.writableNeedDrain) await this.drained();
    }
    this.busy = false;
    this.waitForInput(hasAnswered);
  }

  private waitForInput(hasAnswered: boolean): void {
    const { state } = this.decoder;
    if (state === 'done') this.close();
    // Empty lines leave the state idle, but must not keep a connection open either.
    else if ((state !== 'idle' || !hasAnswered) && this.socket.writable) {
      this.deadline ??= setTimeout(() => this.close(TIMED_OUT), this.options.requestMs);
    }
    this.socket.resume();
  }

  /** Answers that are ready in the same tick leave in one write. */
  private send(bytes: Uint8Array): void {
    const { socket } = this;
    if (!socket.writable) return;
    if (!socket.writableCorked) {
      socket.cork();
      process.nextTick(() => socket.uncork());
    }
    socket.write(bytes);
  }

  private sendWhole(request: HttpRequest, answer: Answer): void {
    this.send(serializeResponse(answer, { request, allocate }));
    if (endsConnection(new HeaderList(answer.headers))) this.close();
  }

  private async sendStream(
    request: HttpRequest,
    answer: Answer,
    stream: NonNullable<Answer['stream']>,
  ): Promise<void> {
    if (!this.socket.writable) return;
    const encoder = new ResponseEncoder(answer, { request, allocate });
    const gone = new AbortController();
    const onClose = (): void => gone.abort();
    this.socket.once('close', onClose);
    this.send(encoder.head);
    try {
      for await (const piece of request.method === 'HEAD' ? [] : stream(gone.signal)) {
        this.send(encoder.write(piece));
        if (this.socket.writableNeedDrain) await this.drained();
        if (!this.socket.writable) return;
      }
      this.send(encoder.end(answer.trailers));
      if (!encoder.keepAlive) this.close();
    } catch (error) {
      if (gone.signal.aborted) return;
      // The status has been sent. Only a broken connection still tells the client of the failure.
      this.options.onError(error);
      this.socket.write('', () => this.socket.resetAndDestroy());
      await once(gone.signal, 'abort');
    } finally {
      this.socket.off('close', onClose);
    }
  }

  private handOver(
    request: HttpRequest,
    answer: Answer,
    takeOver: NonNullable<Answer['takeOver']>,
  ): void {
    const { socket } = this;
    this.send(serializeResponse(answer, { request }));
    socket.off('data', this.onData).off('end', this.onEnd).off('timeout', this.onIdle);
    socket.setTimeout(0).pause();
    try {
      takeOver(socket, this.decoder.takeRest());
    } catch (error) {
      this.options.onError(error);
      socket.destroy();
    }
  }

  private drained(): Promise<void> {
    return new Promise((resolve) => {
      const done = (): void => {
        this.socket.off('drain', done).off('close', done);
        resolve();
      };
      this.socket.on('drain', done).on('close', done);
    });
  }

  /**
   * Closing with unread input makes TCP send a reset, which can wipe out the last answer before the
   * client reads it. So close our side only, and discard input for a while (RFC 9112 §9.6).
   */
  private close(lastBytes?: Uint8Array): void {
    const { socket } = this;
    if (!socket.writable) return;
    if (lastBytes) this.send(lastBytes);
    this.clearDeadline();
    socket.off('data', this.onData).off('end', this.onEnd).resume();
    socket.end(() => setTimeout(() => socket.destroy(), LINGER_MS).unref());
  }

  private clearDeadline(): void {
    clearTimeout(this.deadline);
    this.deadline = undefined;
  }
}

/** The handler said close, or chose a coding whose body only the close can end. */
function endsConnection(headers: HeaderList): boolean {
  const codings = headers.get('Transfer-Encoding');
  if (codings !== null && !/chunked[ \t,]*$/i.test(codings)) return true;
  return /\bclose\b/i.test(headers.get('Connection') ?? '');
}
