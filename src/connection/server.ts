import { Fault } from '../decode/fault.js';
import { optionNames } from '../decode/options.js';
import { ServerDecoder } from '../decode/peer-decoder.js';
import type { DecodeEvent } from '../decode/results.js';
import { checkBody } from '../encode/body.js';
import { type BodyInput, checkResponse, type ResponseInput } from '../encode/inputs.js';
import { planResponse } from '../encode/plan.js';
import { type ParseError, refuse } from '../message/errors.js';
import { HeaderList, type HeadersInput } from '../message/header-list.js';
import type { HttpRequest, RequestHead } from '../message/types.js';
import { checkFunction } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { flattenOptions } from '../syntax/options.js';
import { isInterim, opensTunnel, switchesProtocol } from '../syntax/status-rules.js';
import { AnswerWriter, acceptOffer, refuseResetContent } from './answer-writer.js';
import { Connection } from './connection.js';
import { declinesBody, type Exchange, openExchange, owesContinue } from './exchange.js';
import { type PlannedEncoder, piecesOf } from './outbox.js';
import { On, Phase, type Phases, SERVER } from './phases.js';
import { type OnRefusal, type Refusal, sendRefusal } from './refusal.js';
import { OWN_OPTIONS, type ServerOptions } from './server-options.js';
import type { Timeouts } from './timeouts.js';
import { PeerTimer, Wait } from './timer.js';

/**
 * The most that `takeOutput` returns at once while `sendMs` is set. A socket reports only when it
 * has taken a whole write, so with a larger write a slow reader would look like one that has
 * stopped.
 */
