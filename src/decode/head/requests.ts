// What the head of a request means.
import { Switch } from '../../message/allow.js';
import { adoptFields, type HeaderList } from '../../message/header-list.js';
import type { Framing, HttpRequest, RequestHead } from '../../message/types.js';
import { equalsIgnoreCase } from '../../syntax/byte-string.js';
import { ConnectionOption, parseConnection, persists } from '../../syntax/control-fields.js';
import { splitList } from '../../syntax/list.js';
import { quote } from '../../syntax/quote.js';
import { splitTarget, type TargetParts } from '../../syntax/target.js';
import type { Objection } from '../fault.js';
import { headFault } from './faults.js';
import { requestLine } from './grammar.js';
import type { Section, Side } from './section.js';

export const REQUESTS: Side<RequestHead, HttpRequest> = {
  startLine: requestLine,
  noteStartLine,
  buildHead,
  buildMessage: (head, body, trailers) => ({
    method: head.method,
    target: head.target,
    path: head.path,
    query: head.query,
    version: head.version,
    host: head.host,
    headers: head.headers,
    framing: head.framing,
    contentLength: head.contentLength,
    keepAlive: head.keepAlive,
    upgrade: head.upgrade,
    expect: head.expect,
    body,
    trailers,
  }),
};

function noteStartLine(section: Section, method: string, target: string): Objection | null {
  const parts = splitTarget(method, target);
  if (typeof parts === 'string') return ['invalid-target', parts];
  section.method = method;
  section.target = target;
  section.parts = parts;
  return null;
}

function buildHead(section: Section, end: number): RequestHead {
  const { version, method, contentLength } = section;
  if (section.host === null && version === '1.1' && !section.allows(Switch.AnyHost)) {
    const remedy = 'send one, or set allow.anyHost';
    throw headFault(end, 'missing-host', 'an HTTP/1.1 request has no Host', remedy);
  }
  const framing = chooseFraming(section, end);
  const isConnect = method === 'CONNECT';
  // RFC 9110 §9.3.6 gives CONNECT no content, so readers would disagree on where its tunnel starts.
  if (isConnect && (framing === 'chunked' || contentLength)) {
    throw headFault(end, 'body-not-allowed', 'CONNECT declares a body');
  }
  const headers = adoptFields(section.fields as string[]);
  const { authority, path, query } = section.parts as TargetParts;
  const options = parseConnection(section.connection);
  const offersUpgrade =
    (options & ConnectionOption.Upgrade) !== 0 && headers.getAll('Upgrade').some(Boolean);
  return {
    method,
    target: section.target,
    path,
    query,
    version,
    host: authority ?? section.host,
    headers,
    framing,
    contentLength,
    keepAlive: !isConnect && persists(version, options),
    upgrade: isConnect || (offersUpgrade && version === '1.1'),
    expect: section.hasExpect && version === '1.1' ? parseExpect(headers) : 'none',
  };
}

/** RFC 9112 §6.3, for a server that decodes no coding but chunked. */
function chooseFraming({ codings, contentLength }: Section, end: number): Framing {
  if (codings === null) return contentLength === null ? 'none' : 'length';
  if (codings.at(-1) !== 'chunked') {
    const cause = `Transfer-Encoding ${quote(codings.join(', '))} does not end in chunked`;
    throw headFault(end, 'invalid-transfer-encoding', cause);
  }
  if (codings.length > 1) {
    const cause = `Transfer-Encoding ${quote(codings[0])} is not supported`;
    throw headFault(end, 'unsupported-transfer-encoding', cause, 'send chunked alone');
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
