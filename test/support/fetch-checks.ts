// Where runtimes differ in Fetch and streams. These use no API beyond the web's, and run on each.
import { parseRequest } from 'h1codec';
import { withoutHopByHop } from 'h1codec/fields';
import {
  decodeFetchResponse,
  encodeFetchRequest,
  encodeFetchResponse,
  respondWith,
  toFetchRequest,
} from 'h1codec/web';
import { send } from '../../docs/examples/fetch-client.ts';
import { forwardTo } from '../../docs/examples/fetch-forward.ts';
import { bytes, text } from './byte-strings.ts';
import { ask, connectFetch } from './transport.ts';

export function expectSame(got, wanted) {
  const [left, right] = [got, wanted].map((value) => JSON.stringify(value));
  if (left !== right) throw new Error(`wanted ${right}, got ${left}`);
}

export const request = (line, fields = '') => `${line} HTTP/1.1\r\nHost: a.test\r\n${fields}\r\n`;
const CHUNKED = request('POST /', 'Transfer-Encoding: chunked\r\n');
const TEXT_TYPE = 'text/plain;charset=UTF-8';

export const settle = () => new Promise((resolve) => setTimeout(resolve, 30));
export const textOf = async (stream) =>
  text(new Uint8Array(await new Response(stream).arrayBuffer()));
const failureOf = (promise) =>
  promise.then(
    () => 'no failure',
    (error) => (error instanceof TypeError ? 'TypeError' : error.code),
  );

export function openStream(...pieces) {
  const state = { cancelled: false };
  state.stream = new ReadableStream({
    start(controller) {
      state.controller = controller;
      for (const piece of pieces) controller.enqueue(bytes(piece));
    },
    cancel() {
      state.cancelled = true;
    },
  });
  return state;
}

function closedStream(...pieces) {
  const { stream, controller } = openStream(...pieces);
  controller.close();
  return stream;
}

function form() {
  const data = new FormData();
  data.set('a', 'b');
  data.set('file', new Blob(['c']));
  return data;
}

const READY_BODIES = [
  [() => 'hi €', TEXT_TYPE],
  [() => 'x'.repeat(60_000), TEXT_TYPE],
  [() => Uint8Array.of(0, 1, 255), null],
  [() => new Blob(['a', 'b'], { type: 'image/png' }), 'image/png'],
  [form, 'multipart/form-data'],
  [() => new URLSearchParams('a=b'), 'application/x-www-form-urlencoded'],
  [() => closedStream('a', '', 'b'), null],
];

function expectWhole({ headers, framing }, type) {
  const given = headers.get('content-type');
  expectSame([given?.slice(0, type?.length) ?? null, framing], [type, 'length']);
}

