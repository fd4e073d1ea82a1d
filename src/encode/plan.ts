// The one decision that drives both a message's framing header and the way its body is written.
import { resolveAllow, Switch } from '../message/allow.js';
import { refuse } from '../message/errors.js';
import { walkHeaders } from '../message/header-list.js';
import type { Framing, Head, Version } from '../message/types.js';
import { checkBoolean, checkObject, checkString } from '../syntax/arguments.js';
import { equalsIgnoreCase, fromByteString } from '../syntax/byte-string.js';
import type { ByteClass } from '../syntax/bytes.js';
import { ConnectionOption, Field, persists, splitTokens } from '../syntax/control-fields.js';
import { isHostValue } from '../syntax/host.js';
import { quote, quoteUrl } from '../syntax/quote.js';
import { opensTunnel } from '../syntax/status-rules.js';
import { type Declaration, readDeclaration } from './declaration.js';
import { OutgoingFields, valueClass } from './fields.js';
import type { EncodeOptions, RequestInput, ResponseInput } from './inputs.js';
import { theScratch, writeBytes, writeText } from './scratch.js';
import { checkVersion, writeRequestLine, writeStatusLine } from './start-line.js';

/** What is known of a body before its head is written. `length` is null if the body is streamed. */
interface BodyFacts {
  readonly length: number | null;
  readonly hasTrailers: boolean;
}

export interface Plan {
  /** The Content-Length that the caller declared, or null if there is none. */
  readonly contentLength: number | null;
  /** How the body is written. With `'none'`, writing a body is an error. */
  readonly framing: Framing;
  /** The message answers HEAD. It has the headers of an answer to GET, but its body is not sent. */
  readonly omitsBody: boolean;
  /** The message or the request that it answers is HTTP/1.0, so trailers are left out. */
  readonly isLegacy: boolean;
  readonly keepAlive: boolean;
  /** The class of bytes that a trailer's value may hold. */
  readonly allowed: ByteClass;
}

/** Makes a message's plan, and writes its head into the scratch. */
export type Planner<M> = (message: M, body: BodyFacts, options: EncodeOptions) => Plan;

const CONTENT_LENGTH: Uint8Array = /* @__PURE__ */ fromByteString('Content-Length: ');
const METHODS_WITH_CONTENT: readonly string[] = ['POST', 'PUT', 'PATCH'];

/** The `Planner` for responses. It adds `dateLine` unless the caller's headers have a Date. */
export function planResponse(
  response: ResponseInput,
  body: BodyFacts,
  options: EncodeOptions,
  dateLine?: Uint8Array,
): Plan {
  const { request } = options;
  const allow = options.allow === undefined ? 0 : resolveAllow(false, options.allow);
  const { status = 200, version = '1.1', headers } = response;
  const start = theScratch().top;
  writeStatusLine(version, status, response.reason);
  if (request !== undefined) checkAnsweredRequest(request);
  const method = request?.method ?? 'GET';
  const omitsBody = method === 'HEAD';
  const isLegacy = version === '1.0' || request?.version === '1.0';
  const is1xxOrTunnel = status < 200 || opensTunnel(status, method);
  // RFC 9110 §8.6 and RFC 9112 §6.1 forbid framing fields on a 1xx, a 204 and a 2xx to CONNECT.
  const isUnframed = is1xxOrTunnel || status === 204;
  const allowed = valueClass(allow);
  const fields = new OutgoingFields(!isUnframed, allowed);
  if (headers !== undefined) walkHeaders(headers, fields);
  if (dateLine !== undefined && !fields.hasDate) writeBytes(dateLine);
  const declared = readDeclaration(fields, allow);
  if (isLegacy)
    dropChunked(
      fields,
      declared,
      version === '1.0' && (allow & Switch.LegacyTransferEncoding) !== 0,
    );

  let framing: Framing = 'none';
  if (isUnframed || status === 304) checkNoBody(body, `this ${status} response`);
  // For this answer to HEAD, 'chunked' only means that writes and trailers are accepted. They are
  // then dropped because of `omitsBody`, and no framing header is added.
  else if (omitsBody && isHeadOnly(response, declared, body)) framing = 'chunked';
  else framing = chooseFraming(declared, body, isLegacy);
  const keepAlive = is1xxOrTunnel || settleConnection(fields, framing, version, request);
  fields.close();
  // RFC 9110 §15.2: an HTTP/1.0 client would take a 1xx for the final answer, so the head that has
  // just been written is discarded.
  if (status < 200 && request?.version === '1.0') theScratch().top = start;
  return {
    contentLength: declared.contentLength,
    framing,
    omitsBody,
    isLegacy,
    keepAlive,
    allowed,
  };
}

const wasParsedBodiless = (message: object): boolean =>
  (message as Partial<Head>).framing === 'none';

/**
 * Whether an answer to HEAD comes without the body that GET would have. The length of its empty
 * body must then be neither announced nor compared with a declared Content-Length.
 */
function isHeadOnly(
  response: ResponseInput,
  { contentLength }: Declaration,
  body: BodyFacts,
): boolean {
  return contentLength === null ? !body.length && wasParsedBodiless(response) : body.length === 0;
}

