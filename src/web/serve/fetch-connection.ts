import type { OnRefusal } from '../../connection/refusal.js';
import { ServerConnection } from '../../connection/server.js';
import { OWN_OPTIONS } from '../../connection/server-options.js';
import { resolveTimeouts, type Timeouts } from '../../connection/timeouts.js';
import { type DecodeOptions, optionNames } from '../../decode/options.js';
import { checkFunction, expected } from '../../syntax/arguments.js';
import { flattenOptions } from '../../syntax/options.js';
import { ignore, Wakeup } from '../wakeup.js';
import { Exchange, type Host } from './exchange.js';
import { Outlet, type Transport } from './outlet.js';
import { checkPages } from './refusal-page.js';
import { checkScheme } from './to-request.js';

/** Reading on while a handler works is how a lost peer gets noticed. It stops at this much. */
const WAITING_BYTES = 64 * 1024;

/** The decoder's limits and switches, and how requests reach the handler. */
export interface RespondOptions extends Omit<DecodeOptions, 'copy' | 'chunkEvents'> {
  /** Of each request's URL. Default: `'http'`. */
  scheme?: 'http' | 'https';
  /** Hears what the handler throws, why a body failed, and of a misused `onRefusal`. Default: no log. */
  onError?: (error: unknown, request: Request) => void;
  /** Say `Date.now`: each answer that has no Date gets one. */
  clock?: () => number;
  /** As a `ServerConnection`'s. It also hears of a 500, and of a request that Fetch cannot hold. */
  onRefusal?: OnRefusal;
}

/**
 * Serves a Fetch handler on one connection of any socket API. Bodies stream both ways under
 * back-pressure, and answers keep their order. It sets no timer.
 *
 * @example
 * const connection = new FetchConnection(app.fetch, {
 *   write: (bytes) => new Promise((resolve) => socket.write(bytes, () => resolve())),
 *   close: () => socket.end(),
 *   reset: () => socket.resetAndDestroy(), // on a TLS or Unix socket: destroy()
 * });
 * for await (const bytes of socket.iterator({ destroyOnReturn: false })) await connection.push(bytes);
 * connection.end();
 */
export class FetchConnection {
  /** @internal Why the connection broke. */
  reason: unknown;
  private readonly connection: ServerConnection;
  private readonly outlet: Outlet;
  private readonly host: Host;
  private readonly hasRoom: Wakeup = new Wakeup();
  private readonly isWritten: Wakeup = new Wakeup();
  private exchange: Exchange | null = null;
  private isAdvancing = false;
  private hasChanged = false;

  constructor(
    handler: (request: Request) => Response | Promise<Response>,
    transport: Transport,
    options: RespondOptions & { timeouts?: Timeouts } = {},
  ) {
    const given = flattenOptions(options, optionNames(...OWN_OPTIONS, 'scheme', 'onError'));
    const { scheme: givenScheme, onError = ignore, timeouts, ...rest } = given;
    if (typeof handler !== 'function')
      throw new TypeError(expected('handler', 'a function, such as app.fetch', handler));
    for (const name of ['write', 'close', 'reset'] as const) {
      if (typeof transport?.[name] !== 'function')
        throw new TypeError(expected(`transport.${name}`, 'a function', transport?.[name]));
    }
    const scheme = checkScheme(givenScheme);
    if (typeof given.onRefusal === 'function')
      given.onRefusal = checkPages(given.onRefusal, onError, scheme);
    const connection = new ServerConnection({
      ...rest,
      onRefusal: given.onRefusal,
      timeouts: timeouts && resolveTimeouts(timeouts, true),
      copy: true,
      chunkEvents: false,
    });
    const advance = (): void => this.advance();
    const abort = (reason: unknown): void => this.abort(reason);
    this.connection = connection;
    this.outlet = new Outlet(connection, transport, advance, abort);
    this.host = {
      connection,
      scheme,
      handler,
      onError: checkFunction('onError', onError),
      onRefusal: given.onRefusal,
      advance,
      send: () => {
        advance();
        return this.outlet.isBusy ? this.isWritten.wait() : undefined;
      },
      abort,
    };
  }

  /**
   * Takes bytes from the peer; the array is yours again when it returns. If it returns a promise, stop
   * reading until that settles. It never rejects.
   */
  push(bytes: Uint8Array): Promise<void> | undefined {
    this.connection.push(bytes);
    this.advance();
    this.connection.keepInput();
    if (this.isFull) return this.hasRoom.wait();
  }

