import { Decoder } from '../decode/decoders.js';
import type { Fault } from '../decode/fault.js';
import { REQUESTS } from '../decode/head/requests.js';
import { Seen } from '../decode/head/section.js';
import { MessageReader } from '../decode/message-reader.js';
import { REQUEST_DEFAULTS, resolveSettings } from '../decode/options.js';
import type { DecodeEvent } from '../decode/results.js';
import {
  type BodyInput,
  checkResponse,
  type EncodeOptions,
  type ResponseInput,
} from '../encode/inputs.js';
import { bodySize } from '../encode/output.js';
import { type Planner, planResponse } from '../encode/plan.js';
import { errorResponse, statusResponse } from '../encode/responses.js';
import { type ParseError, refuse, SerializeError } from '../message/errors.js';
import { HeaderList, type HeadersInput } from '../message/header-list.js';
import type { HttpRequest, RequestHead } from '../message/types.js';
import { checkFunction } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { ConnectionOption, parseConnection } from '../syntax/control-fields.js';
import { isInterim, opensTunnel, switchesProtocol } from '../syntax/status-rules.js';
import { Connection, type ConnectionOptions } from './connection.js';
import { dateLine } from './date-line.js';
import { PlannedEncoder, piecesOf } from './outbox.js';
import { On, Phase, SERVER } from './phases.js';
import { protocolsOf, wasOffered } from './upgrade.js';

type Answered = NonNullable<EncodeOptions['request']>;

const ANY_REQUEST: Answered = { method: 'GET', version: '1.1', keepAlive: true };
const NO_PIECES: readonly Bytes[] = [];
const OWN_OPTIONS: readonly string[] = ['allocate', 'clock'];

/** One request and its answer. */
interface Exchange {
  readonly head: RequestHead;
  /** The caller has had the head or the whole request. */
  isGiven: boolean;
  /** The decoder has passed the request's end. */
  isRead: boolean;
  /** The client may be waiting for 100 Continue. */
  awaitsContinue: boolean;
  /** `next` gives the rest of the body after the answer too, so none is skipped. */
  isKept: boolean;
  /** Of the final answer. */
  status: number;
  stays: boolean;
}

/**
 * The server's side of one connection. It keeps answers in order, deals with Expect, HEAD, HTTP/1.0
 * and faulty input, and says when to close. Nothing that the peer does makes it throw.
 *
 * @example
 * connection.push(bytes);
 * for (let request; (request = connection.nextRequest()); ) connection.respond(handle(request));
 * for (let out; (out = connection.takeOutput()); ) socket.write(out);
 * if (connection.state === 'closed') socket.end();
 */
export class ServerConnection extends Connection<RequestHead, HttpRequest> {
  private readonly clock: (() => number) | undefined;
  private exchange: Exchange | null = null;

  /** Given `clock`, such as `Date.now`, each final answer gets a Date. */
  constructor(options?: ConnectionOptions & { clock?: () => number }) {
    const settings = resolveSettings(REQUEST_DEFAULTS, options, OWN_OPTIONS);
    super(SERVER, new Decoder(new MessageReader(REQUESTS, settings), null), options);
    this.clock = checkFunction('clock', options?.clock);
  }

  /** The next whole request, or null for now. After a `head` from `next`, it completes that one. */
  nextRequest(): HttpRequest | null {
    const exchange = this.readable();
    if (exchange === null) return null;
    this.invite(exchange);
    let result = this.decoder.nextMessage();
    if (result?.kind === 'continue') result = this.decoder.nextMessage();
    if (result?.kind === 'error') this.fail(result.error, exchange.head.method);
    if (result?.kind !== 'message') return null;
    exchange.isGiven = exchange.isRead = true;
    return result.message;
  }

  /** The next head, piece of data, end or error; null for now. An error has been answered already. */
  next(): DecodeEvent<RequestHead> | null {
    const exchange = this.readable();
    if (exchange === null) return this.tellFailure();
    if (exchange.isGiven) this.invite(exchange);
    exchange.isGiven = true;
    const event = this.read(exchange);
    if (this.phase === Phase.Skipping) this.onFinish();
    return event ?? this.tellFailure();
  }

