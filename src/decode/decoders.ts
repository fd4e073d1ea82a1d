import type {
  Head,
  HttpRequest,
  HttpResponse,
  RequestHead,
  ResponseHead,
} from '../message/types.js';
import { checkBytes } from '../syntax/arguments.js';
import { REQUESTS } from './head/requests.js';
import { Responses } from './head/responses.js';
import { MessageReader } from './message-reader.js';
import {
  type DecodeOptions,
  REQUEST_DEFAULTS,
  RESPONSE_DEFAULTS,
  resolveSettings,
} from './options.js';
import type { DecodeEvent, DecoderState, MessageResult } from './results.js';

/** What `RequestDecoder` and `ResponseDecoder` share. */
export abstract class Decoder<H extends Head, M> {
  private readonly reader: MessageReader<H, M>;

  /** @internal */
  constructor(reader: MessageReader<H, M>) {
    this.reader = reader;
  }

  /**
   * Queues bytes. They are borrowed until `next` or `nextMessage` returns null; after that they may
   * be overwritten. Bytes pushed after an error or after `end` are dropped.
   */
  push(bytes: Uint8Array): void {
    checkBytes('bytes', bytes);
    this.reader.push(bytes);
  }

  /** Says that the peer has closed. It takes effect after the queued bytes, so pull again. */
  end(): void {
    this.reader.input.ended = true;
  }

  /** The next head, piece of data, end or error; null if there is nothing more for now. */
  next(): DecodeEvent<H> | null {
    return this.reader.next() ?? this.reader.release();
  }

  /**
   * The next whole message or error; null if there is nothing more for now. After a `head` from
   * `next`, it completes that message.
   */
  nextMessage(): MessageResult<M> | null {
    return (this.reader.nextMessage() as MessageResult<M> | null) ?? this.reader.release();
  }

  /**
   * Between messages: stops decoding and returns a copy of the unread bytes, as after an upgrade.
   * Inside a message it changes nothing and returns no bytes.
   */
  takeRest(): Uint8Array {
    return this.reader.takeRest();
  }

  /** How far the pulls have come. Nothing is parsed once it is `done` or `failed`. */
  get state(): DecoderState {
    return this.reader.state;
  }

  /** The bytes held: those not yet read, and those of an unfinished head or whole body. */
  get buffered(): number {
    return this.reader.buffered;
  }
}

/**
 * Decodes the requests of one connection, however its bytes are cut. No input makes it throw.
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
    super(new MessageReader(REQUESTS, resolveSettings(REQUEST_DEFAULTS, options)));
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
  private readonly side: Responses;

  constructor(options?: DecodeOptions) {
    const side = new Responses();
    super(new MessageReader(side, resolveSettings(RESPONSE_DEFAULTS, options)));
    this.side = side;
  }

  /**
   * Queues the method of a request that was sent, since answers to HEAD and CONNECT are framed
   * differently. GET is assumed while the queue is empty.
   */
  expect(method: string): void {
    this.side.expect(method);
  }
}
