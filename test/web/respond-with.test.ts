import assert from 'node:assert/strict';
import { createServer } from 'node:net';
import { Duplex } from 'node:stream';
import { test } from 'node:test';
import { gunzipSync } from 'node:zlib';
import { formatServerSentEvent } from 'h1codec/fields';
import { respondWith } from 'h1codec/web';
import { bodyText, bytes, CHUNKED, get, post } from '../support/decode.ts';
import { listen } from '../support/loopback.ts';
import { connectTo, manualStream, parseAll, serve, settle } from '../support/streams.ts';

const hello = () => new Response('hello');
const echo = (request) => new Response(request.body);
const readAll = async (request) => new Response(await request.text());
const statuses = (messages) => messages.map(({ status }) => status);
const HI = `${post('Content-Length: 2')}hi`;
const EXPECTING = post('Expect: 100-continue', 'Content-Length: 2');
const PIECE = new Uint8Array(2 ** 16);

test('a peer that half-closes gets all its answers, in order, and no signal aborts', async () => {
  const signals = [];
  const handler = async ({ url, signal }) => {
    signals.push(signal);
    if (signals.length === 1) await settle();
    return new Response(url);
  };
  const answers = await serve(handler, get().replace('/', '/1?a') + get(), { scheme: 'https' });
  assert.deepEqual(answers.map(bodyText), ['https://a.test/1?a', 'https://a.test/']);
  assert.deepEqual(
    signals.map(({ aborted }) => aborted),
    [false, false],
  );
});

test('the output closes after a request that ends the connection, though the input stays open', async () => {
  const client = connectTo(hello);
  await client.send(`GET / HTTP/1.0\r\n\r\n${get()}`);
  assert.match((await client.readToEnd()).wire, /Connection: close\r\n\r\nhello$/);
});

test('an upload is taken only as fast as the handler reads it', async () => {
  let release = null;
  const client = connectTo(async (request) => {
    await new Promise((resolve) => {
      release = resolve;
    });
    return new Response(`${(await request.arrayBuffer()).byteLength}`);
  });
  await client.send(post(`Content-Length: ${100 * PIECE.length}`));
  let written = 0;
  const uploading = (async () => {
    for (; written < 100; written++) await client.writer.write(PIECE);
    await client.writer.close();
  })();
  await settle();
  assert.ok(written <= 2, `${written} pieces were taken`);
  release();
  assert.equal(
    bodyText(parseAll((await client.readToEnd()).wire).messages[0]),
    `${100 * PIECE.length}`,
  );
  await uploading;
});

test('a download is made only as fast as the peer reads it', async () => {
  let made = 0;
  const body = new ReadableStream({
    pull: (controller) => (++made > 100 ? controller.close() : controller.enqueue(PIECE)),
  });
  const client = connectTo(() => new Response(body));
  await client.send(get('Connection: close'));
  await client.read();
  await client.read();
  await settle();
  assert.ok(made <= 3, `${made} pieces were made`);
  assert.equal((await client.readToEnd()).error, null);
  assert.equal(made, 101);
});

test('a head and a writer that reuses its array both outlast the read-ahead', async () => {
  const client = connectTo(readAll, { maxHeadBytes: 2 ** 20 });
  const answers = client.readToEnd();
  const wire = `${post(`Long: ${'x'.repeat(200_000)}`, 'Content-Length: 2')}hi${HI}`;
  const buffer = new Uint8Array(1000);
  for (let at = 0; at < wire.length; at += buffer.length) {
    const piece = bytes(wire.slice(at, at + buffer.length));
    buffer.set(piece);
    await client.writer.write(buffer.subarray(0, piece.length));
    buffer.fill(0);
  }
  await client.writer.close();
  assert.deepEqual(parseAll((await answers).wire).messages.map(bodyText), ['hi', 'hi']);
});

test('server-sent events arrive one by one, after a head that waits for none', async () => {
  const events = manualStream();
  const client = connectTo(() => new Response(events.stream));
  await client.send(get());
  assert.match(await client.read(), /chunked\r\n\r\n$/);
  for (const data of ['a', 'b']) {
    events.controller.enqueue(bytes(formatServerSentEvent({ data })));
    assert.equal(await client.read(), `9\r\ndata: ${data}\n\n\r\n`);
  }
});

test('gzip goes through CompressionStream', async () => {
  const handler = ({ body }) =>
    new Response(body.pipeThrough(new CompressionStream('gzip')), {
      headers: { 'Content-Encoding': 'gzip' },
    });
  const [answer] = await serve(handler, HI);
  assert.deepEqual(
    [answer.headers.get('content-encoding'), gunzipSync(answer.body).toString()],
    ['gzip', 'hi'],
  );
});

