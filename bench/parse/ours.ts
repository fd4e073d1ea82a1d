import { Buffer } from 'node:buffer';
import {
  ClientConnection,
  type HttpRequest,
  type HttpResponse,
  type MessageResult,
  parseRequest,
  parseResponse,
  RequestDecoder,
  ResponseDecoder,
  ServerConnection,
} from '../../dist/index.js';
import type { Feed, Parser, Receiver } from './sink.ts';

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
  open(side, sink): Feed {
    const decoder = side === 'request' ? new RequestDecoder() : new ResponseDecoder();
    return (read) => {
      decoder.push(read);
      for (let result = decoder.nextMessage(); result !== null; result = decoder.nextMessage()) {
        deliver(result, sink);
      }
    };
  },
};

/** For reads that hold one message each. */
export const pure: Parser = {
  name: 'h1codec',
  open(side, sink): Feed {
    if (side === 'request') return (read) => deliver(parseRequest(read), sink);
    return (read) => deliver(parseResponse(read), sink);
  },
};

/** The options are written out at each call, as most callers would. */
export const pureWithOptions: Parser = {
  name: 'h1codec',
  open: (_, sink) => (read) => deliver(parseRequest(read, { maxBodyBytes: 2 ** 20 }), sink),
};

/** A connection cannot only read. A server also writes a 204, and a client a small GET. */
export const connected: Parser = {
  name: 'h1codec',
  open(side, sink): Feed {
    const allocate = Buffer.allocUnsafe;
    const server = new ServerConnection({ allocate });
    const client = new ClientConnection({ allocate });
    if (side === 'request') {
      return (read) => {
        server.push(read);
        for (let message = server.nextRequest(); message; message = server.nextRequest()) {
          deliver({ kind: 'message', message }, sink);
          server.respond({ status: 204 });
          server.takeOutput();
        }
      };
    }
    return (read) => {
      if (client.state === 'idle') client.send({ target: '/', headers: { Host: 'a.test' } });
      client.takeOutput();
      client.push(read);
      for (let message = client.nextResponse(); message; message = client.nextResponse()) {
        deliver({ kind: 'message', message }, sink);
      }
    };
  },
};

type Message = HttpRequest | HttpResponse;

function deliver(result: MessageResult<Message> | { kind: 'incomplete' }, sink: Receiver): void {
  if (result.kind === 'continue') return;
  if (result.kind !== 'message') throw new Error(`expected a message, got ${result.kind}`);
  const { message } = result;
  if ('method' in message) sink.head(message.method, message.target, message.headers.raw);
  else sink.head(message.status, message.reason, message.headers.raw);
  if (message.body.length > 0) sink.data(message.body);
  sink.end();
}
