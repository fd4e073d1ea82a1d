import {
  type HttpRequest,
  type MessageResult,
  type ParseResult,
  parseRequest,
  RequestDecoder,
  ResponseDecoder,
} from '../../dist/index.js';
import type { Feed, Parser, Sink } from './sink.ts';

/** Like the peers, this hands over a body piece by piece. Limits and checks are the defaults. */
export const streaming: Parser = {
  name: 'h1codec',
  open(side, sink): Feed {
    const decoder = side === 'request' ? new RequestDecoder() : new ResponseDecoder();
    return (read) => {
      decoder.push(read);
      for (let event = decoder.next(); event !== null; event = decoder.next()) {
        if (event.kind === 'head') {
          const { head } = event;
          if ('method' in head) sink.head(head.method, head.target, head.headers.raw);
          else sink.head(head.status, head.reason, head.headers.raw);
        } else if (event.kind === 'data') sink.data(event.bytes);
        else if (event.kind === 'end') sink.end();
        else if (event.kind === 'error') throw event.error;
      }
    };
  },
};

/** Whole messages, as most servers take them. It also joins the chunks, which no peer does. */
export const whole: Parser = {
  name: 'h1codec',
  open(_, sink): Feed {
    const decoder = new RequestDecoder();
    return (read) => {
      decoder.push(read);
      for (let result = decoder.nextMessage(); result !== null; result = decoder.nextMessage()) {
        deliver(result, sink);
      }
    };
  },
};

/** For reads that hold one request each. */
export const pure: Parser = {
  name: 'h1codec',
  open: (_, sink) => (read) => deliver(parseRequest(read), sink),
};

function deliver(result: MessageResult | ParseResult<HttpRequest>, sink: Sink): void {
  if (result.kind !== 'message') throw new Error(`expected a message, got ${result.kind}`);
  const { method, target, headers, body } = result.message;
  sink.head(method, target, headers.raw);
  if (body.length > 0) sink.data(body);
  sink.end();
}
