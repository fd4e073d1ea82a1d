import { Fault, type Objection } from '../decode/fault.js';
import { optionNames } from '../decode/options.js';
import { ClientDecoder } from '../decode/peer-decoder.js';
import type { DecodeEvent } from '../decode/results.js';
import { type BodyInput, checkMessage, type RequestInput } from '../encode/inputs.js';
import { type Planner, planRequest } from '../encode/plan.js';
import type { Allow } from '../message/allow.js';
import { type ParseError, refuse } from '../message/errors.js';
import { HeaderList } from '../message/header-list.js';
import type { HttpResponse, ResponseHead } from '../message/types.js';
import type { Bytes } from '../syntax/bytes.js';
import { flattenOptions } from '../syntax/options.js';
import { Queue } from '../syntax/queue.js';
import { isInterim } from '../syntax/status-rules.js';
import { Connection, type ConnectionOptions } from './connection.js';
import { PlannedEncoder, piecesOf } from './outbox.js';
import { CLIENT, On, Phase, type Phases } from './phases.js';
import { protocolsOf, wasOffered, whyNoOffer } from './upgrade.js';

/**
 * What the client remembers of its newest request. Earlier requests need no such record, because
 * none may be sent behind one that closes the connection, offers a switch or is unfinished.
 */
interface NewestRequest {
  readonly method: string;
  /** The protocols that the request offers to switch to. */
  readonly offered: readonly string[];
  /** If the request has an Upgrade header that makes no valid offer, this says why. */
  readonly offerProblem: string | undefined;
  readonly staysOpen: boolean;
  /** The request has Expect, no 100 has come, and no byte of its body has been written. */
  awaitsContinue: boolean;
}

/** A request whose final answer has not ended. */
interface PendingRequest {
  /** How many bytes of input had been pushed when the request was sent. */
  readonly inputOffsetAtSend: number;
  /** The first piece of the request's output, by which `withdraw` finds it in the queue. */
  readonly firstPiece: Bytes;
}

const TIMED_OUT = /^HTTP\/1\.\d 408/;

/**
 * The client's side of one connection. It pairs answers with requests, and says when the connection
 * is over.
 *
 * @example
 * connection.send({ target: '/', headers: { Host: 'example.test' } });
 * for (let out; (out = connection.takeOutput()); ) socket.write(out);
 * connection.push(bytes);
 * const response = connection.nextResponse();
 */
export class ClientConnection extends Connection<ResponseHead, HttpResponse> {
  /** @internal */
  declare protected readonly decoder: ClientDecoder;
  private readonly allow: Allow | undefined;
  private last: NewestRequest | null = null;
  private readonly pending: Queue<PendingRequest> = new Queue();
  /** At least one byte has come of the answer to the oldest pending request. */
  private hasAnswerBegun = false;
  /** `withdraw` has dropped the newest requests, so any further output is dropped too. */
  private isWithdrawn = false;
  /** The head of the response that is being read, or of the one that switched the protocol. */
  private head: ResponseHead | null = null;

  constructor(options?: ConnectionOptions) {
    const flat = options === undefined ? options : flattenOptions(options, optionNames('allocate'));
    super(new ClientDecoder(flat, ['allocate']), flat);
    this.allow = flat?.allow;
  }

  /** Sends a whole request. It need not wait for earlier answers. */
  send(request: RequestInput): void {
    this.open(On.Send, request);
  }

  /**
   * Begins a request, whose body follows through `write` and `finish`. With Expect, a final answer
   * that comes before both the 100 and the first byte of the body closes the connection.
   */
  begin(head: Omit<RequestInput, 'body' | 'trailers'>): void {
    this.open(On.Begin, head);
  }

  override write(chunk: BodyInput): void {
    super.write(chunk);
    if (this.last !== null && chunk.length > 0) this.last.awaitsContinue = false;
  }

  /**
   * The next bytes to send, or null if there are none for now. Once an answer says that the
   * connection will close, the bytes of later requests that you have not yet taken are left out.
   */
  override takeOutput(): Bytes | null {
    if (this.decoder.head?.keepAlive === false) this.withdraw(1);
    return super.takeOutput();
  }

