import { type OnRefusal, sendRefusal } from '../../connection/refusal.js';
import type { ServerConnection } from '../../connection/server.js';
import type { RequestHead } from '../../message/types.js';
import { expected } from '../../syntax/arguments.js';
import { contain } from '../wakeup.js';
import { OutgoingResponse } from '../write/outgoing.js';
import { RequestBody } from './request-body.js';
import { makeRequest, mayHaveBody, refusalOf, type Scheme } from './to-request.js';

/** What all the exchanges of a connection share. */
export interface Host {
  readonly connection: ServerConnection;
  readonly scheme: Scheme;
  readonly handler: (request: Request) => Response | Promise<Response>;
  readonly onError: (error: unknown, request: Request) => void;
  readonly onRefusal: OnRefusal | undefined;
  /** Acts on what has changed. */
  advance(): void;
  /** As `advance`; a promise if the transport is busy. */
  send(): Promise<void> | undefined;
  /** Resets, and sends no more of the output. */
  abort(reason: unknown): void;
}

/** One request as a Fetch `Request`, and the handler's `Response` as its answer. */
export class Exchange {
  readonly body: RequestBody | null = null;
  /** The connection has all of the answer. */
  isAnswered = false;
  private readonly aborter: AbortController = new AbortController();
  private request: Request | null = null;
  private outgoing: OutgoingResponse | null = null;
  private isAborted = false;

  constructor(
    private readonly host: Host,
    private readonly head: RequestHead,
  ) {
    if (host.connection.state === 'receiving')
      this.body = new RequestBody(host.connection, host.advance);
    else host.connection.next();
  }

  get isComplete(): boolean {
    return this.isAnswered && (this.body === null || this.body.isRead);
  }

  async run(): Promise<void> {
    const { host, head, body } = this;
    try {
      const stream = body !== null && mayHaveBody(head) ? body.stream : null;
      this.request = makeRequest(head, host.scheme, stream, this.aborter.signal);
    } catch {
      return this.answerWith(refusalOf(head));
    }
    try {
      const { handler } = host;
      const outgoing = this.accept(await handler(this.request));
      await outgoing.prepare();
      // A handler that holds the body will read it. After the head, its client could not be told so.
      // An event stream has not been read yet, and so has had no chance to take hold of it.
      const isHeld = body?.stream.locked || this.request.body?.locked || outgoing.isEventStream;
      if (body !== null && isHeld) {
        body.step();
        await host.send();
      }
      while (!outgoing.isFinished && !this.isAborted) {
        for (let more = outgoing.wait(); more; more = outgoing.wait()) await more;
        outgoing.writeTo(host.connection);
        this.isAnswered = outgoing.isFinished;
        const sending = host.send();
        if (sending !== undefined && !this.isAnswered) await sending;
      }
    } catch (error) {
      this.fail(error, this.request);
    }
    this.outgoing?.cancel();
  }

  /** The peer is gone or at fault, or the connection is broken. */
  abort(reason: unknown): void {
    if (this.isAborted) return;
    this.isAborted = true;
    this.aborter.abort(reason);
    this.body?.fail(this.aborter.signal.reason);
    this.outgoing?.cancel(this.aborter.signal.reason);
  }

  private accept(response: Response): OutgoingResponse {
    if (!(response?.status >= 200)) {
      const got = response?.status ?? response;
      throw new TypeError(expected('handler', 'a Response with a final status', got));
    }
    this.outgoing = new OutgoingResponse(response, this.head.method);
    if (this.isAborted) this.outgoing.cancel(this.aborter.signal.reason);
    return this.outgoing;
  }

  private fail(error: unknown, request: Request): void {
    const { connection, onError } = this.host;
    const hasBrokenOff = Boolean(this.outgoing?.isBegun || this.outgoing?.hasFailed);
    // What follows from the peer's own fault or absence is not the handler's error.
    const isEcho = this.isAborted
      ? error === this.aborter.signal.reason || hasBrokenOff
      : error !== null && error === connection.error;
    if (!isEcho) contain(() => onError(error, request));
    if (this.isAborted) return;
    // Only the step that failed is unsent, and its head could pass for a whole answer.
    if (hasBrokenOff) this.host.abort(error);
    else this.answerWith(500);
  }

  private answerWith(status: number): void {
    const { connection, onRefusal } = this.host;
    const refusal = { status, error: null, head: this.head };
    sendRefusal(refusal, onRefusal, (response) => connection.respond(response));
    this.isAnswered = true;
    this.host.advance();
  }
}
