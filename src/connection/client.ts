import { Decoder } from '../decode/decoders.js';
import { Fault, type Objection } from '../decode/fault.js';
import { Responses } from '../decode/head/responses.js';
import { MessageReader } from '../decode/message-reader.js';
import { RESPONSE_DEFAULTS, resolveSettings } from '../decode/options.js';
import type { DecodeEvent } from '../decode/results.js';
import { checkMessage, type RequestInput } from '../encode/inputs.js';
import { type Planner, planRequest } from '../encode/plan.js';
import { type ParseError, refuse } from '../message/errors.js';
import { HeaderList } from '../message/header-list.js';
import type { HttpResponse, ResponseHead } from '../message/types.js';
import { Byte } from '../syntax/bytes.js';
import { ConnectionOption, parseConnection } from '../syntax/control-fields.js';
import { isInterim } from '../syntax/status-rules.js';
import { Connection, type ConnectionOptions } from './connection.js';
import { PlannedEncoder, piecesOf } from './outbox.js';
import { CLIENT, On, Phase } from './phases.js';
import { protocolsOf, wasOffered } from './upgrade.js';

/** The newest request. Only that one can close the connection, offer a switch or be unfinished. */
interface Sent {
  readonly method: string;
  readonly offered: readonly string[];
  readonly stays: boolean;
  awaitsContinue: boolean;
}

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
  private readonly responses: Responses;
  private last: Sent | null = null;
  /** For each request whose final answer has not ended: how much input had come when it was sent. */
  private sentAt: number[] = [];
  /** A byte of the first one's answer has come. */
  private hasHeard = false;
  /** Of the response that is being read, or that switched the protocol. */
  private head: ResponseHead | null = null;

  constructor(options?: ConnectionOptions) {
    const responses = new Responses();
    const settings = resolveSettings(RESPONSE_DEFAULTS, options, ['allocate']);
    super(CLIENT, new Decoder(new MessageReader(responses, settings), responses), options);
    this.responses = responses;
  }

  /** Sends a whole request. It need not wait for earlier answers. */
  send(request: RequestInput): void {
    this.open(On.Send, request, (planner, options) =>
      this.queue(piecesOf(planner, request, options)),
    );
  }

  /** Begins a request, whose body follows through `write` and `finish`. */
  begin(head: Omit<RequestInput, 'body' | 'trailers'>): void {
    this.open(On.Begin, head, (planner, options) => {
      const encoder = new PlannedEncoder(planner, head, options);
      this.encoder = encoder as unknown as PlannedEncoder<object>;
      this.queue([encoder.head]);
    });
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

  /** Pull first: what is still unread is lost, and may have answered any request sent before it came. */
  override abort(): void {
    const { input } = this.decoder.reader;
    if (!this.isDead && this.findText() >= 0) {
      this.sentAt = this.sentAt.filter((offset) => offset === input.offsetOf(input.end));
      this.hasHeard = false;
    }
    super.abort();
  }

  /** On `closed`, send the remaining output and close. On `broken`, send it and reset. */
  get state(): 'idle' | 'waiting' | 'closed' | 'broken' | 'switched' {
    const { phase } = this;
    if (phase === Phase.Ready) return this.owed === 0 ? 'idle' : 'waiting';
    return phase === Phase.Streaming ? 'waiting' : this.lastState;
  }

  /** The newest requests, of whose answers no byte has come. Those that are idempotent may be sent again. */
  get unanswered(): number {
    return this.owed > 0 && this.hasHeard ? this.owed - 1 : this.owed;
  }

  /** @internal */
  protected onInput(): void {
    const { input } = this.decoder.reader;
    if (this.isDead || this.isSwitching) return;
    if (this.hasHeard) return;
    // At once, or these bytes would pass for the answer to a later request (RFC 9112 §9.2).
    const at = this.findText();
    if (at >= 0 && input.offsetOf(at) < (this.sentAt[0] ?? Infinity)) {
      this.failAt(input.offsetOf(at), [
        'unasked-response',
        'bytes that no request asked for begin',
      ]);
    } else if (this.owed > 0) this.hasHeard = at >= 0;
    else if (input.ended) this.move(On.Close);
    else input.forget();
  }

  /** @internal */
  protected onFinish(): void {
    if (this.isSwitching) this.move(On.Switch);
    else if (this.owed === 0 && !this.last?.stays) this.move(On.Close);
  }

  private get owed(): number {
    return this.sentAt.length;
  }

  /** The answer has switched, which takes effect once the request's body has ended too. */
  private get isSwitching(): boolean {
    return this.owed === 0 && this.head !== null;
  }

  /** The position of the first unread byte that is not of an empty line, or -1. */
  private findText(): number {
    const { bytes, position, end } = this.decoder.reader.input;
    for (let at = position; at < end; at++)
      if (bytes[at] !== Byte.CR && bytes[at] !== Byte.LF) return at;
    return -1;
  }

  private open(
    call: On,
    request: RequestInput,
    write: (planner: Planner<RequestInput>, options: ConnectionOptions) => void,
  ): void {
    checkMessage('request', request);
    if (!this.admits(call)) refuse('write-after-end', 'the connection has ended; open a new one');
    const { last } = this;
    const { head: current, input } = this.decoder.reader;
    if (last?.stays === false || current?.keepAlive === false || input.ended) {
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
    let stays = false;
    const planner: Planner<RequestInput> = (_, body, options) => {
      const plan = planRequest(head, body, options);
      stays = plan.keepAlive;
      return plan;
    };
    write(planner, { allocate: this.allocate, allow: this.allow });

    const offers =
      version === '1.1' &&
      parseConnection(headers.get('Connection') ?? '') & ConnectionOption.Upgrade;
    this.last = {
      method,
      offered: offers ? protocolsOf(headers) : [],
      stays,
      awaitsContinue: headers.has('Expect'),
    };
    this.responses.expect(method);
    this.sentAt.push(input.offsetOf(input.end));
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

  /** Returns false if the response is refused. */
  private noteHead(head: ResponseHead): boolean {
    const last = this.owed === 1 ? this.last : null;
    if (head.status === 101 && !wasOffered(head.headers, last?.offered ?? [])) {
      const cause = 'a 101 switches to nothing that was offered, in the head that ends';
      this.failAt(this.decoder.reader.input.offset - 1, ['unasked-response', cause]);
      return false;
    }
    if (head.status === 100 && last !== null) last.awaitsContinue = false;
    this.head = head;
    return true;
  }

  private noteEnd(): void {
    const { status, keepAlive, upgrade } = this.head as ResponseHead;
    if (!upgrade) this.head = null;
    if (isInterim(status)) return;
    this.sentAt.shift();
    this.hasHeard = false;
    const { input } = this.decoder.reader;
    const { stays, awaitsContinue } = this.last as Sent;
    // RFC 9110 §10.1.1: the server cannot know whether the body that it never invited will follow.
    const isInDoubt = this.phase === Phase.Streaming && awaitsContinue;
    if (upgrade) this.move(On.Switch);
    else if (!keepAlive && this.owed > 0) {
      this.failAt(input.offset, ['truncated', 'the server closes while an answer is still owed']);
    } else if (
      !keepAlive ||
      (this.owed === 0 && (isInDoubt || (!stays && this.phase === Phase.Ready)))
    )
      this.move(On.Close);
    else this.onInput();
  }

  private failAt(offset: number, objection: Objection): void {
    this.fail(new Fault(offset, objection).toParseError(false));
  }

  private fail(error: ParseError): void {
    this.noteFailure(error);
    this.move(On.Fault);
  }
}