export function planRequest(request: RequestInput, body: BodyFacts, options: EncodeOptions): Plan {
  const allow = resolveAllow(true, options.allow);
  const { method = 'GET', version = '1.1', headers } = request;
  writeRequestLine(method, request.target, version, (allow & Switch.AnyTarget) !== 0);
  const isLegacy = version === '1.0';
  const allowed = valueClass(allow);
  const fields = new OutgoingFields(true, allowed);
  if (headers !== undefined) walkHeaders(headers, fields);
  const declared = readDeclaration(fields, allow);
  checkHost(fields, version, (allow & Switch.AnyHost) !== 0);
  checkChunkedAlone(fields);
  const declaresBody = declared.codings.length > 0 || Boolean(declared.contentLength);
  if (isLegacy) dropChunked(fields, declared, false);

  let framing: Framing = 'none';
  const mayStream =
    body.length === null && (declared.contentLength !== null || !wasParsedBodiless(request));
  if (method === 'CONNECT') {
    if (declaresBody) refuse('body-not-allowed', 'a CONNECT request cannot declare a body');
    checkNoBody(body, 'a CONNECT request');
  } else if (declaresBody || hasBody(body) || mayStream || METHODS_WITH_CONTENT.includes(method)) {
    framing = chooseFraming(declared, body, isLegacy);
  }
  if (framing === 'close') {
    refuse('length-required', 'an HTTP/1.0 request cannot be streamed without a Content-Length');
  }
  const keepAlive = method === 'CONNECT' || persists(version, fields.connection);
  fields.close();
  const { contentLength } = declared;
  return { contentLength, framing, omitsBody: false, isLegacy, keepAlive, allowed };
}

/** Follows the caller's framing field, or adds the one that suits the body. */
function chooseFraming(
  { codings, contentLength }: Declaration,
  body: BodyFacts,
  isLegacy: boolean,
): Framing {
  const needsChunks = body.hasTrailers && !isLegacy;
  if (codings.length > 0 || contentLength !== null) {
    if (codings.at(-1) === 'chunked') return 'chunked';
    if (needsChunks) refuseTrailers();
    if (contentLength === null) return 'close';
    if (body.length !== null && body.length !== contentLength)
      refuseLength(contentLength, body.length);
    return 'length';
  }
  if (body.length !== null && !needsChunks) {
    writeBytes(CONTENT_LENGTH);
    writeText(`${body.length}\r\n`);
    return 'length';
  }
  if (isLegacy) return 'close';
  writeText('Transfer-Encoding: chunked\r\n');
  return 'chunked';
}

/**
 * RFC 9112 §6.1: HTTP/1.0 has no transfer codings. This removes `chunked`, which is only framing.
 * Any other coding has changed the bytes of the body, so it is refused unless `keepsOthers` is set.
 */
function dropChunked(
  fields: OutgoingFields,
  { codings, members }: Declaration,
  keepsOthers: boolean,
): void {
  const other = codings.find((coding) => coding !== 'chunked');
  if (other !== undefined && !keepsOthers) {
    refuse('invalid-transfer-encoding', `HTTP/1.0 cannot carry Transfer-Encoding ${quote(other)}`);
  }
  if (codings.at(-1) !== 'chunked') return;
  codings.pop();
  fields.replace(Field.TransferEncoding, members.slice(0, -1).join(', '));
}

/**
 * Returns whether the connection stays open. If the request is known, it also adds the Connection
 * header that tells the client so, where one is needed. On a connection that closes, it always
 * turns a `keep-alive` from the caller into `close`.
 */
function settleConnection(
  fields: OutgoingFields,
  framing: Framing,
  version: Version,
  request: EncodeOptions['request'],
): boolean {
  const said = fields.connection;
  const saidClose = (said & ConnectionOption.Close) !== 0;
  const saidKeepAlive = (said & ConnectionOption.KeepAlive) !== 0;
  if (saidClose || framing === 'close' || request?.keepAlive === false) {
    if (saidKeepAlive) fields.rewrite(Field.Connection, withoutKeepAlive);
    if (!saidClose && (saidKeepAlive || request !== undefined)) writeText('Connection: close\r\n');
    return false;
  }
  if (request === undefined) return persists(version, said);
  if (!persists(version, said) || !persists(request.version, said)) {
    writeText('Connection: keep-alive\r\n');
  }
  return true;
}

function withoutKeepAlive(value: string): string {
  const others = splitTokens(value).filter(
    (token) => token && !equalsIgnoreCase(token, 'keep-alive'),
  );
  return others.join(', ');
}

function hasBody(body: BodyFacts): boolean {
  return Boolean(body.length) || body.hasTrailers;
}

function checkNoBody(body: BodyFacts, subject: string): void {
  if (hasBody(body)) refuse('body-not-allowed', `${subject} cannot have a body or trailers`);
}

export function refuseLength(declared: number, actual: number): never {
  refuse('length-mismatch', `Content-Length is ${declared}, but the body has ${actual} bytes`);
}

export function refuseTrailers(): never {
  refuse('conflicting-framing', 'trailers need a chunked body, but the headers frame it otherwise');
}

function checkHost({ host, hostCount }: OutgoingFields, version: Version, takesAny: boolean): void {
  if (hostCount > 1) refuse('repeated-host', 'a request cannot have more than one Host');
  if (takesAny) return;
  if (host === null) {
    if (version === '1.1') refuse('missing-host', 'an HTTP/1.1 request needs a Host header');
  } else if (!isHostValue(host)) {
    refuse('invalid-host', `Host ${quoteUrl(host)} is not a host and port`);
  }
}

function checkChunkedAlone({ framingLines }: OutgoingFields): void {
  const lines = framingLines?.filter(([field]) => field === Field.TransferEncoding) ?? [];
  const written = lines.map(([, value]) => value).join();
  if (lines.length > 0 && !equalsIgnoreCase(written, 'chunked')) {
    refuse(
      'invalid-transfer-encoding',
      `a request's Transfer-Encoding must be chunked, not ${quoteUrl(written)}`,
    );
  }
}

function checkAnsweredRequest(request: NonNullable<EncodeOptions['request']>): void {
  checkObject('request', request);
  checkString('request.method', request.method);
  checkVersion(request.version);
  checkBoolean('request.keepAlive', request.keepAlive);
}
