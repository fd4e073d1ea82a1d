import type { ResponseInput } from '../encode/inputs.js';
import { errorResponse, statusResponse } from '../encode/responses.js';
import { serializeResponse } from '../encode/serialize.js';
import type { RequestHead } from '../message/types.js';
import { expected } from '../syntax/arguments.js';
import { type BodySource, bodyOf } from './body-source.js';
import { type Answer, encodeAnswer } from './encode-response.js';
import type { Inbox } from './inbox.js';
import { wholeSource } from './message-source.js';
import type { Outbox } from './outbox.js';
import { RequestBody } from './request-body.js';
import { makeRequest, mayHaveBody, type Scheme, urlOf } from './to-request.js';
import { truthfulHeaders } from './upstream.js';
import { ignore } from './wakeup.js';

/** What all the exchanges of a connection share. */
export interface Connection {
  readonly inbox: Inbox;
  readonly outbox: Outbox;
  readonly scheme: Scheme;
  handler(request: Request): Response | Promise<Response>;
  report(error: unknown, request: Request): void;
}

/** One request and its answer. */
export class Exchange {
  private readonly aborter: AbortController = new AbortController();
  private readonly body: RequestBody;
  private readonly hasBody: boolean;
  /** The client may be waiting for 100 Continue. */
  private owesContinue: boolean;
  private request: Request | null = null;
  private responseBody: BodySource | null = null;
  private isSending = false;
  private isLost = false;

  constructor(
    private readonly connection: Connection,
    private readonly head: RequestHead,
  ) {
    this.hasBody = head.framing === 'chunked' || Boolean(head.contentLength);
    this.owesContinue = this.hasBody && head.expect !== 'none';
    this.body = new RequestBody(
      connection.inbox,
      () => this.sendContinue(),
      (reason) => this.aborter.abort(reason),
    );
  }

  /** Returns whether the connection can take another request. Throws if the answer breaks off. */
  async run(): Promise<boolean> {
    const { outbox } = this.connection;
    const { read, keepAlive } = await this.answer();
    this.isSending = true;
    this.owesContinue = false;
    try {
      while (!this.isLost) {
        const bytes = await read();
        if (bytes === null) break;
        await outbox.send(bytes);
      }
    } catch (error) {
      this.report(error);
      throw error;
    } finally {
      this.responseBody?.cancel();
    }
    if (!keepAlive) outbox.close();
    return (await this.body.skip(!keepAlive)) && keepAlive;
  }

  /** The peer is gone, or the connection is broken. */
  abort(reason: unknown): void {
    this.isLost = true;
    this.aborter.abort(reason);
    this.body.fail(this.aborter.signal.reason);
    this.responseBody?.cancel(reason);
  }

  private async answer(): Promise<Answer> {
    const request = this.head.expect === 'unsupported' ? 417 : this.toRequest();
    if (typeof request === 'number') return this.ownAnswer(statusResponse(request));
    this.request = request;
    try {
      const answer = await this.askHandler(request);
      if (this.body.fault === null) return answer;
    } catch (error) {
      this.report(error);
    }
    // A handler sees a faulty body only as a failed read, so the status is not left to it.
    return this.ownAnswer(this.body.fault ? errorResponse(this.body.fault) : statusResponse(500));
  }

  /** Returns the status to answer with, if Fetch cannot hold the request. */
  private toRequest(): Request | number {
    const { head } = this;
    let url: URL | null = null;
    try {
      url = urlOf(head, this.connection.scheme);
      const body = this.hasBody && mayHaveBody(head) ? this.body.stream : null;
      return makeRequest(head, url, body, this.aborter.signal);
    } catch {
      return url === null ? 400 : 501;
    }
  }

  private async askHandler(request: Request): Promise<Answer> {
    const { handler } = this.connection;
    const response = await handler(request);
    if (!(response?.status >= 200)) {
      const got = response?.status ?? response;
      throw new TypeError(expected('handler', 'a Response with a final status', got));
    }
    const body = bodyOf(response);
    this.responseBody = body;
    if (this.isLost) body?.cancel(this.aborter.signal.reason);
    const headers = await truthfulHeaders(response, body);
    // After the head a 100 would be too late, so find out now if the response is made from the body.
    if (this.owesContinue) body?.peek().catch(ignore);
    if (this.body.stream.locked || request.body?.locked) this.sendContinue();
    return encodeAnswer(response, headers, body, { request: this.answered() });
  }

  private ownAnswer(response: ResponseInput): Answer {
    const request = this.answered();
    return {
      read: wholeSource(serializeResponse(response, { request })),
      keepAlive: request.keepAlive,
    };
  }

  /** RFC 9110 §10.1.1: a client that got no 100 may or may not send its body, so we must close. */
  private answered(): Pick<RequestHead, 'method' | 'version' | 'keepAlive'> {
    const { method, version, keepAlive } = this.head;
    return { method, version, keepAlive: keepAlive && !this.owesContinue && !this.body.fault };
  }

  private sendContinue(): void {
    if (this.owesContinue) this.connection.outbox.sendNow(serializeResponse({ status: 100 }));
    this.owesContinue = false;
  }

  /** What follows from the peer's own fault or absence is not the handler's error. */
  private report(error: unknown): void {
    const { signal } = this.aborter;
    const isEcho = signal.aborted && (error === signal.reason || this.isSending);
    if (!isEcho && this.request !== null) this.connection.report(error, this.request);
  }
}