test('over a socket, multipart reaches formData', async (t) => {
  const handler = async (request) => {
    const form = await request.formData();
    return Response.json([form.get('name'), form.get('file').size]);
  };
  const server = createServer({ allowHalfOpen: true }, (socket) => {
    const { readable, writable } = Duplex.toWeb(socket);
    readable
      .pipeThrough(respondWith(handler))
      .pipeTo(writable)
      .catch(() => socket.destroy());
  });
  const body = new FormData();
  body.set('name', 'Zoë');
  body.set('file', new Blob([new Uint8Array(300_000)]));
  const response = await fetch((await listen(t, server)).url, { method: 'POST', body });
  assert.deepEqual(await response.json(), ['Zoë', 300_000]);
});

test('HEAD gets no body and no false length, and the unsent body is cancelled', async () => {
  const body = manualStream();
  const answers = [
    new Response(body.stream),
    new Response(null),
    new Response(null, { headers: { 'Content-Length': '9' } }),
    new Response(null),
  ];
  const wire = get().replace('GET', 'HEAD').repeat(3) + get();
  const messages = await serve(() => answers.shift(), wire, { methods: ['HEAD', 'HEAD', 'HEAD'] });
  assert.deepEqual(
    messages.map(({ contentLength }) => contentLength),
    [null, null, 9, 0],
  );
  assert.ok(body.cancelled);
});

test('a handler that throws or returns no usable response gives a 500, and the connection stays', async () => {
  const used = hello();
  await used.text();
  const faulty = [
    () => assert.fail('SECRET'),
    () => undefined,
    () => Response.error(),
    () => used,
    () => new Response('a', { headers: { 'Content-Length': 'x' } }),
    () => new Response(null, { headers: { 'Content-Length': '1' } }),
  ];
  const errors = [];
  const onError = (error, request) => {
    errors.push([error, request.url]);
    throw new Error('even onError may fail');
  };
  const messages = await serve(() => (faulty.shift() ?? hello)(), get().repeat(7), { onError });
  assert.deepEqual(statuses(messages), [500, 500, 500, 500, 500, 500, 200]);
  assert.deepEqual(
    [errors.length, errors[0][0].message, errors[0][1]],
    [6, 'SECRET', 'http://a.test/'],
  );
  assert.doesNotMatch(bodyText(messages[0]), /SECRET/);
});

test('a body that is ignored, half read, cancelled or sent with GET is skipped', async () => {
  const large = `${post('Content-Length: 300000')}${get().padEnd(300_000)}`;
  const habits = [
    () => {},
    ({ body }) => body.getReader().read(),
    ({ body }) => body.cancel(),
    ({ body }) => assert.equal(body, null),
  ];
  const handler = async (request) => {
    await habits.shift()?.(request);
    return hello();
  };
  assert.deepEqual(
    statuses(await serve(handler, large.repeat(3) + large.replace('POST', 'GET') + get())),
    [200, 200, 200, 200, 200],
  );
});

test('after its response, a small body can still be read, and a large one fails', async () => {
  const requests = [];
  await serve(
    (request) => requests.push(request) && hello(),
    HI + post('Content-Length: 300000') + 'x'.repeat(300_000),
  );
  assert.equal(await requests[0].text(), 'hi');
  await assert.rejects(requests[1].text(), /skipped/);
});

test('100 Continue is sent when the body is first read, or is to be streamed back', async () => {
  for (const handler of [readAll, echo]) {
    const client = connectTo(handler);
    await client.send(EXPECTING);
    assert.equal(await client.read(), 'HTTP/1.1 100 Continue\r\n\r\n');
    await client.send(`hi${get('Connection: close')}`);
    assert.deepEqual(parseAll((await client.readToEnd()).wire).messages.map(bodyText), ['hi', '']);
  }
});

test('an answer that wants no body sends no 100, and closes', async () => {
  const client = connectTo(() => new Response(null, { status: 401 }));
  await client.send(EXPECTING);
  assert.match((await client.readToEnd()).wire, /^HTTP\/1.1 401 .*Connection: close\r\n\r\n$/s);
});

test('what Fetch cannot hold, or the server cannot meet, never reaches the handler', async () => {
  const wire = [
    get('Expect: tea'),
    get().replace('GET', 'TRACE'),
    get().replace('GET', 'get'),
    get().replace('a.test', 'a:99999'),
    'CONNECT a:1 HTTP/1.1\r\nHost: a\r\n\r\n',
  ];
  assert.deepEqual(statuses(await serve(assert.fail, wire.join(''))), [417, 501, 501, 400, 501]);
});

test('a parse error is answered after the requests before it', async () => {
  assert.deepEqual(
    statuses(await serve(hello, get() + get('A: 1'), { maxHeaderCount: 1 })),
    [200, 431],
  );
});

test('a body that breaks off or passes its limit fails its read, and gets its own status', async () => {
  for (const [wire, code, status] of [
    [HI.slice(0, -1), 'truncated', 400],
    [`${CHUNKED}2\r\nhi\r\n9\r\n`, 'body-too-large', 413],
  ]) {
    const seen = [];
    const catching = (request) =>
      readAll(request).catch((error) => seen.push(error.code, request.signal.aborted) && hello());
    for (const handler of [readAll, catching]) {
      const messages = await serve(handler, wire, {
        maxBodyBytes: 5,
        onError: (error) => seen.push(error),
      });
      assert.deepEqual([statuses(messages), messages[0].keepAlive], [[status], false]);
    }
    assert.deepEqual(seen, [code, true]);
  }
});