  /** The next whole response, a 1xx too, or null for now. On null, look at `error`. */
  nextResponse(): HttpResponse | null {
    const result = this.pull(() => this.decoder.nextMessage());
    if (result?.kind !== 'message') return null;
    if (this.head === null && !this.noteHead(result.message)) return null;
    this.noteEnd();
    return result.message;
  }

  /** The next head, piece of data, end or error; null for now. */
  next(): DecodeEvent<ResponseHead> | null {
    const event = this.pull(() => this.decoder.next());
    if (event === null || (event.kind === 'head' && !this.noteHead(event.head)))
      return this.tellFailure();
    if (event.kind === 'end') this.noteEnd();
    return event;
  }

  /**
   * Breaks the connection. Pull first, because unread input is lost. That input may have answered
   * any request that was sent before it came, so those requests do not count as `unanswered`.
   */
  override abort(): void {
    if (!this.isDead && this.decoder.findText() >= 0) {
      while (this.owed > 0 && this.pending.at(0).inputOffsetAtSend < this.pushed)
        this.pending.shift();
      this.hasAnswerBegun = false;
    }
    super.abort();
  }

  /** On `closed`, send the remaining output and close. On `broken`, send it and reset. */
  get state(): 'idle' | 'waiting' | 'closed' | 'broken' | 'switched' {
    const { phase } = this;
    if (phase === Phase.Ready) return this.owed === 0 ? 'idle' : 'waiting';
    return phase === Phase.Streaming ? 'waiting' : this.stateAfterHttp;
  }

  /**
   * How many of the newest requests have had no byte of an answer. Those that are idempotent may be
   * sent again.
   */
  get unanswered(): number {
    return this.owed > 0 && this.hasAnswerBegun ? this.owed - 1 : this.owed;
  }

  /** @internal */
  protected get phases(): Phases {
    return CLIENT;
  }

  /** @internal */
  protected onInput(): void {
    const { decoder } = this;
    if (this.isDead || this.isSwitching || this.hasAnswerBegun) return;
    // RFC 9112 §9.2: bytes that came while no request was waiting are refused at once. If they were
    // left until a pull, they could be taken for the answer to a later request.
    const at = decoder.findText();
    if (at >= 0 && at < (this.owed > 0 ? this.pending.at(0).inputOffsetAtSend : Infinity)) {
      const objection: Objection = TIMED_OUT.test(decoder.peekText(at, 12))
        ? [
            'unasked-response',
            'the server timed out the idle connection, with a 408',
            'open a new one',
          ]
        : ['unasked-response', 'bytes that no request asked for begin'];
      this.failAt(at, objection);
    } else if (this.owed > 0) this.hasAnswerBegun = at >= 0;
    else if (decoder.hasEnded) this.move(On.Close);
    else decoder.dropUnread();
  }

  /** @internal */
  protected onFinish(): void {
    if (this.isSwitching) this.move(On.Switch);
    else if (this.owed === 0 && !this.last?.staysOpen) this.move(On.Close);
  }

  /** @internal */
  protected override queue(pieces: readonly Bytes[]): void {
    if (!this.isWithdrawn) super.queue(pieces);
  }

  /** How many requests still wait for the end of their final answer. */
  private get owed(): number {
    return this.pending.length;
  }

  /** How many bytes of input have been pushed in all. */
  private get pushed(): number {
    return this.decoder.offset + this.decoder.unread;
  }

  /**
   * An answer has switched the protocol. That takes effect once the request's body has ended too.
   */
  private get isSwitching(): boolean {
    return this.owed === 0 && this.head !== null;
  }

  /**
   * Drops the queued output of the pending request at `index`, and of all later ones. RFC 9112
   * §9.6: they will get no answer, so no more of their bytes may be sent.
   */
  private withdraw(index: number): void {
    if (this.isWithdrawn || index >= this.owed) return;
    this.isWithdrawn = true;
    this.unqueue(this.pending.at(index).firstPiece);
  }

