import type { ParseError } from '../message/errors.js';
import type {
  Head,
  HttpRequest,
  HttpResponse,
  RequestHead,
  ResponseHead,
} from '../message/types.js';
import { checkBytes } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { Found, NO_TRAILERS } from './body/body-reader.js';
import type { ChunkLines } from './body/chunk-lines.js';
import { Fault } from './fault.js';
import { REQUESTS } from './head/requests.js';
import { Responses } from './head/responses.js';
import { Delivered, MessageReader, Outcome } from './message-reader.js';
import {
  type DecodeOptions,
  REQUEST_DEFAULTS,
  RESPONSE_DEFAULTS,
  resolveSettings,
} from './options.js';
import type { DecodeEvent, DecoderState, Failure, MessageResult } from './results.js';

const LEAST_REST_LIMIT = 16_777_216;

/** What `RequestDecoder` and `ResponseDecoder` share. */
export class Decoder<H extends Head, M> {
  /** @internal */
  protected readonly reader: MessageReader<H, M>;
  /** @internal The methods that await answers. It is null when decoding requests. */
  protected readonly responses: Responses | null;
  /** A fault in what follows the last message. The next pull reports it. */
  private lateFault: Fault | null = null;

  /** @internal */
  constructor(reader: MessageReader<H, M>, responses: Responses | null) {
    this.reader = reader;
    this.responses = responses;
  }

  /**
   * Queues bytes. Leave the array alone until `next` or `nextMessage` returns null; after that it may
   * be overwritten. Bytes pushed after an error or after `end` are dropped.
   */
  push(bytes: Uint8Array): void {
    checkBytes('bytes', bytes);
    const { reader } = this;
    // The limit is checked before the push, so that `takeRest` can return all of one large push.
    if (reader.outcome === Outcome.Done) this.boundRest();
    if (reader.outcome !== Outcome.Failed && reader.input.ended === false) reader.input.push(bytes);
  }

  /** Says that the peer has closed. It takes effect after the queued bytes, so pull again. */
  end(): void {
    this.reader.input.ended = true;
  }

  /** The next head, piece of data, end or error; null if there is nothing more for now. */
  next(): DecodeEvent<H> | null {
    const { reader } = this;
    try {
      if (reader.delivered & Delivered.Head) return this.nextInBody();
      const isNew = reader.head === null;
      const head = reader.head ?? reader.readHead();
      if (head === null) return this.nothingMore();
      if (isNew) reader.body?.checkSize(reader.input, reader.settings.maxBodyBytes);
      reader.delivered |= Delivered.Head;
      return { kind: 'head', head };
    } catch (error) {
      return reader.fail(error);
    }
  }

  /**
   * The next whole message or error; null if there is nothing more for now. After a `head` from
   * `next`, it completes that message.
   */
  nextMessage(): MessageResult<M> | null {
    return (this.reader.nextMessage() ?? this.nothingMore()) as MessageResult<M> | null;
  }

  /**
   * Stops decoding and returns a copy of the unread bytes, as after an upgrade. While bytes of a
   * head or body are still to be read, it changes nothing and returns none. The limit on unread bytes
   * is checked at the next push or pull, so this can still return all of the last push.
   */
  takeRest(): Bytes {
    const { reader } = this;
    const { input } = reader;
    if (reader.isInsideHead || reader.body?.isFinished === false) return new Uint8Array(0);
    const rest =
      input.unread > 0 ? input.view(input.position, input.end).slice() : new Uint8Array(0);
    reader.stop(reader.outcome === Outcome.Failed ? Outcome.Failed : Outcome.Done);
    this.responses?.forgetMethods();
    return rest;
  }

  /** How far the pulls have come. Nothing is parsed once it is `done` or `failed`. */
  get state(): DecoderState {
    const { outcome, head, isInsideHead, input } = this.reader;
    if (outcome === Outcome.Failed) return 'failed';
    if (head !== null) return 'body';
    if (isInsideHead) return 'head';
    // The input has ended with an answer still owed, and no pull has reported that error yet.
    if (input.ended && this.responses?.isOwed) return 'idle';
    return outcome === Outcome.Done || (input.ended && input.unread === 0) ? 'done' : 'idle';
  }

