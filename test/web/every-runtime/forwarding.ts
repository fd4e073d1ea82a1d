// Relaying to an origin, as docs/examples/fetch-forward.ts does.
import { decodeFetchResponse } from 'h1codec/web';
import { forwardTo } from '../../../docs/examples/fetch-forward.ts';
import { bytes, text } from '../../support/byte-strings.ts';
import { bareOf } from '../../support/portable-codings.ts';
import { closedStream, expectSame, request, textOf } from '../../support/portable-fetch.ts';
import { ask } from '../../support/transport.ts';

export const SERVER_SIDE_CHECKS = {
  async 'a 205 is relayed without the body that its origin sent'(origin) {
    const decoded = () =>
      decodeFetchResponse(closedStream('HTTP/1.1 205 \r\nContent-Length: 4\r\n\r\ndone'));
    const own = (headers) => () => new Response(null, { status: 205, headers });
    const fetched = ({ method }) => fetch(`${origin}/reset`, { method });
    for (const handler of [
      forwardTo(origin),
      fetched,
      decoded,
      own({}),
      own({ 'Content-Length': 0 }),
    ]) {
      for (const method of ['GET', 'HEAD']) {
        const got = await ask(handler, request(`${method} /reset`));
        expectSame([got.status, got.body.length, got.errors], [205, 0, []]);
        expectSame(
          [method, got.contentLength, got.headers.has('transfer-encoding')],
          [method, 0, false],
        );
      }
    }
  },

  async 'a 206 holds the range that it names, or is no 206'(origin) {
    const plain = await bareOf(origin, 'text');
    for (const coding of ['gzip', 'deflate', 'br', 'zstd']) {
      const coded = await bareOf(origin, 'text', coding);
      for (const [first, last] of [
        [0, 0],
        [0, 99],
        [50, 99],
        [0, coded.length - 1],
      ]) {
        const init = { headers: { Range: `bytes=${first}-${last}` } };
        const get = () => fetch(`${origin}/text?codings=${coding}`, init);
        const part = coded.slice(first, last + 1);
        const isLeftCoded =
          (await get()
            .then(({ body }) => textOf(body))
            .catch(() => '')) === part;
        const { status, headers, body, errors } = await ask(get);
        const fields = ['content-range', 'content-encoding'].map((name) => headers?.get(name));
        let [got, wanted] = [
          [status === 206, errors.length],
          [false, 1],
        ];
        if (isLeftCoded || part === coded) got = [status, ...fields, body && text(body)];
        if (part === coded) wanted = [200, null, null, plain];
        if (isLeftCoded) wanted = [206, `bytes ${first}-${last}/${coded.length}`, coding, part];
        expectSame([coding, first, last, got], [coding, first, last, wanted]);
      }
    }
  },

  async 'a range that was compressed after it was cut is passed on, and so is a copy'(origin) {
    const copy = (it) => new Response(it.body, it);
    for (const [content, coding, first, last] of [
      ['text', 'gzip', 0, 99],
      ['text', 'gzip', 50, 1999],
      ['text', 'deflate', 50, 99],
      // These begin inside a character.
      ['text', 'gzip', 6, 8],
      ['text', 'br', 6, 99],
      ['wide', 'gzip', 0, 0],
      ['wide', 'gzip', 0, 999],
      ['wide', 'br', 100, 999],
      ['noise', 'gzip', 0, 69_999],
    ]) {
      const part = (await bareOf(origin, content)).slice(first, last + 1);
      for (const framing of ['', '&chunked', '&chunked&late']) {
        const url = `${origin}/${content}?cut&codings=${coding}${framing}`;
        const get = () => fetch(url, { headers: { Range: `bytes=${first}-${last}` } });
        const fetched = await textOf((await get()).body);
        for (const handler of [get, () => get().then(copy)]) {
          const { status, headers, body, errors } = await ask(handler);
          const label = fetched === part ? null : coding;
          expectSame(
            [url, first, errors, status, headers.get('content-encoding'), text(body) === fetched],
            [url, first, [], 206, label, true],
          );
          expectSame(headers.get('content-range').split('/')[0], `bytes ${first}-${last}`);
          if (label === null) expectSame(headers.get('content-length'), `${part.length}`);
        }
      }
    }
  },

  async 'a range of coded bytes keeps its label, though it has no length'(origin) {
    const part = (await bareOf(origin, 'text', 'gzip')).slice(50, 150);
    const fields = { 'Content-Encoding': 'gzip', 'Content-Range': 'bytes 50-149/999' };
    for (const others of [
      { 'Content-Type': 'text/plain', Connection: 'close' },
      { 'Content-Type': 'font/ttf', Connection: 'close' },
      { 'Content-Type': 'font/ttf', Date: 'a' },
    ]) {
      const init = { status: 206, headers: { ...fields, ...others } };
      const { headers, body } = await ask(() => new Response(bytes(part), init));
      expectSame([headers.get('content-encoding'), text(body)], ['gzip', part]);
    }
    // A range that was coded after it was cut may repeat itself, but it has a signature.
    const zeros = await bareOf(origin, 'zeros', 'gzip');
    const copied = { status: 206, headers: { ...fields, Connection: 'close' } };
    const coded = await ask(() => new Response(bytes(zeros), copied));
    expectSame([coded.status, coded.headers.get('content-encoding')], [206, 'gzip']);
    // So few coded bytes may be text by chance, or too few for a signature.
    for (const [range, short, others] of [
      ['50-51', 'ab', { Date: 'a' }],
      ['0-0', '\x1f', { Connection: 'close' }],
    ]) {
      const headers = { ...fields, ...others, 'Content-Range': `bytes ${range}/999` };
      const got = await ask(() => new Response(short, { status: 206, headers }));
      expectSame(got.headers.get('content-encoding'), 'gzip');
    }
    if (!('Deno' in globalThis)) return;
    const init = { headers: { Range: 'bytes=50-149' } };
    const { headers } = await ask(() => fetch(`${origin}/text?codings=stored-gzip&chunked`, init));
    expectSame(headers.get('content-encoding'), 'gzip');
  },

  async 'a decoded range is a 500 if its length shows that it counted coded bytes'() {
    const fields = { 'Content-Encoding': 'gzip', 'Content-Range': 'bytes 0-9/99', Date: 'a' };
    for (const [length, status] of [
      [10, 500],
      [30, 206],
    ]) {
      const init = { status: 206, headers: { ...fields, 'Content-Length': length } };
      expectSame((await ask(() => new Response('plain text', init))).status, status);
    }
  },

  async 'a 206 to HEAD keeps its range and its label'(origin) {
    const init = { method: 'HEAD', headers: { Range: 'bytes=0-99' } };
    const handler = () => fetch(`${origin}/text?codings=gzip`, init);
    const { status, headers } = await ask(handler, request('HEAD /'));
    const fields = ['content-encoding', 'content-length'].map((name) => headers.get(name));
    expectSame([status, ...fields], [206, 'gzip', '100']);
  },

  async 'a copy of a decoded 206 is a 200 if its range was the whole, and a 500 if it does not fit'() {
    for (const [range, wanted] of [
      ['0-991/992', [200, 'OK', false, 0]],
      ['0-99/992', [500, 'Internal Server Error', false, 1]],
      ['0-991/*', [500, 'Internal Server Error', false, 1]],
    ]) {
      const headers = { 'Content-Encoding': 'gzip', 'Content-Range': `bytes ${range}`, Date: 'a' };
      const init = { status: 206, statusText: 'Partial Content', headers };
      const got = await ask(() => new Response('plain text', init));
      const errors = got.errors.filter(({ message }) => /206.*range/.test(message));
      expectSame([got.status, got.reason, got.headers.has('content-range'), errors.length], wanted);
    }
  },

  async 'a forwarded HEAD claims no length that the origin did not'(origin) {
    const answer = await ask(forwardTo(origin), request('HEAD /text?bare&chunked'));
    expectSame([answer.status, answer.contentLength], [200, null]);
  },

  async 'the recipe passes on a chunked POST, and one with Expect'(origin) {
    for (const [fields, body] of [
      ['Transfer-Encoding: chunked\r\n', '2\r\nhi\r\n0\r\n\r\n'],
      ['Expect: 100-continue\r\nContent-Length: 2\r\n', 'hi'],
    ]) {
      const wire = request('POST //b.test/?c', `Connection: hop\r\nHop: 1\r\nA: b\r\n${fields}`);
      const own = await ask(({ headers }) => Response.json([...headers.keys()]), wire + body);
      expectSame(text(own.body).includes(fields.split(':')[0].toLowerCase()), true);
      const seen = JSON.parse(text((await ask(forwardTo(origin), wire + body)).body));
      expectSame(
        [
          seen.url.slice(-10),
          seen.body,
          seen.headers.a,
          seen.headers.hop,
          `http://${seen.headers.host}`,
        ],
        ['/b.test/?c', 'hi', 'b', undefined, origin],
      );
    }
  },
};
