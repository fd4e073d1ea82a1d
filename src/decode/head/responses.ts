// What the head of a response means, which depends on the request that it answers.
import { adoptFields, type HeaderList } from '../../message/header-list.js';
import type { Framing, HttpResponse, ResponseHead } from '../../message/types.js';
import { checkString, expected } from '../../syntax/arguments.js';
import { isToken } from '../../syntax/bytes.js';
import { parseConnection, persists } from '../../syntax/control-fields.js';
import { quote } from '../../syntax/quote.js';
import { isBodiless, isInterim, switchesProtocol } from '../../syntax/status-rules.js';
import { headFault } from './faults.js';
import { statusLine } from './grammar.js';
import type { Section, Side } from './section.js';

/** RFC 9112 §9.2: a response answers the first request that has no final response yet. */
export class Responses implements Side<ResponseHead, HttpResponse> {
  private methods: string[] = [];
  private answered = 0;

  get answeredMethod(): string {
    return this.answered < this.methods.length ? this.methods[this.answered] : 'GET';
  }

  expect(method: string): void {
    if (!isToken(checkString('method', method))) {
      throw new TypeError(expected('method', 'a token such as "GET"', method));
    }
    this.methods.push(method);
  }

  startLine(section: Section, start: number): number {
    return statusLine(section, start);
  }

  noteStartLine(section: Section, _: string, reason: string): null {
    section.target = reason;
    return null;
  }

  buildHead(section: Section, end: number): ResponseHead {
    const { version, status } = section;
    const method = this.answeredMethod;
    const framing = chooseFraming(section, method, end);
    const upgrade = switchesProtocol(status, method);
    const closes = upgrade || framing === 'close' || section.mustClose;
    if (!isInterim(status)) this.dropMethod();
    return {
      version,
      status,
      reason: section.target,
      headers: adoptFields(section.fields as string[]),
      framing,
      contentLength: section.codings?.length ? null : section.contentLength,
      keepAlive:
        isInterim(status) || (!closes && persists(version, parseConnection(section.connection))),
      upgrade,
    };
  }

  buildMessage(head: ResponseHead, body: Uint8Array, trailers: HeaderList): HttpResponse {
    return {
      version: head.version,
      status: head.status,
      reason: head.reason,
      headers: head.headers,
      framing: head.framing,
      contentLength: head.contentLength,
      keepAlive: head.keepAlive,
      upgrade: head.upgrade,
      body,
      trailers,
    };
  }

  /** Dropping half at a time keeps a deep queue linear, which `shift` does not. */
  private dropMethod(): void {
    if (this.methods.length === 0 || 2 * ++this.answered < this.methods.length) return;
    this.methods = this.methods.slice(this.answered);
    this.answered = 0;
  }
}

/** RFC 9112 §6.3 */
function chooseFraming(section: Section, method: string, end: number): Framing {
  const { codings, contentLength } = section;
  const lastCoding = codings?.at(-1);
  if (codings?.length === 0 && !section.mustClose) {
    throw headFault(end, 'invalid-transfer-encoding', 'Transfer-Encoding names no coding');
  }
  if (lastCoding !== undefined && lastCoding !== 'chunked' && contentLength !== null) {
    const cause = `Content-Length meets Transfer-Encoding ${quote(lastCoding)}`;
    throw headFault(end, 'conflicting-framing', cause, 'send one');
  }
  if (isBodiless(section.status, method)) return 'none';
  if (lastCoding === 'chunked') return 'chunked';
  return contentLength === null ? 'close' : 'length';
}