  /** @internal For a caller that may read the open request's body after its answer has ended. */
  keepBody(): void {
    (this.exchange as Exchange).isKept = true;
  }

  /** @internal The client waits for the caller to ask for the body. */
  get owesContinue(): boolean {
    return this.exchange?.awaitsContinue === true;
  }

  /** Answers the open request. A 1xx, but for 101, leaves it open. */
  respond(response: ResponseInput): void {
    if (this.isDead) return;
    checkResponse('response', response);
    const { status = 200 } = response;
    const exchange = this.admitAnswer(isInterim(status) ? On.Inform : On.Respond);
    if (status === 101) this.upgrade(exchange, response);
    else this.answer(exchange, response);
  }

  /** Begins a final answer, whose body follows through `write` and `finish`. */
  begin(head: Omit<ResponseInput, 'body' | 'trailers'>): void {
    if (this.isDead) return;
    checkResponse('head', head);
    const exchange = this.admitAnswer(On.Begin);
    const { status = 200 } = head;
    if (status < 200) refuse('invalid-status', `a ${status} has no body; pass it to respond`);
    const encoder = this.forPeer(exchange, head, (...given) => new PlannedEncoder(...given));
    if (encoder === null) return;
    this.encoder = encoder as PlannedEncoder<object>;
    exchange.status = status;
    exchange.awaitsContinue = false;
    // Whether a tunnel was meant shows only when no body follows.
    if (!opensTunnel(status, exchange.head.method)) this.queue([encoder.head]);
    this.move(On.Begin);
  }

  override write(chunk: BodyInput): void {
    if (this.phase === Phase.Streaming && bodySize(chunk) > 0) {
      if (this.isOpeningTunnel) this.decline(501);
      else if (this.exchange?.status === 205) refuseResetContent();
    }
    super.write(chunk);
  }

  override finish(trailers?: HeadersInput): void {
    if (!this.isOpeningTunnel) super.finish(trailers);
    else if (new HeaderList(trailers).size > 0) this.decline(501);
    else {
      this.queue([(this.encoder as PlannedEncoder<object>).head]);
      super.finish();
    }
  }

  /**
   * Says that your timer for the peer has fired. Inside a request that gives a 408; between requests
   * it closes. Once a request has all been read it does nothing, since the wait is then for you.
   */
  timeOut(): void {
    const { exchange } = this;
    if (this.phase === Phase.Switched || (exchange !== null && !this.isReceiving(exchange))) return;
    if (this.state === 'idle') this.move(On.Close);
    else
      this.refusePeer(
        statusResponse(408),
        exchange?.head.method ?? methodOf(this.decoder.reader.section),
      );
  }

  /** On `closed`, send the remaining output and close. On `broken`, send it and reset. */
  get state(): 'idle' | 'receiving' | 'answering' | 'closed' | 'broken' | 'switched' {
    const { phase, exchange } = this;
    if (phase === Phase.Ready) return this.decoder.reader.isInsideHead ? 'receiving' : 'idle';
    if (phase === Phase.Owing)
      return this.isReceiving(exchange as Exchange) ? 'receiving' : 'answering';
    if (phase === Phase.Skipping) return exchange?.stays ? 'receiving' : 'closed';
    return phase === Phase.Streaming ? 'answering' : this.lastState;
  }

  /** @internal */
  protected onInput(): void {
    if (this.phase === Phase.Ready && this.decoder.state === 'done') this.move(On.Close);
    else if (this.phase === Phase.Switched || this.exchange?.isRead) this.boundWaiting();
  }

  /** @internal The final answer has ended. */
  protected onFinish(): void {
    const exchange = this.exchange as Exchange;
    if (exchange.isKept && !exchange.isRead) return;
    if (!exchange.stays) this.move(On.Close);
    while (this.phase === Phase.Skipping && !exchange.isRead)
      if (this.read(exchange) === null) return;
    if (this.phase !== Phase.Skipping) return;
    this.exchange = null;
    this.move(switchesProtocol(exchange.status, exchange.head.method) ? On.Switch : On.Stay);
    if (this.error !== null) this.move(On.Fault);
    else if (this.decoder.state === 'done') this.move(On.Close);
  }

