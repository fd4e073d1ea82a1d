// The app, and the three ways to serve it on an example's sockets.
import { Hono } from 'hono';
import { type HttpRequest, RequestDecoder, serializeResponse } from '../../dist/index.js';
import { respondWith } from '../../dist/web/index.js';
import { type Peer, serveFetch, type Wire } from '../../docs/examples/fetch-socket.ts';

export const app = new Hono().get('/users/:id', (c) => c.json({ id: c.req.param('id') }));

const ignore = (): void => {};

/** The least that serves a real Request with a signal. It is right for this app alone. */
function bareLoop(wire: Wire): Peer {
  const decoder = new RequestDecoder();
  async function answer(request: HttpRequest): Promise<void> {
    const { method, host, target, headers } = request;
    const init = { method, headers: headers.toJSON(), signal: new AbortController().signal };
    const response = await app.fetch(new Request(`http://${host}${target}`, init));
    const reader = (response.body as ReadableStream<Uint8Array>).getReader();
    const { value: body } = await reader.read();
    if (!(await reader.read()).done) throw new Error('the body came in several pieces');
    const { status } = response;
    await wire.write(serializeResponse({ status, headers: response.headers, body }, { request }));
  }
  return {
    push(bytes): undefined {
      decoder.push(bytes);
      for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
        if (result.kind === 'message') answer(result.message).catch(wire.close);
      }
    },
    end: wire.close,
    abort: ignore,
    shutDown: ignore,
  };
}

function throughStreams(wire: Wire): Peer {
  const { readable, writable } = respondWith(app.fetch);
  const writer = writable.getWriter();
  readable.pipeTo(new WritableStream({ write: wire.write })).then(wire.close, wire.reset);
  return {
    push: (bytes) => writer.write(bytes).catch(ignore),
    end: () => void writer.close().catch(ignore),
    abort: (reason) => void writer.abort(reason).catch(ignore),
    shutDown: ignore,
  };
}

export const ON_SOCKETS: Record<string, (wire: Wire) => Peer> = {
  FetchConnection: (wire) => serveFetch(app.fetch, wire),
  respondWith: throughStreams,
  'bare loop': bareLoop,
};
