import { refuse } from '../message/errors.js';
import type { HeadersInput } from '../message/header-list.js';
import { checkBytes, unshared } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { flattenTrailers, type Trailers } from './fields.js';
import type { BodyInput, EncodeOptions, RequestInput, ResponseInput } from './inputs.js';
import { checkEncodeOptions, checkMessage, checkResponse } from './inputs.js';
import { bodySize, output } from './output.js';
import {
  type Plan,
  type Planner,
  planRequest,
  planResponse,
  refuseLength,
  refuseTrailers,
} from './plan.js';
import { theScratch } from './scratch.js';

/** What `ResponseEncoder` and `RequestEncoder` share. A call that throws changes nothing. */
export abstract class Encoder<H extends object> {
  /** The bytes to send first. */
  readonly head: Bytes;
  /** False: close the connection after the last byte. */
  readonly keepAlive: boolean;
  private readonly plan: Plan;
  private readonly allocate: EncodeOptions['allocate'];
  private written = 0;
  private ended = false;

  /** @internal */
  constructor(planner: Planner<H>, head: H, options: EncodeOptions = {}) {
    checkEncodeOptions(options);
    this.allocate = options.allocate;
    const start = theScratch().top;
    try {
      this.plan = planner(head, { length: null, hasTrailers: false }, options);
      this.head = output(start, this.allocate);
    } finally {
      theScratch().release(start);
    }
    this.keepAlive = this.plan.keepAlive;
  }

  /** The bytes to send for this piece of the body. Nothing is held back; empty gives no bytes. */
  write(chunk: BodyInput): Bytes {
    const length = bodySize(chunk);
    const out = this.output(chunk, this.admit(length), this.plan.framing === 'chunked');
    this.written += length;
    return out;
  }

  /** The same bytes as `write`, in parts, of which one is `chunk` itself, unless it is shared. */
  writeParts(chunk: Uint8Array): Bytes[] {
    checkBytes('chunk', chunk);
    const size = this.admit(chunk.length);
    let parts = size === 0 ? [] : [unshared(chunk)];
    if (size > 0 && this.plan.framing === 'chunked') {
      parts = [this.text(`${size.toString(16)}\r\n`), ...parts, this.text('\r\n')];
    }
    this.written += chunk.length;
    return parts;
  }

  /** The bytes that end the message, if it needs any. */
  end(trailers?: HeadersInput): Bytes {
    this.admit(0);
    const { framing, contentLength, omitsBody, isLegacy } = this.plan;
    const lines = flattenTrailers(trailers);
    if (lines.length > 0 && framing === 'none') refuseBody();
    if (lines.length > 0 && framing !== 'chunked' && !isLegacy) refuseTrailers();
    if (framing === 'length' && !omitsBody && this.written < (contentLength ?? 0)) {
      refuseLength(contentLength as number, this.written);
    }
    const out = this.output('', 0, framing === 'chunked' && !omitsBody, {
      lines,
      allowed: this.plan.allowed,
    });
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

  private text(ascii: string): Bytes {
    return this.output(ascii, ascii.length, false);
  }

  private output(body: BodyInput, size: number, isChunked: boolean, trailers?: Trailers): Bytes {
    const start = theScratch().top;
    try {
      return output(start, this.allocate, body, size, isChunked, trailers);
    } finally {
      theScratch().release(start);
    }
  }
}

function refuseBody(): never {
  refuse('body-not-allowed', 'this message cannot have a body or trailers');
}

/**
 * Writes a response whose body comes in pieces: under the Content-Length given, else in chunks, or
 * for an HTTP/1.0 peer up to the close.
 *
 * @example
 * const encoder = new ResponseEncoder({ headers: { 'Content-Type': 'text/plain' } }, { request });
 * socket.write(encoder.head);
 * socket.write(encoder.write('Hello'));
 * socket.write(encoder.end());
 * if (!encoder.keepAlive) socket.end();
 */
export class ResponseEncoder extends Encoder<ResponseInput> {
  constructor(head: Omit<ResponseInput, 'body' | 'trailers'>, options?: EncodeOptions) {
    checkResponse('head', head);
    super(planResponse, head, options);
  }
}

/**
 * Writes a request whose body comes in pieces: under the Content-Length given, else in chunks.
 *
 * @example
 * const encoder = new RequestEncoder({ method: 'PUT', target: '/log', headers: { Host: 'a.test' } });
 * socket.write(encoder.head);
 * socket.write(encoder.write('first line\n'));
 * socket.write(encoder.end());
 */
export class RequestEncoder extends Encoder<RequestInput> {
  constructor(head: Omit<RequestInput, 'body' | 'trailers'>, options?: EncodeOptions) {
    checkMessage('head', head);
    super(planRequest, head, options);
  }
}
