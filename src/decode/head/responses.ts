// What the head of a response means, which depends on the request that it answers.
import type { HeaderList } from '../../message/header-list.js';
import type { Framing, HttpResponse, ResponseHead } from '../../message/types.js';
import { checkString, expectedWord } from '../../syntax/arguments.js';
import { type Bytes, isToken } from '../../syntax/bytes.js';
import { persists } from '../../syntax/control-fields.js';
import { Queue } from '../../syntax/queue.js';
import { quote } from '../../syntax/quote.js';
import { isBodiless, isInterim, switchesProtocol } from '../../syntax/status-rules.js';
import { connectionOptions, fieldsOf } from './collect.js';
import { headFault } from './faults.js';
import { statusLine } from './grammar.js';
import { type Section, Seen, type Side } from './section.js';
import { describeStatusLine } from './start-line-faults.js';
import { theWindow } from './window.js';

/** What is dropped from a loose reason: the blanks before it, and control bytes. */
const LOOSE_PARTS = /^[\0- \x7f]+|[\0-\x08\n-\x1f\x7f]/g;

/** RFC 9112 §9.2: a response answers the first request that has no final response yet. */
export class Responses implements Side<ResponseHead, HttpResponse> {
  readonly startLine: Side['startLine'] = statusLine;
  readonly describe: Side['describe'] = describeStatusLine;
  private readonly methods: Queue<string> = new Queue();
  private speaksHttp = true;

  get answeredMethod(): string {
    return this.isOwed ? this.methods.at(0) : 'GET';
  }

  get isOwed(): boolean {
    return this.speaksHttp && this.methods.length > 0;
  }

  /** The connection no longer speaks HTTP, so no answer is owed. */
  forgetMethods(): void {
    this.speaksHttp = false;
  }

  expect(method: string): void {
    if (!isToken(checkString('method', method))) {
      throw new TypeError(expectedWord('method', 'a token such as "GET"', method));
    }
    this.methods.push(method);
  }

  build(section: Section, text: string): ResponseHead {
    const window = theWindow();
    const { start } = window;
    const headers = fieldsOf(section, text);
    const reason = text.slice(window.targetStart - start, window.targetEnd - start);
    const { version, status } = section;
    const method = this.answeredMethod;
    const framing = chooseFraming(section, method);
    const upgrade = switchesProtocol(status, method);
    const closes = upgrade || framing === 'close' || (section.seen & Seen.AmbiguousFraming) !== 0;
    if (upgrade) this.forgetMethods();
    else if (!isInterim(status) && this.isOwed) this.methods.shift();
    return {
      version,
      status,
      reason: section.seen & Seen.Looseness ? reason.replace(LOOSE_PARTS, '') : reason,
      headers,
      framing,
      contentLength: section.codings?.length ? null : section.contentLength,
      keepAlive:
        isInterim(status) || (!closes && persists(version, connectionOptions(section, headers))),
      upgrade,
    };
  }

  buildMessage(head: ResponseHead, body: Bytes, trailers: HeaderList): HttpResponse {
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
}

/** RFC 9112 §6.3 */
function chooseFraming(section: Section, method: string): Framing {
  const { codings, contentLength } = section;
  const lastCoding = codings?.at(-1);
  if (codings?.length === 0 && !(section.seen & Seen.AmbiguousFraming)) {
    throw headFault(section, 'invalid-transfer-encoding', 'Transfer-Encoding names no coding');
  }
  if (lastCoding !== undefined && lastCoding !== 'chunked' && contentLength !== null) {
    const cause = `Content-Length meets Transfer-Encoding ${quote(lastCoding)}`;
    throw headFault(section, 'conflicting-framing', cause, 'send one');
  }
  if (isBodiless(section.status, method)) return 'none';
  if (lastCoding === 'chunked') return 'chunked';
  return contentLength === null ? 'close' : 'length';
}