export const FETCH_CHECKS = {
  async 'a ready body has its length and its type, and leaves in one write with its head'() {
    for (const [make, type] of READY_BODIES) {
      const answer = await ask(() => new Response(make()));
      expectWhole(answer, type);
      expectSame([answer.writes, answer.body.length > 0], [1, true]);
      expectWhole(await decodeAs(encodeFetchResponse(new Response(make()))), type);

      const init = { method: 'POST', body: make(), duplex: 'half' };
      const reader = encodeFetchRequest(new Request('http://a.test/', init)).getReader();
      expectWhole(parseRequest((await reader.read()).value).message, type);
      expectSame((await reader.read()).done, true);
    }
  },

  async 'HEAD gets the length and type of a ready body, and none of it'() {
    const answer = await ask(() => new Response('hi €'), request('HEAD /'));
    expectSame(
      [answer.contentLength, answer.headers.get('content-type'), answer.body.length],
      [6, TEXT_TYPE, 0],
    );
  },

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

  async 'a body that was read, partly read or cancelled is refused'() {
    const readPart = async ({ body }) => {
      const reader = body.getReader();
      await reader.read();
      reader.releaseLock();
    };
    for (const make of [() => 'hi', () => closedStream('a', 'b')]) {
      for (const use of [readPart, ({ body }) => body.cancel(), (message) => message.text()]) {
        const used = async (message) => use(message).then(() => message);
        const answer = await ask(() => used(new Response(make())));
        expectSame([answer.status, answer.errors.length], [500, 1]);
        const upload = new Request('http://a.test/', {
          method: 'PUT',
          body: make(),
          duplex: 'half',
        });
        for (const encoded of [
          () => used(new Response(make())).then(encodeFetchResponse),
          () => used(upload).then(encodeFetchRequest),
        ]) {
          expectSame(await failureOf(encoded().then(textOf)), 'TypeError');
        }
      }
    }
  },

  async 'an upload that is being read outlasts its answer'() {
    const reads = [];
    const handler = (given) =>
      reads.push(given.arrayBuffer()) && new Response(null, { status: 202 });
    const chunks = `4000\r\n${'x'.repeat(0x4000)}\r\n`.repeat(40);
    const peer = connectFetch(handler);
    peer.send(CHUNKED);
    await settle();
    await peer.send(`${chunks}0\r\n\r\n`);
    expectSame(
      [(await reads[0]).byteLength, peer.wire().slice(0, 12)],
      [40 * 0x4000, 'HTTP/1.1 202'],
    );
  },

  async 'an onError that rejects is contained'() {
    const onError = () => Promise.reject(new Error('an unhandled rejection'));
    const peer = connectFetch(() => Promise.reject(new Error('a')), { onError });
    peer.send(request('GET /'));
    await settle();
    expectSame(peer.wire().slice(0, 12), 'HTTP/1.1 500');
  },

  async 'a faulty chunk gets its status if the handler reads it, and else only ends the connection'() {
    const reading = await ask(async (given) => new Response(await given.text()), `${CHUNKED}!`);
    const ignoring = await ask(() => new Response('hi'), `${CHUNKED}!${request('GET /')}`);
    expectSame([reading.status, ignoring.status, ignoring.writes], [400, 200, 1]);
  },

  async "the signal is the platform's, follows into a clone, and aborts when the peer is gone"() {
    let signals = [];
    const peer = connectFetch((given) => {
      signals = [given.signal, new Request(given).signal];
      return new Promise(() => {});
    });
    peer.send(request('GET /'));
    peer.connection.abort(new RangeError('gone'));
    expectSame(
      signals.map((signal) => [signal instanceof AbortSignal, signal.reason.message]),
      Array(2).fill([true, 'gone']),
    );
  },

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

  async 'an async onRefusal that only logs is no error'() {
    const heard = [];
    const options = {
      onRefusal: async ({ status }) => heard.push(status),
      onError: (error) => heard.push(error),
    };
    connectFetch(() => new Response(), options).send('\0');
    await settle();
    expectSame(heard, [400]);
  },

  async 'onError hears of an onRefusal that gives a Response or a promise, or throws'() {
    for (const [onRefusal, words] of [
      [() => new Response('no'), 'got a Response'],
      [async () => ({ body: 'no' }), 'got a promise'],
      [() => JSON.parse('{'), 'JSON'],
      [async () => JSON.parse('{'), 'JSON'],
    ]) {
      for (const [wire, status, path] of [
        [request('PUT /a', 'Expect: more\r\n'), 417, '/a'],
        [request('TRACE /a'), 501, '/'],
        ['\0', 400, '/'],
      ]) {
        const heard = [];
        const onError = (error, { url }) =>
          heard.push([error.message.includes(words), new URL(url).pathname]);
        const peer = connectFetch(() => new Response(), { onRefusal, onError });
        peer.send(wire);
        await settle();
        expectSame([peer.wire().slice(9, 12), heard], [`${status}`, [[true, path]]]);
      }
    }
  },

  async 'an empty body frees the socket at once, and can still be read'() {
    for (const rest of [
      'Content-Length: 0\r\n\r\n',
      'Transfer-Encoding: chunked\r\n\r\n0\r\n\r\n',
    ]) {
      const socket = openStream(`HTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\n${rest}`);
      const response = await decodeFetchResponse(socket.stream, { decompress: true });
      expectSame(
        [socket.stream.locked, await textOf(response.body), socket.cancelled],
        [false, '', false],
      );
    }
  },
};