  /** The exchange whose request may be read now. With none, the caller's bytes are let go. */
  private readable(): Exchange | null {
    if (this.phase === Phase.Skipping) this.onFinish();
    while (this.phase === Phase.Ready && this.open());
    const { phase, exchange } = this;
    const isKept = phase === Phase.Skipping && exchange?.isKept;
    if ((phase === Phase.Owing || phase === Phase.Streaming || isKept) && !exchange?.isRead)
      return exchange;
    if (phase !== Phase.Ready) this.boundWaiting();
    this.decoder.release();
    return null;
  }

  /** Reads a head, and returns whether there was one. */
  private open(): boolean {
    const { reader } = this.decoder;
    let head: RequestHead | null = null;
    try {
      head = reader.readHead();
      reader.body?.checkSize(reader.input, reader.settings.maxBodyBytes);
    } catch (fault) {
      const method = head?.method ?? methodOf((fault as Fault).section ?? reader.section);
      this.fail(reader.fail(fault).error, method);
      return false;
    }
    if (head === null) {
      this.onInput();
      return false;
    }
    const awaitsContinue = head.expect !== 'none' && reader.body !== null;
    this.exchange = {
      head,
      isGiven: false,
      isRead: false,
      awaitsContinue,
      isKept: false,
      status: 0,
      stays: false,
    };
    this.move(On.Request);
    // RFC 9110 §10.1.1
    if (head.expect === 'unsupported') this.answer(this.exchange, statusResponse(417));
    return true;
  }

  private read(exchange: Exchange): DecodeEvent<RequestHead> | null {
    const event = this.decoder.next();
    if (event?.kind === 'end') exchange.isRead = true;
    if (event?.kind !== 'error') return event;
    this.fail(event.error, exchange.head.method);
    return null;
  }

  /** The body is wanted, so a client that waits is told to send it. */
  private invite(exchange: Exchange): void {
    if (exchange.awaitsContinue) this.answer(exchange, { status: 100 });
  }

  /** Input piles up behind a request that is being answered. Past the limit, that one is the last. */
  private boundWaiting(): void {
    const { exchange } = this;
    if (exchange?.isRead && !exchange.head.keepAlive && !exchange.head.upgrade)
      this.decoder.reader.input.forget();
    const error = this.decoder.checkRest();
    if (error === null) return;
    this.noteFailure(error);
    if (this.phase === Phase.Switched) this.move(On.Fault);
  }

  private isReceiving({ isRead }: Exchange): boolean {
    return !isRead && this.decoder.reader.body?.isFinished === false;
  }

  private get isOpeningTunnel(): boolean {
    const { exchange } = this;
    return (
      this.phase === Phase.Streaming &&
      exchange !== null &&
      opensTunnel(exchange.status, exchange.head.method)
    );
  }

  private admitAnswer(call: On.Inform | On.Respond | On.Begin): Exchange {
    this.admits(call);
    const exchange = this.exchange as Exchange;
    if (!exchange.isGiven) refuse('out-of-order', 'cannot answer: no request has been pulled');
    return exchange;
  }

  private answer(
    exchange: Exchange,
    response: ResponseInput,
    before: readonly Bytes[] = NO_PIECES,
  ): void {
    const pieces = this.forPeer(exchange, response, piecesOf);
    if (pieces === null) return;
    const { status = 200 } = response;
    this.queue(before);
    this.queue(pieces);
    if (status === 100 || !isInterim(status)) exchange.awaitsContinue = false;
    if (isInterim(status)) return;
    exchange.status = status;
    this.move(On.Respond);
    this.onFinish();
  }

