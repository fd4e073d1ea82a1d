// What a complete head means. A fault here is placed at the head's last byte.
import type { ParseErrorCode } from '../message/errors.js';
import type { HeaderList } from '../message/header-list.js';
import type { Framing, RequestHead, ResponseHead } from '../message/types.js';
import { equalsIgnoreCase } from '../syntax/byte-string.js';
import { ConnectionOption, parseConnection, persists } from '../syntax/control-fields.js';
import { splitList } from '../syntax/list.js';
import { quote } from '../syntax/quote.js';
import { isBodiless, isInterim, switchesProtocol } from '../syntax/status-rules.js';
import { splitTarget, type TargetParts } from '../syntax/target.js';
import { collectFields, takeText } from './collect.js';
import { Fault } from './fault.js';
import type { Section } from './section.js';

function headFault(section: Section, code: ParseErrorCode, cause: string, remedy?: string): Fault {
  return new Fault(code, section.input.offset - 1, `${cause}, in the head that ends`, remedy);
}

function connectionOptions(
  { connectionCount, connectionIndex }: Section,
  headers: HeaderList,
): number {
  if (connectionCount === 0) return ConnectionOption.None;
  return parseConnection(
    connectionCount === 1 ? headers.raw[connectionIndex] : headers.getAll('Connection').join(),
  );
}

export function buildRequestHead(section: Section): RequestHead {
  const { version, method, contentLength } = section;
  if (section.hostIndex < 0 && version === '1.1' && !section.settings.allow.anyHost) {
    const remedy = 'send one, or set allow.anyHost';
    throw headFault(section, 'missing-host', 'an HTTP/1.1 request has no Host', remedy);
  }
  const framing = requestFraming(section);
  const isConnect = method === 'CONNECT';
  // RFC 9110 §9.3.6 gives CONNECT no content, so readers would disagree on where its tunnel starts.
  if (isConnect && (framing === 'chunked' || contentLength)) {
    throw headFault(section, 'body-not-allowed', 'CONNECT declares a body');
  }
  const text = takeText(section);
  const headers = collectFields(section, text);
  const target = text.slice(section.targetStart, section.targetEnd);
  const { authority, path, query } = splitTarget(method, target) as TargetParts;
  const options = connectionOptions(section, headers);
  const offersUpgrade =
    (options & ConnectionOption.Upgrade) !== 0 && headers.getAll('Upgrade').some(Boolean);
  return {
    method,
    target,
    path,
    query,
    version,
    host: authority ?? (section.hostIndex < 0 ? null : headers.raw[section.hostIndex]),
    headers,
    framing,
    contentLength,
    keepAlive: !isConnect && persists(version, options),
    upgrade: isConnect || (offersUpgrade && version === '1.1'),
    expect: section.hasExpect && version === '1.1' ? parseExpect(headers) : 'none',
  };
}

/** RFC 9112 §6.3, for a server that decodes no coding but chunked. */
function requestFraming(section: Section): Framing {
  const { codings } = section;
  if (codings === null) return section.contentLength === null ? 'none' : 'length';
  if (codings.at(-1) !== 'chunked') {
    const cause = `Transfer-Encoding ${quote(codings.join(', '))} does not end in chunked`;
    throw headFault(section, 'invalid-transfer-encoding', cause);
  }
  if (codings.length > 1) {
    const cause = `Transfer-Encoding ${quote(codings[0])} is not supported`;
    throw headFault(section, 'unsupported-transfer-encoding', cause, 'send chunked alone');
  }
  return 'chunked';
}

/** RFC 9110 §10.1.1 */
function parseExpect(headers: HeaderList): RequestHead['expect'] {
  const members = headers.getAll('Expect').flatMap(splitList);
  if (members.length === 0) return 'none';
  const known = members.every((member) => equalsIgnoreCase(member, '100-continue'));
  return known ? 'continue' : 'unsupported';
}

export function buildResponseHead(section: Section): ResponseHead {
  const { version, status, method } = section;
  const framing = responseFraming(section);
  const upgrade = switchesProtocol(status, method);
  const text = takeText(section);
  const headers = collectFields(section, text);
  const closes = upgrade || framing === 'close' || section.mustClose;
  return {
    version,
    status,
    reason: text.slice(section.targetStart, section.targetEnd),
    headers,
    framing,
    contentLength: section.codings?.length ? null : section.contentLength,
    keepAlive:
      isInterim(status) || (!closes && persists(version, connectionOptions(section, headers))),
    upgrade,
  };
}

/** RFC 9112 §6.3 */
function responseFraming(section: Section): Framing {
  const { codings, contentLength } = section;
  const lastCoding = codings?.at(-1);
  if (codings?.length === 0 && !section.mustClose) {
    throw headFault(section, 'invalid-transfer-encoding', 'Transfer-Encoding names no coding');
  }
  if (lastCoding !== undefined && lastCoding !== 'chunked' && contentLength !== null) {
    const cause = `Content-Length meets Transfer-Encoding ${quote(lastCoding)}`;
    throw headFault(section, 'conflicting-framing', cause, 'send one');
  }
  if (isBodiless(section.status, section.method)) return 'none';
  if (lastCoding === 'chunked') return 'chunked';
  return contentLength === null ? 'close' : 'length';
}