async function decodeAs(stream) {
  const { headers } = await decodeFetchResponse(stream);
  return { headers, framing: headers.has('content-length') ? 'length' : 'chunked' };
}

export const bareOf = async (origin, content, codings) =>
  textOf((await fetch(`${origin}/${content}?bare${codings ? `&codings=${codings}` : ''}`)).body);

async function expectTrueLabel(handler, plain, coded, subject) {
  const { status, headers, body } = await ask(handler);
  const wanted = headers.has('content-encoding') ? coded : plain;
  expectSame([subject, status < 300, body && text(body) === wanted], [subject, true, true]);
}

const STACKS = 'gzip GZIP x-gzip deflate raw-deflate br zstd gzip,br br,gzip gzip,gzip'.split(' ');
const ASKS = [{}, { Range: 'bytes=0-' }, { 'Accept-Encoding': 'identity' }];

/** The cases that the manual names as leaving no evidence. */
function hasNoEvidence(content, codings, framing) {
  if (framing !== 'chunked' || content === 'text') return false;
  return content === 'archive' || codings === 'br' || codings === 'raw-deflate';
}

function decodeCoded(codings, coded, options, label = 'Content-Encoding') {
  const head = `HTTP/1.1 200 OK\r\n${label}: ${codings.replace('raw-', '')}\r\n`;
  const wire =
    label === 'Content-Encoding'
      ? [`${head}Content-Length: ${coded.length}\r\n\r\n${coded[0]}`, coded.slice(1)]
      : [`${head}\r\n${coded.length.toString(16)}\r\n${coded}\r\n0\r\n\r\n`];
  const socket = openStream(...wire);
  const decoding = decodeFetchResponse(socket.stream, { decompress: true, ...options });
  return decoding.then((response) => ({ response, socket }));
}

export function knows(format) {
  try {
    return Boolean(new DecompressionStream(format));
  } catch {
    return false;
  }
}