  /** RFC 9110 §7.8: only to what was offered, with the Connection option, and after any 100 owed. */
  private upgrade(exchange: Exchange, response: ResponseInput): void {
    const { head } = exchange;
    const given = new HeaderList(response.headers);
    const offered = head.upgrade && head.method !== 'CONNECT' ? protocolsOf(head.headers) : [];
    if (!wasOffered(given, offered)) {
      refuse('invalid-status', 'a 101 needs an Upgrade header that names what the request offered');
    }
    const hasOption = parseConnection(given.get('Connection') ?? '') & ConnectionOption.Upgrade;
    const headers = hasOption ? given : [...given, ['Connection', 'Upgrade']];
    const before = exchange.awaitsContinue ? piecesOf(planResponse, { status: 100 }, {}) : [];
    this.answer(exchange, withHeaders(response, headers), before);
  }

  /**
   * Writes an answer for this request. One that would suit any other request is no mistake of the
   * caller's, so this peer is declined instead: a page for CONNECT, or a coding for HTTP/1.0.
   */
  private forPeer<T>(
    exchange: Exchange,
    response: ResponseInput,
    write: (planner: Planner<ResponseInput>, response: ResponseInput, options: EncodeOptions) => T,
  ): T | null {
    const { allocate, allow, clock } = this;
    // Adds Date, and notes whether the connection stays.
    const planner: Planner<ResponseInput> = (input, body, given) => {
      const { status = 200 } = input;
      const date = clock !== undefined && status >= 200 ? dateLine(clock()) : undefined;
      const plan = planResponse(input, body, given, date);
      if (status === 205 && (body.length || plan.contentLength)) refuseResetContent();
      exchange.stays = plan.keepAlive;
      return plan;
    };
    const { method, version, keepAlive } = exchange.head;
    // RFC 9110 §10.1.1: a client that got no 100 may or may not send its body.
    const stays = keepAlive && !exchange.awaitsContinue && this.error === null;
    const options = { request: { method, version, keepAlive: stays }, allocate, allow };
    if (method !== 'CONNECT' && version === '1.1') return write(planner, response, options);

    // An iterator could not be walked twice.
    const input = withHeaders(response, new HeaderList(response.headers));
    try {
      return write(planner, input, options);
    } catch (error) {
      if (!(error instanceof SerializeError)) throw error;
      write(planner, input, { request: ANY_REQUEST, allow });
      this.decline(method === 'CONNECT' ? 501 : 505);
      return null;
    }
  }

  /** In place of the caller's answer, of which no byte has been queued. */
  private decline(status: number): void {
    this.phase = Phase.Owing;
    this.refusePeer(statusResponse(status), (this.exchange as Exchange).head.method);
  }

  private fail(error: ParseError, method: string): void {
    this.noteFailure(error);
    this.refusePeer(errorResponse(error), method);
  }

  /** Ends the connection, with this answer if none has begun. */
  private refusePeer(response: ResponseInput, method: string): void {
    if (this.phase === Phase.Ready || this.phase === Phase.Owing) {
      const request = { ...ANY_REQUEST, method, keepAlive: false };
      const date = this.clock && dateLine(this.clock());
      this.queue(
        piecesOf((input, body, options) => planResponse(input, body, options, date), response, {
          request,
          allocate: this.allocate,
        }),
      );
    }
    this.exchange = null;
    this.move(On.Fault);
  }
}

/** Of a head that did not come to its end. */
function methodOf(section: { readonly seen: number } | null): string {
  return (section?.seen ?? 0) & Seen.MethodHead ? 'HEAD' : 'GET';
}

/** Not a spread, which would miss what a class has on its prototype. */
function withHeaders(response: ResponseInput, headers: HeadersInput): ResponseInput {
  const { status, reason, version, body, trailers, framing } = response as ResponseInput & {
    framing?: unknown;
  };
  const copy = {
    status,
    reason,
    version,
    headers,
    body,
    trailers: new HeaderList(trailers),
    framing,
  };
  return copy;
}

/** RFC 9110 §15.3.6 */
function refuseResetContent(): never {
  refuse('body-not-allowed', 'a 205 cannot have content');
}
