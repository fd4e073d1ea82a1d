import type { Allow } from '../message/allow.js';
import { ParseError } from '../message/errors.js';
import type { HeadersInput } from '../message/header-list.js';
import type { RequestHead, Version } from '../message/types.js';
import { checkObject, describe } from '../syntax/arguments.js';
import { checkOptions, optionOf } from '../syntax/options.js';

/** Bytes, or text to send as UTF-8. */
export type BodyInput = Uint8Array | string;

/** A response to write. A parsed `HttpResponse` is one too. */
export interface ResponseInput {
  /** Default: 200. */
  status?: number;
  /** Default: the standard phrase. */
  reason?: string;
  /** Default: `'1.1'`. */
  version?: Version;
  /** Written first, in order, case kept. Values are byte strings: see `encodeUtf8`. */
  headers?: HeadersInput;
  body?: BodyInput;
  /** Makes the body chunked. Left out for an HTTP/1.0 peer. */
  trailers?: HeadersInput;
}

/** A request to write. A parsed `HttpRequest` is one too. */
export interface RequestInput {
  /** Default: GET. */
  method?: string;
  /** Such as `/path?query`, already percent-encoded. */
  target: string;
  /** Default: `'1.1'`, which needs a Host header. */
  version?: Version;
  /** Written first, in order, case kept. Values are byte strings: see `encodeUtf8`. */
  headers?: HeadersInput;
  body?: BodyInput;
  /** Makes the body chunked. Left out on HTTP/1.0. */
  trailers?: HeadersInput;
}

/** Options of the serializers and encoders. */
export interface EncodeOptions {
  /**
   * The request that a response answers. It decides how HEAD, CONNECT and HTTP/1.0 are answered,
   * and which Connection header is added.
   */
  request?: Pick<RequestHead, 'method' | 'version' | 'keepAlive'>;
  /**
   * Supplies output arrays, say `Buffer.allocUnsafe`. Without it each output owns a whole new
   * ArrayBuffer, which is safe to transfer but costs more than all the rest of a small response.
   */
  allocate?: (size: number) => Uint8Array;
  /** Lets through what a decoder admits under the same switches. CR, LF and NUL never pass. */
  allow?: Allow;
}

const OPTION_NAMES = ['request', 'allocate', 'allow'];

/**
 * Refuses unknown options. Otherwise a caller who passed `request` in place of `{ request }` would
 * send a body in answer to HEAD.
 */
export function readEncodeOptions(options: EncodeOptions): EncodeOptions {
  checkObject('options', options);
  for (const name in options) {
    // This runs for each message, so the usual names are spared the full check.
    if (name !== 'request' && name !== 'allocate') checkOptions(options, OPTION_NAMES);
  }
  return {
    request: optionOf(options, 'request', options.request),
    allocate: optionOf(options, 'allocate', options.allocate),
    allow: optionOf(options, 'allow', options.allow),
  };
}

export function checkMessage(name: string, message: object): void {
  checkObject(name, message);
  const { then, kind } = message as { then?: unknown; kind?: unknown };
  if (then !== undefined) throw new TypeError(`${name}: got a promise; await it`);
  if (kind === 'message' || kind === 'incomplete' || kind === 'error') {
    throw new TypeError(`${name}: got a parse result; pass its message`);
  }
}

/**
 * Refuses values that are often mistaken for a response. Every property of a response is optional,
 * so almost any object would otherwise be written as an empty 200.
 */
export function checkResponse(name: string, response: ResponseInput): void {
  checkMessage(name, response);
  const { status, statusCode } = response as ResponseInput & { statusCode?: unknown };
  if (statusCode != null && Number(statusCode) !== (status ?? 200)) {
    throw new TypeError(`${name}: statusCode is not read; set status`);
  }
  const got =
    response instanceof ParseError
      ? 'a ParseError; pass it to errorResponse'
      : status === undefined && mistakenFor(response);
  if (got) throw new TypeError(`${name}: expected { status, headers, body }, got ${got}`);
}

const EVENT_KINDS: readonly unknown[] = ['head', 'continue', 'chunk', 'data', 'end'];

/** Says what the value is if it is clearly not a response, and otherwise returns false. */
function mistakenFor(value: { kind?: unknown; target?: unknown } & ResponseInput): string | false {
  if (typeof value.target === 'string') return 'a request';
  if (EVENT_KINDS.includes(value.kind) && !value.body && !value.headers) return "a decoder's event";
  if (Object.getPrototypeOf(value) === Object.prototype) return false;
  const type = describe(value);
  if (type !== 'Object') return type;
  if ('write' in value && 'end' in value) return 'a stream or an encoder';
  return (Symbol.iterator in value || Symbol.asyncIterator in value) && 'an iterable';
}