  /** Writes and queues a whole request for `send`, or its head for `begin`. */
  private open(call: On.Send | On.Begin, request: RequestInput): void {
    checkMessage('request', request);
    if (!this.admits(call)) refuse('write-after-end', 'the connection has ended; open a new one');
    const { last, decoder } = this;
    if (last?.staysOpen === false || decoder.head?.keepAlive === false || decoder.hasEnded) {
      refuse('write-after-end', 'the connection is about to end; open a new one');
    }
    if (this.owed > 0 && (last?.method === 'CONNECT' || last?.offered.length)) {
      refuse('out-of-order', 'an upgrade offer or CONNECT awaits its answer');
    }

    const {
      method = 'GET',
      target,
      version = '1.1',
      framing,
    } = request as RequestInput & { framing?: unknown };
    const headers = new HeaderList(request.headers);
    const head = { method, target, version, headers, framing };
    const options = { allocate: this.allocate, allow: this.allow };
    let staysOpen = false;
    const planner: Planner<RequestInput> = (_, body) => {
      const plan = planRequest(head, body, options);
      staysOpen = plan.keepAlive;
      return plan;
    };
    const encoder = call === On.Begin ? new PlannedEncoder(planner, request, options) : null;
    const pieces = encoder === null ? piecesOf(planner, request, options) : [encoder.head];
    if (encoder !== null) this.encoder = encoder as unknown as PlannedEncoder<object>;
    this.queue(pieces);

    const offerProblem = whyNoOffer(version, headers);
    const offered = offerProblem === undefined ? protocolsOf(headers) : [];
    this.last = { method, offered, offerProblem, staysOpen, awaitsContinue: headers.has('Expect') };
    decoder.expect(method);
    this.pending.push({ inputOffsetAtSend: this.pushed, firstPiece: pieces[0] });
    this.move(call);
  }

  private pull<R extends { kind: string }>(
    read: () => R | { kind: 'error'; error: ParseError } | null,
  ): R | null {
    if (this.isDead) return null;
    const result = read();
    if (result === null || !('error' in result)) return result;
    this.fail(result.error as ParseError);
    return null;
  }

  /** Records a response's head. Returns false if it is a 101 that the request did not ask for. */
  private noteHead(head: ResponseHead): boolean {
    const last = this.owed === 1 ? this.last : null;
    if (head.status === 101 && !wasOffered(head.headers, last?.offered ?? [])) {
      const cause = 'a 101 switches to nothing that was offered, in the head that ends';
      this.failAt(this.decoder.offset - 1, ['unasked-response', cause, last?.offerProblem]);
      return false;
    }
    if (head.status === 100 && last !== null) last.awaitsContinue = false;
    this.head = head;
    return true;
  }

  /** Acts on the end of a response: the connection switches, closes or goes on. */
  private noteEnd(): void {
    const { status, keepAlive, upgrade } = this.head as ResponseHead;
    if (!upgrade) this.head = null;
    if (isInterim(status)) return;
    this.pending.shift();
    this.hasAnswerBegun = false;
    const { staysOpen, awaitsContinue } = this.last as NewestRequest;
    // RFC 9110 §10.1.1: a server that has answered without a 100 Continue cannot know whether the
    // body will still follow, so the connection cannot be used for another request.
    const isBodyUncertain = this.phase === Phase.Streaming && awaitsContinue;
    if (upgrade) this.move(On.Switch);
    else if (!keepAlive && this.owed > 0) {
      this.failAt(this.decoder.offset, [
        'truncated',
        'the server closes while an answer is still owed',
      ]);
    } else if (
      !keepAlive ||
      (this.owed === 0 && (isBodyUncertain || (!staysOpen && this.phase === Phase.Ready)))
    )
      this.move(On.Close);
    else this.onInput();
  }

  private failAt(offset: number, objection: Objection): void {
    this.fail(new Fault(offset, objection).toParseError(false));
  }

  private fail(error: ParseError): void {
    this.noteFailure(error);
    this.withdraw(this.owed - this.unanswered);
    this.move(On.Fault);
  }
}