/** These take the URL of a coding origin. A browser hides the fields that they look at. */
export const SERVER_SIDE_CHECKS = {
  async 'Cookie lines are joined by a semicolon'() {
    const wire = request('GET /', 'Cookie: a=1\r\nA: b\r\ncookie: b=2\r\n');
    const answer = await ask(({ headers }) => new Response(headers.get('cookie')), wire);
    const { headers } = toFetchRequest(parseRequest(wire).message);
    expectSame([text(answer.body), headers.get('cookie')], ['a=1; b=2', 'a=1; b=2']);
  },

  async 'each Set-Cookie stays a line, and a declared length is kept'() {
    const fields = [
      ['Set-Cookie', 'a=1'],
      ['Set-Cookie', 'b=2'],
      ['Content-Length', '2'],
    ];
    const { headers } = await ask(() => new Response('hi', { headers: fields }));
    expectSame(
      [headers.getAll('set-cookie'), headers.getAll('content-length')],
      [['a=1', 'b=2'], ['2']],
    );
  },

  async "a fetched response's label is true of its bytes"(origin) {
    for (const content of ['text', 'image', 'archive']) {
      const plain = await bareOf(origin, content);
      for (const codings of STACKS) {
        const coded = await bareOf(origin, content, codings);
        for (const framing of ['length', 'chunked']) {
          if (hasNoEvidence(content, codings, framing)) continue;
          for (const headers of ASKS) {
            const url = `${origin}/${content}?codings=${codings}&${framing}`;
            await expectTrueLabel(() => fetch(url, { headers }), plain, coded, [url, headers]);
          }
        }
      }
    }
  },

  async 'so is that of its copy'(origin) {
    for (const codings of STACKS) {
      const [plain, coded] = await Promise.all(['', codings].map((c) => bareOf(origin, 'text', c)));
      const fetched = await fetch(`${origin}/text?codings=${codings}&chunked`);
      await expectTrueLabel(() => new Response(fetched.body, fetched), plain, coded, codings);
    }
  },

  async 'where the bytes give no evidence, a copy states that they are coded'(origin) {
    const coded = await bareOf(origin, 'image', 'br');
    const fetched = await fetch(`${origin}/image?codings=br&chunked&bare`);
    const headers = [...withoutHopByHop(fetched.headers), ['Content-Encoding', 'br']];
    await expectTrueLabel(() => new Response(fetched.body, { headers }), null, coded, 'stated');
  },

  async 'a declared length outweighs a few bytes that read as text'() {
    for (const [coding, length, body, label] of [
      ['br', 1, ';', 'br'],
      ['gzip', 20, '', null],
    ]) {
      const headers = {
        'Content-Encoding': coding,
        'Content-Length': length,
        Date: 'a',
        'Repr-Digest': coding,
      };
      const answer = await ask(() => new Response(closedStream(body), { headers }));
      const labels = ['content-encoding', 'repr-digest'].map((name) => answer.headers.get(name));
      expectSame([...labels, text(answer.body)], [label, label, body]);
    }
  },

  async 'a 205 is relayed without the body that its origin sent'(origin) {
    const decoded = () =>
      decodeFetchResponse(closedStream('HTTP/1.1 205 \r\nContent-Length: 4\r\n\r\ndone'));
    for (const handler of [forwardTo(origin), () => fetch(`${origin}/reset`), decoded]) {
      for (const method of ['GET', 'HEAD']) {
        const { status, body, errors } = await ask(handler, request(`${method} /reset`));
        expectSame([status, body.length, errors], [205, 0, []]);
      }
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

  async 'decompress undoes what the platform knows, and labels what is left'(origin) {
    const plain = await bareOf(origin, 'text');
    for (const codings of STACKS) {
      const coded = await bareOf(origin, 'text', codings);
      const { response, socket } = await decodeCoded(codings, coded);
      const unknown = /^(gzip,)?br/.test(codings) ? !knows('brotli') : !knows('zstd');
      const left = /br|zstd/.test(codings) && unknown ? codings.replace('br,gzip', 'br') : null;
      expectSame(
        [
          response.headers.get('content-encoding')?.replace(' ', '') ?? null,
          response.headers.has('content-length'),
          (await textOf(response.body)) === (left ? await bareOf(origin, 'text', left) : plain),
          socket.stream.locked,
          socket.cancelled,
        ],
        [left, left === codings, true, false, false],
      );
    }
    const coded = await bareOf(origin, 'text', 'gzip');
    const { response } = await decodeCoded('gzip, chunked', coded, {}, 'Transfer-Encoding');
    expectSame([[...response.headers], (await textOf(response.body)) === plain], [[], true]);
  },

  async 'decompress fails a body that is corrupt, cut short or too large'(origin) {
    const coded = await bareOf(origin, 'text', 'gzip');
    const bomb = await bareOf(origin, 'zeros', 'gzip');
    for (const [body, failure] of [
      [`${coded.slice(0, 20)}\xff\xff${coded.slice(22)}`, 'TypeError'],
      [coded.slice(0, -12), 'TypeError'],
      [bomb, 'body-too-large'],
    ]) {
      const { response } = await decodeCoded('gzip', body, { maxBodyBytes: 100_000 });
      const reader = response.body.getReader();
      const readAll = async () => {
        while (!(await reader.read()).done);
      };
      expectSame(await failureOf(readAll()), failure);
    }
  },
};
