import type { HeaderList } from '../message/header-list.js';
import type {
  Head,
  HttpRequest,
  HttpResponse,
  RequestHead,
  ResponseHead,
} from '../message/types.js';
import { checkString, expected } from '../syntax/arguments.js';
import { isToken } from '../syntax/bytes.js';
import { isInterim } from '../syntax/status-rules.js';
import { buildRequestHead, buildResponseHead } from './heads.js';
import type { Section } from './section.js';

/** What differs between reading requests and reading responses. */
export interface Side<H extends Head, M> {
  /** Responses only: the method of the request that the next response answers. */
  answeredMethod?(): string;
  buildHead(section: Section): H;
  /** Spelt out on both sides, because a spread takes longer than parsing a small head. */
  buildMessage(head: H, body: Uint8Array, trailers: HeaderList): M;
}

export const REQUEST_SIDE: Side<RequestHead, HttpRequest> = {
  buildHead: buildRequestHead,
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

/** RFC 9112 §9.2: a response answers the first request that has no final response yet. */
export class ResponseSide implements Side<ResponseHead, HttpResponse> {
  private methods: string[] = [];
  private answered = 0;

  expect(method: string): void {
    if (!isToken(checkString('method', method))) {
      throw new TypeError(expected('method', 'a token such as "GET"', method));
    }
    this.methods.push(method);
  }

  answeredMethod(): string {
    return this.answered < this.methods.length ? this.methods[this.answered] : 'GET';
  }

  buildHead(section: Section): ResponseHead {
    if (!isInterim(section.status) && this.answered < this.methods.length) {
      // Dropping half at a time keeps a deep queue linear, which `shift` does not.
      if (2 * ++this.answered >= this.methods.length) {
        this.methods = this.methods.slice(this.answered);
        this.answered = 0;
      }
    }
    return buildResponseHead(section);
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
}