  /** The bytes held: those not yet read, and those of an unfinished head or whole body. */
  get buffered(): number {
    const { input, isInsideHead, section, body, whole } = this.reader;
    const unfinished = isInsideHead ? section : body?.section;
    return input.unread + (unfinished?.size ?? 0) + (whole?.length ?? 0);
  }

  private nextInBody(): DecodeEvent<H> | null {
    const { reader } = this;
    const { body, input, settings } = reader;
    if (body !== null) {
      if (reader.whole?.length) return { kind: 'data', bytes: reader.takeWhole() };
      const found = body.read(input, settings.maxBodyBytes);
      if (found === Found.Nothing) return this.nothingMore();
      if (found === Found.Data) {
        const bytes = input.view(body.dataStart, input.position);
        return { kind: 'data', bytes: settings.copy === true ? bytes.slice() : bytes };
      }
      if (found === Found.ChunkLine) {
        const { size, extensions } = body.chunks as ChunkLines;
        return { kind: 'chunk', size, extensions: extensions ?? [] };
      }
    }
    reader.finishMessage();
    return { kind: 'end', trailers: body === null ? NO_TRAILERS : body.trailers };
  }

  /** Ends a pull that found no event. The caller may then reuse its array, so we stop borrowing it. */
  private nothingMore(): Failure | null {
    const { reader } = this;
    const failure = reader.outcome === Outcome.Open ? null : this.afterLastMessage();
    this.release();
    return failure;
  }

  /** @internal Stops borrowing the caller's bytes. */
  protected release(): void {
    this.reader.whole?.release();
    this.reader.input.release();
  }

  /** @internal */
  protected takeLateError(): ParseError | null {
    const { lateFault } = this;
    this.lateFault = null;
    return lateFault === null ? null : lateFault.toParseError(this.reader.settings.forRequests);
  }

  private afterLastMessage(): Failure | null {
    const { reader } = this;
    const { input } = reader;
    if (reader.outcome === Outcome.Done) this.boundRest();
    if (reader.outcome === Outcome.Done && input.ended && this.responses?.isOwed) {
      // This does not call `stop`, so that the unread bytes stay for `takeRest`.
      reader.outcome = Outcome.Failed;
      const cause = 'the input ends while an answer is still owed';
      this.lateFault = new Fault(input.offsetOf(input.end), ['truncated', cause]);
    }
    const error = this.takeLateError();
    return error === null ? null : { kind: 'error', error };
  }

  /** @internal Limits the bytes after the last message, which pile up if nobody calls `takeRest`. */
  protected boundRest(): void {
    const { input, settings } = this.reader;
    const limit = Math.max(settings.maxWholeBodyBytes, LEAST_REST_LIMIT);
    if (input.unread <= limit) return;
    const cause = `what follows the last message passes the limit of ${limit}`;
    this.lateFault = new Fault(input.offset + limit, [
      'rest-too-large',
      cause,
      'call takeRest, or close',
    ]);
    this.reader.stop(Outcome.Failed);
  }
}

/**
 * Decodes the requests of one connection, however its bytes are split. No input makes it throw.
 *
 * @example
 * const decoder = new RequestDecoder({ maxBodyBytes: 1024 * 1024 });
 * decoder.push(bytes);
 * for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
 *   if (result.kind === 'message') console.log(result.message);
 * }
 */
export class RequestDecoder extends Decoder<RequestHead, HttpRequest> {
  constructor(options?: DecodeOptions) {
    super(new MessageReader(REQUESTS, resolveSettings(REQUEST_DEFAULTS, options)), null);
  }
}

/**
 * Decodes the responses of one connection. A 1xx is a message of its own.
 *
 * @example
 * const decoder = new ResponseDecoder();
 * decoder.expect('HEAD');
 * decoder.push(bytes);
 * const result = decoder.nextMessage();
 */
export class ResponseDecoder extends Decoder<ResponseHead, HttpResponse> {
  constructor(options?: DecodeOptions) {
    const side = new Responses();
    super(new MessageReader(side, resolveSettings(RESPONSE_DEFAULTS, options)), side);
  }

  /**
   * Queues the method of a request that was sent, since answers to HEAD and CONNECT are framed
   * differently. GET is assumed while the queue is empty. An EOF while it is not is `truncated`.
   */
  expect(method: string): void {
    (this.responses as Responses).expect(method);
  }
}