  /** Says that the peer has closed its side. All that it has sent is still answered. */
  end(): void {
    this.connection.end();
    this.advance();
  }

  /** Says that the peer is gone. It aborts `request.signal`, and cancels the response's body. */
  abort(reason?: unknown): void {
    this.reason ??= reason;
    this.connection.abort();
    this.outlet.end('broken');
    // A transport may say so from inside its `close`, when the last answer is whole.
    if (this.outlet.ending === 'broken' || !this.exchange?.isComplete) this.exchange?.abort(reason);
    this.advance();
  }

  /**
   * As a `ServerConnection`'s: it says that the peer is late, and returns the timeout that it acted on,
   * or null. `sendMs` and `halfClosedMs` act as `abort` does. At `lingerMs`, destroy the socket.
   */
  timeOut(): keyof Timeouts | null {
    const { connection, exchange } = this;
    // What has arrived may be the whole body, and only the handler be late.
    let hasArrived = false;
    if (connection.deadline === Infinity)
      while (connection.buffered > 0 && exchange?.body?.step()) hasArrived = true;
    const late = hasArrived || this.outlet.ending === 'broken' ? null : connection.timeOut();
    if (late === 'halfClosedMs') this.abort(new DOMException('the peer has left', 'AbortError'));
    else if (late === 'sendMs')
      this.abort(new DOMException('the peer does not read its answer', 'TimeoutError'));
    else if (late !== null && this.isOver && exchange?.isComplete === false) {
      this.reason ??= connection.error ?? new DOMException('the request timed out', 'TimeoutError');
      exchange.abort(this.reason);
    }
    this.advance();
    return late;
  }

  /** As a `ServerConnection`'s: the request that has begun, or begins within `graceMs`, is the last. */
  shutDown(): void {
    this.connection.shutDown();
    this.advance();
  }

  /** When to call `timeOut`, as for a `ServerConnection`. */
  get deadline(): number {
    return this.outlet.ending === 'broken' ? Infinity : this.connection.deadline;
  }

  /** As a `ServerConnection`'s, but never `switched`. */
  get state(): ServerConnection['state'] {
    return this.outlet.ending ?? this.connection.state;
  }

  /** @internal The transport has been closed or reset, and no handler reads on. */
  get isDiscarding(): boolean {
    return this.outlet.ending !== null && !this.exchange?.body?.isOpen;
  }

  private get isOver(): boolean {
    const { state } = this.connection;
    return state === 'closed' || state === 'broken';
  }

  /** So much input waits for the handler or the transport that the socket should rest. */
  private get isFull(): boolean {
    const { exchange } = this;
    if (this.connection.buffered <= WAITING_BYTES) return false;
    if (exchange === null) return this.outlet.isBusy;
    const { body } = exchange;
    return (
      body === null || body.isRead || body.isResting || !(body.isWanted || exchange.isAnswered)
    );
  }

  /** Runs after every event. Handlers, streams and the transport may call back into it. */
  private advance(): void {
    this.hasChanged = true;
    if (this.isAdvancing) return;
    this.isAdvancing = true;
    try {
      while (this.hasChanged) {
        this.hasChanged = false;
        this.serveOpenRequest();
        if (this.exchange === null && !this.outlet.isBusy) this.openNextRequest();
      }
    } catch (error) {
      // Only a faulty `clock` throws here, and the caller may be a promise that nobody awaits.
      this.abort(error);
    }
    this.isAdvancing = false;
    if (!this.outlet.isBusy) this.isWritten.notify();
    if (!this.isFull) this.hasRoom.notify();
  }

  private serveOpenRequest(): void {
    const { connection, exchange, outlet } = this;
    if (exchange?.isAnswered) exchange.body?.skip();
    else if (exchange?.body?.isWanted) exchange.body.step();
    // After an answer that closes, the body may still be read to its end.
    const isReadingOn = exchange?.isAnswered && connection.state === 'closed' && !connection.error;
    if (exchange?.isComplete === false && this.isOver && !isReadingOn) {
      this.reason ??= connection.error ?? undefined;
      exchange.abort(this.reason);
    }
    outlet.flush();
    if (exchange?.isComplete && !outlet.isBusy) this.exchange = null;
  }

  private openNextRequest(): void {
    const event = this.connection.next();
    if (event?.kind === 'head') this.exchange = new Exchange(this.host, event.head);
    // The connection may have answered by itself.
    this.outlet.flush();
    this.exchange?.run().catch(this.host.abort);
  }
}
