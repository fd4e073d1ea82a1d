import { refuse } from '../message/errors.js';
import type { HeadersInput } from '../message/header-list.js';
import { checkBytes } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { checkBody, withBody } from './body.js';
import { flattenTrailers } from './fields.js';
import type { BodyInput, EncodeOptions, RequestInput, ResponseInput } from './inputs.js';
import { checkMessage, checkResponse, readEncodeOptions } from './inputs.js';
import { type Emit, output, outputParts } from './output.js';
import {
  type Plan,
  type Planner,
  planRequest,
  planResponse,
  refuseLength,
  refuseTrailers,
} from './plan.js';
import { withScratch } from './scratch.js';

/** What `ResponseEncoder` and `RequestEncoder` share. A call that throws changes nothing. */
export abstract class Encoder<H extends object> {
  /** The bytes to send first. */
  readonly head: Bytes;
  /** If this is false, close the connection after the last byte. */
  readonly keepAlive: boolean;
  private readonly plan: Plan;
  private readonly allocate: EncodeOptions['allocate'];
  private written = 0;
  private ended = false;

  /** @internal */
  constructor(planner: Planner<H>, head: H, options: EncodeOptions) {
    const { allocate } = options;
    this.allocate = allocate;
    [this.plan, this.head] = withScratch((start): [Plan, Bytes] => [
      planner(head, { length: null, hasTrailers: false }, options),
      output(start, allocate),
    ]);
    this.keepAlive = this.plan.keepAlive;
  }

  /**
   * The bytes to send for this piece of the body. Nothing is held back for a later call, and an
   * empty piece gives no bytes.
   */
  write(chunk: BodyInput): Bytes {
    return this.emitPiece(output, chunk);
  }

  /**
   * The same bytes as `write`, in parts. One part is `chunk` itself, without a copy, unless `chunk`
   * lies in shared memory.
   */
  writeParts(chunk: Uint8Array): Bytes[] {
    checkBytes('chunk', chunk);
    return this.emitPiece(outputParts, chunk);
  }

  /** The bytes that end the message, if it needs any. */
  end(trailers?: HeadersInput): Bytes {
    this.admit(0);
    const { framing, contentLength, omitsBody, isLegacy } = this.plan;
    const lines = flattenTrailers(trailers);
    if (lines.length > 0 && framing === 'none') refuseBody();
    if (lines.length > 0 && framing !== 'chunked' && !isLegacy) refuseTrailers();
    if (
      contentLength !== null &&
      framing === 'length' &&
      !omitsBody &&
      this.written < contentLength
    )
      refuseLength(contentLength, this.written);
    const isChunked = framing === 'chunked' && !omitsBody;
    const last = { lines, allowed: this.plan.allowed };
    const out = withScratch((start) => output(start, this.allocate, '', 0, isChunked, last));
    this.ended = true;
    return out;
  }

  /** Checks that the body may go on by this many bytes, and returns how many of them are sent. */
  private admit(length: number): number {
    const { framing, contentLength, omitsBody } = this.plan;
    if (this.ended) refuse('write-after-end', 'the message has already ended');
    if (length > 0 && framing === 'none') refuseBody();
    if (contentLength !== null && this.written + length > contentLength) {
      refuseLength(contentLength, this.written + length);
    }
    return omitsBody ? 0 : length;
  }

  private emitPiece<T>(emit: Emit<T>, chunk: BodyInput): T {
    return withBody(checkBody(chunk), (start, content, length) => {
      const size = this.admit(length);
      const isChunked = this.plan.framing === 'chunked';
      const out = emit(start, this.allocate, size > 0 ? content : '', size, isChunked);
      this.written += length;
      return out;
    });
  }
}

function refuseBody(): never {
  refuse('body-not-allowed', 'this message cannot have a body or trailers');
}

/**
 * Writes a response whose body comes in pieces: under the Content-Length given, else in chunks, or
 * for an HTTP/1.0 peer up to the close.
 *
 * A parsed answer to HEAD whose `framing` is `'none'` gets no framing header.
 *
 * @example
 * const encoder = new ResponseEncoder({ headers: { 'Content-Type': 'text/plain' } }, { request });
 * socket.write(encoder.head);
 * socket.write(encoder.write('Hello'));
 * socket.write(encoder.end());
 * if (!encoder.keepAlive) socket.end();
 */
export class ResponseEncoder extends Encoder<ResponseInput> {
  constructor(head: Omit<ResponseInput, 'body' | 'trailers'>, options: EncodeOptions = {}) {
    checkResponse('head', head);
    super(planResponse, head, readEncodeOptions(options));
  }
}

/**
 * Writes a request whose body comes in pieces: under the Content-Length given, else in chunks.
 * A parsed head whose `framing` is `'none'` stays without a body, unless it is a POST, PUT or PATCH.
 *
 * @example
 * const encoder = new RequestEncoder({ method: 'PUT', target: '/log', headers: { Host: 'a.test' } });
 * socket.write(encoder.head);
 * socket.write(encoder.write('first line\n'));
 * socket.write(encoder.end());
 */
export class RequestEncoder extends Encoder<RequestInput> {
  constructor(head: Omit<RequestInput, 'body' | 'trailers'>, options: EncodeOptions = {}) {
    checkMessage('head', head);
    super(planRequest, head, readEncodeOptions(options));
  }
}
