// What a whole line of a control field means. `at` is the window position of the line's LF.
import type { ParseErrorCode } from '../message/errors.js';
import { Byte } from '../syntax/bytes.js';
import { Field, parseCoding, parseLength, splitTokens } from '../syntax/control-fields.js';
import { isHostValue } from '../syntax/host.js';
import { splitOutsideQuotes } from '../syntax/list.js';
import { quote } from '../syntax/quote.js';
import { bodyTooLarge, type Fault } from './fault.js';
import type { Section } from './section.js';

/** Takes note of the field that was marked last. */
export function noteField(section: Section, field: Field, at: number): void {
  switch (field) {
    case Field.Host:
      if (section.hostIndex >= 0)
        throw fieldFault(section, 'repeated-host', at, 'is a second Host');
      section.hostIndex = section.lastValueIndex;
      checkHost(section, at);
      break;
    case Field.ContentLength:
      noteContentLength(section, section.lastValue(), at);
      break;
    case Field.TransferEncoding:
      noteTransferEncoding(section, section.lastValue(), at);
      break;
    case Field.Connection:
      section.connectionIndex = section.lastValueIndex;
      section.connectionCount++;
      break;
    case Field.Expect:
      section.hasExpect = true;
      break;
  }
}

/** A fault in the field that was marked last. */
function fieldFault(
  section: Section,
  code: ParseErrorCode,
  at: number,
  problem: string,
  remedy?: string,
): Fault {
  const field = `${section.lastName()} ${quote(section.lastValue())}`;
  return section.fault(code, at, `${field} ${problem}, in the line that ends`, remedy);
}

export function checkHost(section: Section, at: number): void {
  if (!section.settings.allow.anyHost && !isHostValue(section.lastValue())) {
    const remedy = 'send host:port, or set allow.anyHost';
    throw fieldFault(section, 'invalid-host', at, 'is not a host and port', remedy);
  }
}

function noteContentLength(section: Section, value: string, at: number): void {
  const length = parseLength(value);
  if (length >= 0) noteLength(section, length, at);
  else for (const member of splitTokens(value)) noteLength(section, parseLength(member), at);
  checkOneFraming(section, at);
}

/** RFC 9112 §6.3: a repeated length can be read only if every one is the same. */
function noteLength(section: Section, length: number, at: number): void {
  const earlier = section.contentLength;
  if (length < 0) throw fieldFault(section, 'invalid-content-length', at, 'is not a number');
  if (length > Number.MAX_SAFE_INTEGER) {
    throw bodyTooLarge(section.input.offsetInWindow(at), Number.MAX_SAFE_INTEGER);
  }
  if (earlier !== null && earlier !== length) {
    throw fieldFault(
      section,
      'conflicting-content-length',
      at,
      `contradicts the length ${earlier}`,
    );
  }
  if (earlier !== null && !section.settings.allow.repeatedContentLength) {
    const remedy = 'send it once, or set allow.repeatedContentLength';
    throw fieldFault(section, 'repeated-content-length', at, 'repeats the length', remedy);
  }
  section.contentLength = length;
}

function noteTransferEncoding(section: Section, value: string, at: number): void {
  if (section.version === '1.0') {
    throw fieldFault(section, 'invalid-transfer-encoding', at, 'is not allowed in HTTP/1.0');
  }
  section.codings ??= [];
  if (value === 'chunked') noteCoding(section, section.codings, value, at);
  else {
    for (const member of splitOutsideQuotes(value, Byte.COMMA)) {
      // Proxies disagree on "chunked,", so only a response may have empty members.
      if (member === '' && !section.settings.forRequests) continue;
      noteCoding(section, section.codings, parseCoding(member), at);
    }
  }
  checkOneFraming(section, at);
}

/** RFC 9112 §6.1: chunked is applied once at most, and in a request last. */
function noteCoding(section: Section, codings: string[], coding: string | null, at: number): void {
  const code = 'invalid-transfer-encoding';
  const { forRequests, allow } = section.settings;
  if (coding === null) throw fieldFault(section, code, at, 'is not a list of codings');
  const followsChunked = codings.at(-1) === 'chunked';
  if (forRequests) {
    if (followsChunked) throw fieldFault(section, code, at, 'goes on after chunked');
  } else if (coding === 'identity' || (coding === 'chunked' && followsChunked)) {
    if (!allow.legacyTransferEncoding) {
      const problem = coding === 'identity' ? 'names identity' : 'repeats chunked';
      throw fieldFault(section, code, at, problem, 'set allow.legacyTransferEncoding to ignore it');
    }
    section.mustClose = true;
    return;
  } else if (coding === 'chunked' && codings.includes(coding)) {
    throw fieldFault(section, code, at, 'applies chunked twice');
  }
  codings.push(coding);
}

/** RFC 9112 §6.3: a message with both framings is how requests are smuggled. */
function checkOneFraming(section: Section, at: number): void {
  if (section.contentLength === null || !section.codings?.length) return;
  const { forRequests, allow } = section.settings;
  if (!allow.chunkedWithLength) {
    const cause = 'Content-Length meets Transfer-Encoding, in the line that ends';
    const mayBeAllowed = !forRequests && section.codings.at(-1) === 'chunked';
    const remedy = mayBeAllowed ? 'send one, or set allow.chunkedWithLength' : 'send one';
    throw section.fault('conflicting-framing', at, cause, remedy);
  }
  section.mustClose = true;
}
