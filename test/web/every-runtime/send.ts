// The client of docs/examples/fetch-client.ts.
import { respondWith } from 'h1codec/web';
import { send } from '../../../docs/examples/fetch-client.ts';
import { bytes, text } from '../../support/byte-strings.ts';
import { expectSame, failureOf, openStream, settle } from '../../support/portable-fetch.ts';

export const CHECKS = {
  async 'send completes a large upload to an echo'() {
    const body = new Uint8Array(15 * 2 ** 20);
    const { readable, writable } = respondWith((given) => new Response(given.body));
    // As a socket does, this takes a large write only piece by piece.
    const slices = new TransformStream({
      transform(piece, controller) {
        for (let at = 0; at < piece.length; at += 2 ** 16)
          controller.enqueue(piece.subarray(at, at + 2 ** 16));
      },
    });
    slices.readable.pipeTo(writable);
    const socket = { readable, writable: slices.writable };
    const upload = new Blob([body.subarray(0, 2 ** 20), body.subarray(2 ** 20)]);
    const echo = await send(socket, new Request('http://a.test/', { method: 'PUT', body: upload }));
    expectSame((await echo.arrayBuffer()).byteLength, body.length);
  },

  async 'send fails with its request, but not with a write that was refused'() {
    const { stream, controller } = openStream('a');
    const aborted = [];
    const writable = new WritableStream({ abort: ({ code }) => void aborted.push(code) });
    const init = { method: 'PUT', body: stream, duplex: 'half' };
    const sent = send(
      { readable: openStream().stream, writable },
      new Request('http://a.test/', init),
    );
    controller.error({ code: 'midway' });
    expectSame(await failureOf(sent), 'midway');
    await settle();
    expectSame(aborted, ['midway']);

    const answer = openStream();
    const refusing = new WritableStream({ write: () => Promise.reject(new Error('EPIPE')) });
    const early = send(
      { readable: answer.stream, writable: refusing },
      new Request('http://a.test/'),
    );
    await settle();
    answer.controller.enqueue(bytes('HTTP/1.1 413 \r\nContent-Length: 0\r\n\r\n'));
    expectSame((await early).status, 413);
  },

  async "send fails with its signal's reason, and closes the socket"() {
    for (const [when, reply] of [
      ['at once'],
      ['before the head', 'HTTP/1.1 2'],
      ['inside the body', 'HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\npart'],
      ['inside a body that the close ends', 'HTTP/1.1 200 OK\r\n\r\npart'],
      ['inside a coded body', 'HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n\r\n\x1f\x8b\b\0'],
    ]) {
      const [answer, source] = [reply ? openStream(reply) : openStream(), openStream('a')];
      const seen = { writes: 0, closes: 0 };
      const writable = new WritableStream({ write: () => void seen.writes++ });
      const socket = { readable: answer.stream, writable, close: () => void seen.closes++ };
      const aborter = new AbortController();
      const abort = () => aborter.abort(Object.assign(new Error(), { code: when }));
      if (reply) settle().then(abort);
      else abort();
      const init = { method: 'POST', body: source.stream, duplex: 'half', signal: aborter.signal };
      const sent = send(socket, new Request('http://a.test/', init));
      // Not `text()`, which in a browser fails with an error of its own.
      const read = sent.then(({ body }) => body.pipeTo(new WritableStream()));
      expectSame(await failureOf(read), when);
      await settle();
      expectSame(
        [when, seen.writes > 0, seen.closes > 0, answer.cancelled, source.cancelled],
        [when, Boolean(reply), true, true, true],
      );
    }
  },

  async 'send leaves a socket unlocked if it can be used again, and its signal is then spent'() {
    const { readable, writable } = respondWith(
      ({ url }) => new Response(url, { headers: url.endsWith('3') ? { Connection: 'close' } : {} }),
    );
    const aborter = new AbortController();
    for (const [url, init] of [
      ['http://a.test/1', { signal: aborter.signal }],
      ['http://a.test/2', {}],
      ['http://a.test/3', {}],
    ]) {
      expectSame(await (await send({ readable, writable }, new Request(url, init))).text(), url);
      await settle();
      expectSame(readable.locked, url.endsWith('3'));
      aborter.abort();
    }
  },

  async 'send refuses a second request until the first body has been read'() {
    const decoy = 'HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\nx';
    const answer = openStream(`HTTP/1.1 200 OK\r\nContent-Length: ${decoy.length + 1}\r\n\r\n!`);
    const writes = [];
    const writable = new WritableStream({ write: (out) => void writes.push(out) });
    const socket = { readable: answer.stream, writable };
    const reader = (await send(socket, new Request('http://a.test/1'))).body.getReader();
    await reader.read();
    await settle();
    const second = failureOf(send(socket, new Request('http://a.test/2')));
    answer.controller.enqueue(bytes(decoy));
    expectSame([await second, text((await reader.read()).value)], ['TypeError', decoy]);
    expectSame([(await reader.read()).done, answer.stream.locked, writes.length], [true, false, 1]);
  },
};
