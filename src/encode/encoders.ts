import { refuse } from '../message/errors.js';
import type { HeadersInput } from '../message/header-list.js';
import { checkBytes } from '../syntax/arguments.js';
import { flattenTrailers } from './fields.js';
import type { BodyInput, EncodeOptions, RequestInput, ResponseInput } from './inputs.js';
import { checkEncodeOptions, checkMessage } from './inputs.js';
import {
  type Plan,
  type Planner,
  planRequest,
  planResponse,
  refuseLength,
  refuseTrailers,
} from './plan.js';
import {
  allocateOutput,
  bodySize,
  chunkSize,
  chunkSizeLine,
  headSize,
  lastChunkSize,
  writeBody,
  writeChunk,
  writeHead,
  writeLastChunk,
  writeText,
} from './writer.js';

/** What `ResponseEncoder` and `RequestEncoder` share. A call that throws changes nothing. */
export abstract class Encoder<H extends object> {
  /** The bytes to send first. */
  readonly head: Uint8Array;
  /** False: close the connection after the last byte. */
  readonly keepAlive: boolean;
  private readonly plan: Plan;
  private readonly allocate: EncodeOptions['allocate'];
  private written = 0;
  private ended = false;

  /** @internal */
  constructor(planner: Planner<H>, head: H, options: EncodeOptions = {}) {
    checkMessage('head', head);
    checkEncodeOptions(options);
    this.plan = planner(head, { length: null, hasTrailers: false }, options.request);
    this.allocate = options.allocate;
    this.keepAlive = this.plan.keepAlive;
    this.head = allocateOutput(headSize(this.plan), this.allocate);
    writeHead(this.head, this.plan);
  }

  /** The bytes to send for this piece of the body. Nothing is held back; empty gives no bytes. */
  write(chunk: BodyInput): Uint8Array {
    const length = bodySize(chunk);
    const size = this.admit(length);
    const isChunked = this.plan.framing === 'chunked';
    const out = allocateOutput(isChunked ? chunkSize(size) : size, this.allocate);
    if (isChunked) writeChunk(out, 0, chunk, size);
    else writeBody(out, 0, chunk, size);
    this.written += length;
    return out;
  }

  /** The same bytes as `write`, in parts, of which one is `chunk` itself and not a copy. */
  writeParts(chunk: Uint8Array): Uint8Array[] {
    checkBytes('chunk', chunk);
    const size = this.admit(chunk.length);
    let parts = size === 0 ? [] : [chunk];
    if (size > 0 && this.plan.framing === 'chunked') {
      parts = [this.bytesOf(chunkSizeLine(size)), chunk, this.bytesOf('\r\n')];
    }
    this.written += chunk.length;
    return parts;
  }

  /** The bytes that end the message, if it needs any. */
  end(trailers?: HeadersInput): Uint8Array {
    this.admit(0);
    const { framing, fields, omitsBody, isLegacy } = this.plan;
    const lines = flattenTrailers(trailers);
    if (lines.length > 0 && framing === 'none') refuseBody();
    if (lines.length > 0 && framing !== 'chunked' && !isLegacy) refuseTrailers();
    if (framing === 'length' && !omitsBody && this.written !== fields.contentLength) {
      refuseLength(fields.contentLength as number, this.written);
    }
    const hasLastChunk = framing === 'chunked' && !omitsBody;
    const out = allocateOutput(hasLastChunk ? lastChunkSize(lines) : 0, this.allocate);
    if (hasLastChunk) writeLastChunk(out, 0, lines);
    this.ended = true;
    return out;
  }

  /** Checks that the body may go on by this many bytes, and returns how many of them are sent. */
  private admit(length: number): number {
    const { framing, fields, omitsBody } = this.plan;
    if (this.ended) refuse('write-after-end', 'the message has already ended');
    if (length > 0 && framing === 'none') refuseBody();
    if (fields.contentLength !== null && this.written + length > fields.contentLength) {
      refuseLength(fields.contentLength, this.written + length);
    }
    return omitsBody ? 0 : length;
  }

  private bytesOf(text: string): Uint8Array {
    const out = allocateOutput(text.length, this.allocate);
    writeText(out, 0, text);
    return out;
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
    super(planRequest, head, options);
  }
}
