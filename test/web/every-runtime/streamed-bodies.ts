// When the head and the pieces of a streamed body are passed on.
import { decodeFetchResponse } from 'h1codec/web';
import { bytes, text } from '../../support/byte-strings.ts';
import {
  CHUNKED,
  EVENTS,
  expectSame,
  openStream,
  request,
  STEPS,
  settle,
  watch,
} from '../../support/portable-fetch.ts';
import { ask, connectFetch } from '../../support/transport.ts';

export const CHECKS = {
  async 'a slow stream holds back neither its head nor its first event, and is cancelled at the end'() {
    for (const first of [[], ['a']]) {
      const events = openStream(...first);
      const peer = connectFetch(() => new Response(events.stream));
      peer.send(request('GET /'));
      await settle();
      const head = 'HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n';
      expectSame(peer.writes.map(text), [first.length ? `${head}1\r\na\r\n` : head]);
      events.controller.enqueue(bytes('b'));
      await settle();
      expectSame(peer.writes.slice(1).map(text), ['1\r\nb\r\n']);
      peer.connection.abort();
      await settle();
      expectSame([events.cancelled, peer.endings], [true, ['reset']]);
    }
  },

  async 'the chunks of one read are handed on together, in both directions'() {
    const chunks = `${'1\r\nx\r\n'.repeat(3000)}0\r\n\r\n`;
    async function sizesOf({ body }) {
      const sizes = [];
      await body.pipeTo(new WritableStream({ write: ({ length }) => void sizes.push(length) }));
      return sizes;
    }
    const served = await ask(
      async (given) => Response.json(await sizesOf(given)),
      CHUNKED + chunks,
    );
    const wire = `HTTP/1.1 200 OK\r\nTransfer-Encoding: chunked\r\n\r\n${chunks}`;
    const read = await sizesOf(await decodeFetchResponse(openStream(wire).stream));
    expectSame([text(served.body), read], ['[3000]', [3000]]);
  },
};

export const SERVER_SIDE_CHECKS = {
  async 'HEAD takes no event from an event stream'() {
    for (const headers of [EVENTS, { ...EVENTS, 'Content-Encoding': 'br', Date: 'today' }]) {
      const { seen, state } = await watch('HEAD', headers, STEPS);
      expectSame([seen.length, state.pulls], [1, 0]);
    }
  },

  async 'a stream that works in each pull sends its first event after the first step, or a few'() {
    for (const [headers, steps] of [
      [EVENTS, 1],
      [{ 'Content-Type': 'application/x-ndjson' }, 4],
      [{ 'Content-Type': 'multipart/x-mixed-replace; boundary=a' }, 4],
      [{}, 4],
    ]) {
      const { seen } = await watch('GET', headers, STEPS);
      expectSame(seen.find(([wire]) => wire.includes('data: 0'))[1], steps);
    }
  },

  async "a fetched event stream's head leaves before its first event"(origin) {
    const url = `${origin}/events?codings=gzip&chunked&late`;
    const copy = (got) => new Response(got.body, got);
    for (const handler of [() => fetch(url), () => fetch(url).then(copy)]) {
      const peer = connectFetch(handler);
      peer.send(request('GET /'));
      peer.connection.end();
      await peer.ended;
      expectSame(text(peer.writes[0]).split('\r\n\r\n').slice(1), ['']);
    }
  },
};
