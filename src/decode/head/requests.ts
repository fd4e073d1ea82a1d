// What the head of a request means.
import { Switch } from '../../message/allow.js';
import type { HeaderList } from '../../message/header-list.js';
import type { Framing, HttpRequest, RequestHead } from '../../message/types.js';
import { equalsIgnoreCase } from '../../syntax/byte-string.js';
import { ConnectionOption, persists } from '../../syntax/control-fields.js';
import { splitList } from '../../syntax/list.js';
import { quote } from '../../syntax/quote.js';
import { connectionOptions, fieldsOf } from './collect.js';
import { COMMON_TEXTS } from './common-words.js';
import { headFault } from './faults.js';
import { requestLine } from './grammar.js';
import { readPlainRequest } from './plain-request.js';
import { allows, FieldIndex, type Section, Seen, type Side } from './section.js';
import { describeRequestLine } from './start-line-faults.js';
import { theWindow } from './window.js';

function buildHead(section: Section, text: string): RequestHead {
  const window = theWindow();
  const { start, targetStart, targetEnd, pathEnd, queryEnd } = window;
  const method =
    window.method < 0 ? text.slice(0, targetStart - 1 - start) : COMMON_TEXTS[window.method];
  const target = text.slice(targetStart - start, targetEnd - start);
  const { version, contentLength, parts } = section;
  if (section.host === FieldIndex.Absent && version === '1.1' && !allows(section, Switch.AnyHost)) {
    const remedy = 'send one, or set allow.anyHost';
    throw headFault(section, 'missing-host', 'an HTTP/1.1 request has no Host', remedy);
  }
  const framing = chooseFraming(section);
  const isConnect = method === 'CONNECT';
  // RFC 9110 §9.3.6 gives CONNECT no content, so readers would disagree on where its tunnel starts.
  if (isConnect && (framing === 'chunked' || contentLength)) {
    throw headFault(section, 'body-not-allowed', 'CONNECT declares a body');
  }
  const headers = fieldsOf(section, text);
  let path = pathEnd === targetEnd ? target : text.slice(targetStart - start, pathEnd - start);
  let host = section.host === FieldIndex.Absent ? null : headers.raw[section.host];
  if (parts !== null) {
    path = parts.path;
    host = parts.authority ?? host;
  }
  const options = connectionOptions(section, headers);
  const offersUpgrade =
    (options & ConnectionOption.Upgrade) !== 0 && headers.getAll('Upgrade').some(Boolean);
  return {
    method,
    target,
    path,
    query: queryEnd === pathEnd ? '' : text.slice(pathEnd + 1 - start, queryEnd - start),
    version,
    host,
    headers,
    framing,
    contentLength,
    keepAlive: !isConnect && persists(version, options),
    upgrade: isConnect || (offersUpgrade && version === '1.1'),
    expect: section.seen & Seen.Expect && version === '1.1' ? parseExpect(headers) : 'none',
  };
}

/** RFC 9112 §6.3, for a server that decodes no coding but chunked. */
function chooseFraming(section: Section): Framing {
  const { codings, contentLength } = section;
  if (codings === null) return contentLength === null ? 'none' : 'length';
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

export const REQUESTS: Side<RequestHead, HttpRequest> = {
  readPlain: readPlainRequest,
  startLine: requestLine,
  describe: describeRequestLine,
  build: buildHead,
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