test('a faulty body behind a finished answer just closes the connection', async () => {
  assert.deepEqual(statuses(await serve(hello, `${CHUNKED}!${get()}`)), [200]);
});

test('an echo of a body that breaks off never looks complete', async () => {
  const client = connectTo(echo);
  await client.send(`${CHUNKED}2\r\nhi\r\n`);
  const output = client.readToEnd();
  await settle();
  await client.writer.close();
  const { wire, error } = await output;
  assert.deepEqual([error.code, parseAll(wire).error.code], ['truncated', 'truncated']);
});

test('a response body that fails, or belies its length, never looks complete', async () => {
  for (const [length, finish] of [
    [null, 'error'],
    ['2', 'error'],
    ['0', 'close'],
    ['1', 'close'],
    ['3', 'close'],
  ]) {
    const body = manualStream();
    const errors = [];
    const answers = [
      hello(),
      new Response(body.stream, { headers: length ? { 'Content-Length': length } : {} }),
    ];
    const client = connectTo(() => answers.shift(), { onError: (error) => errors.push(error) });
    await client.send(get() + get());
    const output = client.readToEnd();
    body.controller.enqueue(bytes('hi'));
    await settle();
    if (!body.cancelled) body.controller[finish](new Error('midway'));
    const { wire, error } = await output;
    assert.deepEqual([parseAll(wire).messages.map(bodyText), errors], [['hello'], [error]]);
  }
});

test('a peer that disappears aborts the signal, and ends both bodies', async () => {
  for (const leave of [
    ({ reader }) => reader.cancel(),
    ({ writer }) => writer.abort(new Error('reset')),
  ]) {
    const download = manualStream();
    const errors = [];
    let request = null;
    const handler = (given) => {
      request = given;
      return new Response(download.stream);
    };
    const client = connectTo(handler, { onError: (error) => errors.push(error) });
    await client.send(CHUNKED);
    await client.read();
    await leave(client);
    await assert.rejects(request.text());
    await assert.rejects(client.writer.closed);
    assert.deepEqual([request.signal.aborted, download.cancelled, errors], [true, true, []]);
  }
});

test('a response that comes after the peer has gone is cancelled', async () => {
  const download = manualStream();
  const client = connectTo(
    ({ signal }) =>
      new Promise((resolve) =>
        signal.addEventListener('abort', () => resolve(new Response(download.stream))),
      ),
  );
  await client.send(get());
  await settle();
  await client.reader.cancel();
  await settle();
  assert.ok(download.cancelled);
});

test('input after the last answer is discarded, but not without end', async () => {
  const client = connectTo(hello);
  await client.send('\0');
  assert.match((await client.readToEnd()).wire, /^HTTP\/1.1 400 /);
  let taken = 0;
  await assert.rejects(async () => {
    for (; taken < 1000; taken++) await client.writer.write(PIECE);
  });
  assert.ok(taken >= 256);
});

test('input that a handler still reads after the last answer is not discarded', async () => {
  let reading = null;
  const handler = (request) => {
    reading = request.arrayBuffer();
    return hello();
  };
  const client = connectTo(handler, { maxBodyBytes: Infinity });
  await client.send(post(`Content-Length: ${300 * PIECE.length}`, 'Connection: close'));
  await client.readToEnd();
  for (let count = 0; count < 300; count++) await client.writer.write(PIECE);
  assert.equal((await reading).byteLength, 300 * PIECE.length);
});

test('wrong arguments throw, and a chunk that is not bytes breaks the connection', async () => {
  for (const args of [
    [{}],
    [hello, { onError: 1 }],
    [hello, { scheme: 'ftp' }],
    [hello, { maxBodySize: 1 }],
    [hello, { clock: Date.now, timeouts: {} }],
  ]) {
    assert.throws(() => respondWith(...args), TypeError);
  }
  const client = connectTo(hello);
  await assert.rejects(client.writer.write('text'), TypeError);
  await assert.rejects(client.read(), TypeError);
});

test('a response that reads the body only when it is pulled still gets its 100 first', async () => {
  const lazyEcho = (request) => {
    const pull = async (controller) => {
      controller.enqueue(bytes(await request.text()));
      controller.close();
    };
    return new Response(new ReadableStream({ pull }, { highWaterMark: 0 }));
  };
  const client = connectTo(lazyEcho);
  await client.send(EXPECTING);
  assert.equal(await client.read(), 'HTTP/1.1 100 Continue\r\n\r\n');
});

test('a body whose first bytes are awaited is cancelled when the peer goes', async () => {
  const body = manualStream();
  const client = connectTo(
    () => new Response(body.stream, { headers: { 'Content-Encoding': 'gzip', Date: 'today' } }),
  );
  await client.send(get());
  await settle();
  await client.reader.cancel();
  assert.ok(body.cancelled);
});
