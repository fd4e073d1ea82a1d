// The one decision that drives both a message's framing header and the way its body is written.
import { refuse } from '../message/errors.js';
import type { Framing, Head, Version } from '../message/types.js';
import { checkBoolean, checkObject, checkString } from '../syntax/arguments.js';
import { equalsIgnoreCase, fromByteString } from '../syntax/byte-string.js';
import { ConnectionOption, Field, persists } from '../syntax/control-fields.js';
import { isHostValue } from '../syntax/host.js';
import { quote } from '../syntax/quote.js';
import { opensTunnel } from '../syntax/status-rules.js';
import { OutgoingFields } from './fields.js';
import type { EncodeOptions, RequestInput, ResponseInput } from './inputs.js';
import { writeBytes, writeText } from './scratch.js';
import { checkVersion, writeRequestLine, writeStatusLine } from './start-line.js';

/** What is known of a body before its head is written. A stream has no length. */
export interface BodyFacts {
  readonly length: number | null;
  readonly hasTrailers: boolean;
}

export interface Plan {
  /** As the caller declared it. */
  readonly contentLength: number | null;
  /** `'none'`: a body is an error. */
  readonly framing: Framing;
  /** An answer to HEAD: framed as for GET, but its body is not sent. */
  readonly omitsBody: boolean;
  /** HTTP/1.0 on either end: trailers are left out. */
  readonly isLegacy: boolean;
  readonly keepAlive: boolean;
}

/** Makes the decision, and writes the head into the scratch. */
export type Planner<M> = (message: M, body: BodyFacts, request: EncodeOptions['request']) => Plan;

const CONTENT_LENGTH: Uint8Array = /* @__PURE__ */ fromByteString('Content-Length: ');
const METHODS_WITH_CONTENT: readonly string[] = ['POST', 'PUT', 'PATCH'];

export function planResponse(
  response: ResponseInput,
  body: BodyFacts,
  request: EncodeOptions['request'],
): Plan {
  const { status = 200, version = '1.1' } = response;
  writeStatusLine(version, status, response.reason);
  if (request !== undefined) checkAnsweredRequest(request);
  const method = request?.method ?? 'GET';
  const omitsBody = method === 'HEAD';
  const isLegacy = version === '1.0' || request?.version === '1.0';
  const staysOpen = status < 200 || opensTunnel(status, method);
  // RFC 9110 §8.6 and RFC 9112 §6.1 forbid framing fields on these.
  const isUnframed = staysOpen || status === 204;
  const fields = new OutgoingFields(!isUnframed);
  const { headers } = response;
  if (headers !== undefined) fields.take(headers);
  if (isLegacy) dropChunked(fields);

  let framing: Framing = 'none';
  if (isUnframed || status === 304) checkNoBody(body, `this ${status} response`);
  else if (!omitsBody || !isHeadOnly(response, fields, body)) {
    framing = chooseFraming(fields, body, isLegacy);
  }
  const keepAlive = staysOpen || settleConnection(fields, framing, version, request);
  fields.close();
  return { contentLength: fields.contentLength, framing, omitsBody, isLegacy, keepAlive };
}

/** An answer to HEAD that comes without GET's body, whose length it therefore must not claim. */
function isHeadOnly(response: ResponseInput, fields: OutgoingFields, body: BodyFacts): boolean {
  const wasParsedBodiless = (response as Partial<Head>).framing === 'none';
  return body.length === 0 && (fields.contentLength !== null || wasParsedBodiless);
}

export function planRequest(request: RequestInput, body: BodyFacts): Plan {
  const { method = 'GET', version = '1.1' } = request;
  writeRequestLine(method, request.target, version);
  const isLegacy = version === '1.0';
  const fields = new OutgoingFields(true);
  const { headers } = request;
  if (headers !== undefined) fields.take(headers);
  checkHost(fields, version);
  if (fields.transferEncoding !== null && !equalsIgnoreCase(fields.transferEncoding, 'chunked')) {
    const got = quote(fields.transferEncoding);
    refuse(
      'invalid-transfer-encoding',
      `a request's Transfer-Encoding must be chunked, not ${got}`,
    );
  }
  const declaresBody = fields.codings !== null || Boolean(fields.contentLength);
  if (isLegacy) dropChunked(fields);

  let framing: Framing = 'none';
  if (method === 'CONNECT') {
    if (declaresBody) refuse('body-not-allowed', 'a CONNECT request cannot declare a body');
    checkNoBody(body, 'a CONNECT request');
  } else if (
    declaresBody ||
    hasBody(body) ||
    body.length === null ||
    METHODS_WITH_CONTENT.includes(method)
  ) {
    framing = chooseFraming(fields, body, isLegacy);
  }
  if (framing === 'close') {
    refuse('length-required', 'an HTTP/1.0 request cannot be streamed without a Content-Length');
  }
  const keepAlive = method === 'CONNECT' || persists(version, fields.connection);
  fields.close();
  return { contentLength: fields.contentLength, framing, omitsBody: false, isLegacy, keepAlive };
}

/** Follows the caller's framing field, or adds the one that suits the body. */
function chooseFraming(fields: OutgoingFields, body: BodyFacts, isLegacy: boolean): Framing {
  const needsChunks = body.hasTrailers && !isLegacy;
  if (fields.codings?.at(-1) === 'chunked') return 'chunked';
  if (fields.codings !== null || fields.contentLength !== null) {
    if (needsChunks) refuseTrailers();
    if (fields.contentLength === null) return 'close';
    if (body.length !== null && body.length !== fields.contentLength) {
      refuseLength(fields.contentLength, body.length);
    }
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

/** RFC 9112 §6.1: HTTP/1.0 has no transfer codings. Chunked can be left off; no other can. */
function dropChunked(fields: OutgoingFields): void {
  if (fields.codings === null) return;
  const other = fields.codings.find((coding) => coding !== 'chunked');
  if (other !== undefined) {
    refuse('invalid-transfer-encoding', `HTTP/1.0 cannot carry Transfer-Encoding ${quote(other)}`);
  }
  fields.replace(Field.TransferEncoding, null);
  fields.codings = null;
}

/** Returns whether the connection stays. Given the request, it says so where needed. */
function settleConnection(
  fields: OutgoingFields,
  framing: Framing,
  version: Version,
  request: EncodeOptions['request'],
): boolean {
  const said = fields.connection;
  if (request === undefined) return framing !== 'close' && persists(version, said);
  if (said & ConnectionOption.Close) return false;
  if (framing === 'close' || !request.keepAlive) {
    writeText('Connection: close\r\n');
    return false;
  }
  if (!persists(version, said) || !persists(request.version, said)) {
    writeText('Connection: keep-alive\r\n');
  }
  return true;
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

function checkHost({ host, hostCount }: OutgoingFields, version: Version): void {
  if (hostCount > 1) refuse('repeated-host', 'a request cannot have more than one Host');
  if (host === null) {
    if (version === '1.1') refuse('missing-host', 'an HTTP/1.1 request needs a Host header');
  } else if (!isHostValue(host)) {
    refuse('invalid-host', `Host ${quote(host)} is not a host and port`);
  }
}

function checkAnsweredRequest(request: NonNullable<EncodeOptions['request']>): void {
  checkObject('request', request);
  checkString('request.method', request.method);
  checkVersion(request.version);
  checkBoolean('request.keepAlive', request.keepAlive);
}