const SLICE_BYTES = 65_536;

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
  /** @internal */
  declare protected readonly decoder: ServerDecoder;
  private readonly writer: AnswerWriter;
  private readonly timer: PeerTimer | null;
  private readonly onRefusal: OnRefusal | undefined;
  /**
   * The open request and its answer. How far the answer has come is in `phase`, and how far the
   * request has come is in the flags here, because either of the two may end first.
   */
  private exchange: Exchange | null = null;
  private isShuttingDown = false;

  constructor(options?: ServerOptions) {
    const flat =
      options === undefined ? options : flattenOptions(options, optionNames(...OWN_OPTIONS));
    super(new ServerDecoder(flat, OWN_OPTIONS), flat);
    const clock = checkFunction('clock', flat?.clock);
    this.writer = new AnswerWriter(this.allocate, flat?.allow, clock);
    this.timer = flat?.timeouts === undefined ? null : new PeerTimer(flat.timeouts, clock);
    this.onRefusal = checkFunction('onRefusal', flat?.onRefusal);
    this.noteWait();
  }

  /**
   * The next whole request, or null for now. If `next` has already returned a request's head, this
   * completes that request, and `body` holds only the bytes that `next` has not returned.
   */
  nextRequest(): HttpRequest | null {
    const exchange = this.exchangeToRead();
    const request = exchange === null ? null : this.readWhole(exchange);
    this.noteWait();
    return request;
  }

  /** The next head, piece of data, end or error; null for now. An error needs no answer from you. */
  next(): DecodeEvent<RequestHead> | null {
    const exchange = this.exchangeToRead();
    let event: DecodeEvent<RequestHead> | null = null;
    if (exchange !== null) {
      // The first pull returns the head, so only a later one shows that the body is wanted.
      if (exchange.wasPulled) this.askForBody(exchange);
      exchange.wasPulled = true;
      event = this.read(exchange);
      if (this.phase === Phase.Skipping) this.tryToEndExchange();
    }
    this.noteWait();
    return event ?? this.tellFailure(this.isDead || this.exchange?.isTruncated === true);
  }

  /**
   * @internal For an adapter whose handler may read the body at any time, even after it has
   * answered. Such an adapter cannot pull until null, which is how other callers get their pushed
   * array back, so this copies the unread bytes out of that array. It also makes `next` return the
   * open request's body to its end, where the connection would otherwise skip it after the answer.
   */
  keepInput(): void {
    this.decoder.stopBorrowing();
    if (this.exchange?.wasPulled) this.exchange.keepsBodyAfterAnswer = true;
  }

  /** @internal For an adapter: like `takeOutput`, but it joins even a large body to its head. */
  takeWrite(): Bytes | null {
    return this.take(Infinity);
  }

  /**
   * Answers the open request. A 1xx leaves it open, unless it is a 101. A 2xx to CONNECT that has a
   * body becomes a 501, and a transfer coding other than chunked for HTTP/1.0 becomes a 505.
   */
  respond(response: ResponseInput): void {
    if (this.isDead) return;
    checkResponse('response', response);
    const { status = 200 } = response;
    const exchange = this.admitAnswer(isInterim(status) ? On.Inform : On.Respond);
    this.answer(exchange, status === 101 ? acceptOffer(exchange.head, response) : response);
    this.noteWait();
  }

  /** Begins a final answer, whose body follows through `write` and `finish`. */
  begin(head: Omit<ResponseInput, 'body' | 'trailers'>): void {
    if (this.isDead) return;
    checkResponse('head', head);
    const exchange = this.admitAnswer(On.Begin);
    const { status = 200 } = head;
    if (status < 200) refuse('invalid-status', `a ${status} has no body; pass it to respond`);
    const written = this.writer.write(exchange.head, head, this.mayStayOpen(exchange), true);
    if (written === null) this.replaceAnswer(exchange);
    else {
      this.encoder = written.encoder as PlannedEncoder<object>;
      exchange.staysOpen = written.staysOpen;
      exchange.finalStatus = status;
      // The head of a 2xx to CONNECT is held back until `finish`. It opens a tunnel only if no body
      // follows, and otherwise has to be replaced by a 501.
      if (!opensTunnel(status, exchange.head.method)) this.queue(written.pieces);
      this.move(On.Begin);
    }
    this.noteWait();
  }

  override write(chunk: BodyInput): void {
    const { exchange } = this;
    if (this.phase === Phase.Streaming && exchange !== null) {
      const isTunnel = this.isOpeningTunnel;
      if (isTunnel && checkBody(chunk).length > 0) this.replaceAnswer(exchange);
      else if (exchange.finalStatus === 205 && checkBody(chunk).length > 0) refuseResetContent();
    }
    super.write(chunk);
    this.noteWait();
  }

  override finish(trailers?: HeadersInput): void {
    if (!this.isOpeningTunnel) super.finish(trailers);
    else if (new HeaderList(trailers).size > 0) this.replaceAnswer(this.exchange as Exchange);
    else {
      this.queue([(this.encoder as PlannedEncoder<object>).head]);
      super.finish();
    }
    this.noteWait();
  }

  override abort(): void {
    super.abort();
    this.noteWait();
  }

  /**
   * Tells the connection that the peer is late. It returns the timeout that it acted on, or null.
   *
   * Inside a request, it answers 408 if no answer has begun, and closes if the answer has ended. It
   * breaks off a streamed answer, unless that is an error that closes the connection, which you may
   * still finish. Between requests, it closes. `sendMs` and `halfClosedMs` break the connection, and
   * when it returns `lingerMs`, you destroy the socket. It acts on those three only once they have run out.
   */
  timeOut(): keyof Timeouts | null {
    const late = this.timer ? this.timer.late : this.awaitsInput ? 'idleMs' : null;
    if (late === 'sendMs' || late === 'halfClosedMs') {
      this.move(On.Abort);
      // This breaks even a connection that has closed, because its last answer is now incomplete.
      this.phase = Phase.Broken;
      this.output = null;
      this.timer?.noteTaken(false);
    } else if (late !== null && late !== 'lingerMs') this.giveUpOnInput();
    this.noteWait();
    return late;
  }

  /**
   * Makes the request that has begun, or one that begins within `graceMs`, the last. That request
   * is read and answered in full, with `Connection: close` unless the answer's head has already
   * been written. If there is no such request, the connection closes.
   */
  shutDown(): void {
    this.isShuttingDown = true;
    this.closeIfDone();
    this.noteWait();
  }

  /** When to call `timeOut`, on the `clock`. It is `Infinity` while none of the `timeouts` runs. */
  get deadline(): number {
    return this.timer?.deadline ?? Infinity;
  }

  /** The client waits for a 100 Continue that has not been sent. Pulling the body sends it. */
  get awaitsContinue(): boolean {
    const { exchange } = this;
    return !this.isDead && exchange !== null && owesContinue(exchange) && this.decoder.unread === 0;
  }

  /** On `closed`, send the remaining output and close. On `broken`, send it and reset. */
  get state(): 'idle' | 'receiving' | 'answering' | 'closed' | 'broken' | 'switched' {
    const { phase, decoder } = this;
    if (phase === Phase.Ready) return decoder.state === 'head' ? 'receiving' : 'idle';
    if (phase === Phase.Owing) return decoder.isInsideBody ? 'receiving' : 'answering';
    if (phase === Phase.Skipping) return this.exchange?.staysOpen ? 'receiving' : 'closed';
    return phase === Phase.Streaming ? 'answering' : this.stateAfterHttp;
  }

  /** @internal */
  protected get phases(): Phases {
    return SERVER;
  }

  /** @internal */
  protected override take(most?: number): Bytes | null {
    const bytes = super.take(this.timer?.hasSendTimeout ? SLICE_BYTES : most);
    if (this.timer?.noteTaken(bytes !== null)) this.noteWait();
    return bytes;
  }

  /** @internal */
  protected onInput(size: number): void {
    if (size > 0) this.timer?.notePushed();
    if (this.exchange?.isTruncated) this.decoder.dropUnread();
    else if (this.phase === Phase.Switched || this.exchange?.isFullyRead) this.limitUnreadInput();
    else this.closeIfDone();
    this.noteWait();
  }

  /** @internal */
  protected onFinish(): void {
    this.tryToEndExchange();
  }

  // --- Reading requests ---

  /**
   * Prepares for a pull, and returns the exchange whose request may be read now. If there is none,
   * the pull will return null, after which the caller may reuse the array that it pushed. So in
   * that case the decoder stops borrowing the array.
   */
  private exchangeToRead(): Exchange | null {
    if (this.phase === Phase.Skipping) this.tryToEndExchange();
    while (this.phase === Phase.Ready && this.openRequest());
    const { phase, exchange } = this;
    const isStillWanted = phase === Phase.Skipping && exchange?.keepsBodyAfterAnswer;
    const isOpen = phase === Phase.Owing || phase === Phase.Streaming || isStillWanted;
    if (isOpen && !exchange?.isFullyRead && !exchange?.isTruncated && !exchange?.isRefused)
      return exchange;
    if (phase !== Phase.Ready) this.limitUnreadInput();
    this.decoder.stopBorrowing();
    return null;
  }

  /**
   * Reads the next request's head and opens its exchange. Returns whether there was a valid head.
   */
  private openRequest(): boolean {
    if (this.decoder.unread > 0) this.timer?.beginRequest();
    const result = this.decoder.readHead();
    if (result === null) this.closeIfDone();
    else if (result.error !== null) {
      const { error, head, method } = result;
      this.noteFailure(error);
      this.endWithRefusal({ status: error.status, error, head }, method);
    } else {
      const { head } = result;
      const exchange = openExchange(head, this.decoder.isInsideBody);
      this.exchange = exchange;
      this.move(On.Request);
      if (head.expect === 'unsupported') this.answer417(exchange);
    }
    return result?.error === null;
  }

  private read(exchange: Exchange): DecodeEvent<RequestHead> | null {
    const event = this.decoder.next();
    if (event?.kind === 'end') exchange.isFullyRead = true;
    if (event?.kind !== 'error') return event;
    this.fail(event.error, exchange);
    return null;
  }

  private readWhole(exchange: Exchange): HttpRequest | null {
    this.askForBody(exchange);
    let result = this.decoder.nextMessage();
    if (result?.kind === 'continue') result = this.decoder.nextMessage();
    if (result?.kind === 'error') this.fail(result.error, exchange);
    if (result?.kind !== 'message') return null;
    exchange.wasPulled = exchange.isFullyRead = true;
    return result.message;
  }

  /** Notes that the caller wants the body, and sends 100 Continue if the client is owed one. */
  private askForBody(exchange: Exchange): void {
    if (owesContinue(exchange)) this.answer(exchange, { status: 100 });
    exchange.awaitsContinue = false;
  }

  /**
   * Limits the input that piles up unread, behind a request that is being answered or after a
   * switch of protocols. Past the limit, the open request becomes the last, and a switched
   * connection breaks.
   */
  private limitUnreadInput(): void {
    const { exchange } = this;
    // Nothing will ever read the bytes behind a request that closes the connection.
    if (exchange?.isFullyRead && !exchange.head.keepAlive && !exchange.head.upgrade)
      this.decoder.dropUnread();
    const error = this.decoder.checkRest();
    if (error === null) return;
    this.noteFailure(error);
    if (this.phase === Phase.Switched) this.move(On.Fault);
  }

  // --- Writing answers ---

  /** Returns the open exchange, or throws if the caller may not answer it now. */
  private admitAnswer(call: On.Inform | On.Respond | On.Begin): Exchange {
    this.admits(call);
    const exchange = this.exchange as Exchange;
    if (!exchange.wasPulled) refuse('out-of-order', 'cannot answer: no request has been pulled');
    return exchange;
  }

  /** Writes and queues a whole answer, whether interim or final. */
  private answer(exchange: Exchange, response: ResponseInput): void {
    const written = this.writer.write(exchange.head, response, this.mayStayOpen(exchange), false);
    if (written === null) {
      this.replaceAnswer(exchange);
      return;
    }
    const { status = 200 } = response;
    // RFC 9110 §7.8: a client that waits for 100 Continue must get it before a 101.
    if (status === 101 && exchange.awaitsContinue)
      this.queue(piecesOf(planResponse, { status: 100 }, {}));
    this.queue(written.pieces);
    if (status === 100 || status === 101) exchange.awaitsContinue = false;
    if (isInterim(status)) return;
    exchange.staysOpen = written.staysOpen;
    exchange.finalStatus = status;
    this.move(On.Respond);
    this.tryToEndExchange();
  }

  /**
   * Whether the connection may stay open after an answer that is written now. RFC 9110 §10.1.1: a
   * client that got no 100 Continue may or may not send its body, so the start of its next request
   * could not be found.
   */
  private mayStayOpen(exchange: Exchange): boolean {
    return !exchange.awaitsContinue && this.error === null && !this.isShuttingDown;
  }

  /** A 2xx to CONNECT has begun, and its head is being held back until `finish`. */
  private get isOpeningTunnel(): boolean {
    const { exchange } = this;
    if (this.phase !== Phase.Streaming || exchange === null) return false;
    return opensTunnel(exchange.finalStatus, exchange.head.method);
  }

  // --- Ending an exchange ---

  /**
   * Skips what has arrived of the request's body, now that the final answer has ended. If the
   * request is then over, or the answer closes the connection, it moves on from `Skipping`. If not,
   * each later pull calls it again.
   */
  private tryToEndExchange(): void {
    const exchange = this.exchange as Exchange;
    // The caller still wants the body, so it must not be skipped.
    if (exchange.keepsBodyAfterAnswer && !exchange.isFullyRead && !exchange.isTruncated) return;
    if (!exchange.staysOpen) this.move(On.Close);
    while (this.phase === Phase.Skipping && !exchange.isFullyRead)
      if (this.read(exchange) === null) return;
    if (this.phase !== Phase.Skipping) return;
    this.exchange = null;
    this.timer?.endRequest();
    const switches = switchesProtocol(exchange.finalStatus, exchange.head.method);
    this.move(switches ? On.Switch : this.takesNoMoreRequests ? On.Close : On.Stay);
    if (this.error !== null) this.move(On.Fault);
    else this.closeIfDone();
  }

  /** Closes the connection if it is between requests, and no further one can come or is wanted. */
  private closeIfDone(): void {
    if (this.phase !== Phase.Ready) return;
    const { state } = this.decoder;
    if (
      state === 'done' ||
      (this.takesNoMoreRequests && state === 'idle' && this.decoder.findText() < 0)
    )
      this.move(On.Close);
  }

  /** `shutDown` has been called, and there is no `graceMs` in which another request may begin. */
  private get takesNoMoreRequests(): boolean {
    return this.isShuttingDown && !this.timer?.timeouts.graceMs;
  }

  // --- The connection's own answers ---

  /**
   * RFC 9110 §10.1.1: answers 417 to an Expect header that is not understood. Unlike the other
   * refusals, this one may leave the connection open.
   */
  private answer417(exchange: Exchange): void {
    exchange.isRefused = true;
    sendRefusal({ status: 417, error: null, head: exchange.head }, this.onRefusal, (response) => {
      // `onRefusal` may have ended the connection.
      if (this.phase === Phase.Owing) this.answer(exchange, response);
    });
  }

  /**
   * Sends a 501 (to CONNECT) or a 505 (to HTTP/1.0) in place of a caller's answer that does not
   * suit the request, and closes. No byte of the caller's answer has been queued.
   */
  private replaceAnswer({ head }: Exchange): void {
    this.move(On.Retract);
    this.endWithRefusal(
      { status: head.method === 'CONNECT' ? 501 : 505, error: null, head },
      head.method,
    );
  }

  /**
   * Acts on a fault in a request's body. That ends the connection at once, unless an answer that
   * declines the body is being streamed, which the caller may still finish.
   */
  private fail(error: ParseError, exchange: Exchange): void {
    const { head } = exchange;
    this.noteFailure(error);
    if (this.phase === Phase.Streaming && declinesBody(exchange)) {
      exchange.isTruncated = true;
      this.decoder.stop();
    } else this.endWithRefusal({ status: error.status, error, head }, head.method);
  }

  /** Ends the connection, and sends the refusal unless another answer has already begun. */
  private endWithRefusal(refusal: Refusal, method: string): void {
    const mayAnswer = this.phase === Phase.Ready || this.phase === Phase.Owing;
    this.exchange = null;
    // The connection ends before `onRefusal` runs, so that it cannot add a second answer.
    this.move(On.Fault);
    if (!mayAnswer) return;
    const { head } = refusal;
    sendRefusal(refusal, this.onRefusal, (response) =>
      this.queue(this.writer.writeLast(response, method, head)),
    );
  }

  // --- Timeouts ---

  /** Tells the timer what is now waited for. Every call that may change that ends with this. */
  private noteWait(): void {
    const { timer } = this;
    if (timer === null) return;
    timer.note(this.wait, this.output !== null, this.isShuttingDown);
    if (this.exchange !== null || this.decoder.unread > 0) timer.beginRequest();
  }

  /** What the connection waits for, leaving aside any output that has yet to be sent. */
  private get wait(): Wait {
    const { phase, state } = this;
    if (state === 'closed' && this.timer?.timeouts.lingerMs !== Infinity) return Wait.Close;
    if (this.awaitsInput)
      return state === 'idle' ? Wait.FirstByte : phase === Phase.Ready ? Wait.Head : Wait.Body;
    const isAnswerDue = phase === Phase.Owing || phase === Phase.Streaming;
    return isAnswerDue && this.decoder.hasEnded ? Wait.HalfClosed : Wait.Caller;
  }

  /**
   * Whether the connection needs more input to go on, and the client has no reason to hold it back.
   * A client that waits for 100 Continue has such a reason.
   */
  private get awaitsInput(): boolean {
    const { exchange, decoder } = this;
    if (this.isDead || this.phase === Phase.Switched) return false;
    if (decoder.unread > 0 || decoder.hasEnded) return false;
    return exchange === null || (decoder.isInsideBody && !exchange.awaitsContinue);
  }

  /** Acts on a client that is late with its input. */
  private giveUpOnInput(): void {
    const { exchange, decoder } = this;
    if (this.state === 'idle') this.move(On.Close);
    else if (exchange !== null && this.phase === Phase.Streaming && declinesBody(exchange)) {
      const fault = new Fault(decoder.offset, ['truncated', 'the body times out']);
      this.fail(fault.toParseError(true), exchange);
    } else {
      const head = exchange?.head ?? null;
      this.endWithRefusal({ status: 408, error: null, head }, head?.method ?? decoder.methodSoFar);
    }
  }
}
