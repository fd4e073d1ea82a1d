import assert from 'node:assert/strict';
import { subscribe, unsubscribe } from 'node:diagnostics_channel';
import { once } from 'node:events';
import http from 'node:http';
import { connect, createServer } from 'node:net';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { createProxy } from '../../docs/examples/node-proxy.ts';
import { bodyText, bytes, decodeReads, get, ok, post, responses } from '../support/decode.ts';
import { curl, exchange, listen } from '../support/loopback.ts';

const parseAll = (wire) => decodeReads(responses, [bytes(wire)], { eof: true }).messages;

async function start(t, server, options) {
  const origin = await listen(t, typeof server === 'function' ? http.createServer(server) : server);
  const proxy = await listen(
    t,
    createProxy({ host: '127.0.0.1', port: origin.port, onRefusal() {}, ...options }),
  );
  return { ...proxy, origin };
}

/** An origin that calls `answer` for each read, with the count of those before it on its connection. */
const rawOrigin = (answer) =>
  createServer((socket) => {
    let count = 0;
    socket.on('error', () => {}).on('data', () => answer(socket, count++));
  });

test('GET, HEAD and 304 share one connection on each side', async (t) => {
  const { url, sockets, origin } = await start(t, (request, response) => {
    response.writeHead(request.url === '/same' ? 304 : 200, { 'Content-Length': 5 }).end('hello');
  });
  const options = ['-sSi', '--noproxy', '*'];
  const wire = await curl(
    url,
    '--next',
    ...options,
    '-I',
    url,
    '--next',
    ...options,
    `${url}/same`,
    url,
  );
  assert.deepEqual(
    wire.match(/HTTP\/1.1 \d+|Content-Length: \d|hello/g).join(),
    [
      'HTTP/1.1 200,Content-Length: 5,hello',
      'HTTP/1.1 200,Content-Length: 5',
      'HTTP/1.1 304,Content-Length: 5',
      'HTTP/1.1 200,Content-Length: 5,hello',
    ].join(),
  );
  assert.deepEqual([sockets.size, origin.sockets.size], [1, 1]);
});

test('100 and 103 are the origin’s to send', async (t) => {
  const server = http.createServer().on('checkContinue', (request, response) => {
    if (request.url === '/no') return response.writeHead(403).end();
    response.writeEarlyHints({ link: '</a>; rel=preload' });
    response.writeContinue();
    request.pipe(response);
  });
  const { url } = await start(t, server);
  const expecting = ['-H', 'Expect: 100-continue', '--expect100-timeout', '15', '-d', 'hi'];
  assert.match(
    await curl(...expecting, url),
    /^HTTP\/1.1 103 .*<\/a>.*1.1 100 .*1.1 200 .*\r\nhi$/s,
  );
  assert.match(await curl(...expecting, `${url}/no`), /^HTTP\/1.1 403 .*Connection: close/s);
});

test('trailers pass both ways, and hop-by-hop fields neither', async (t) => {
  const { port } = await start(t, async (request, response) => {
    await request.toArray();
    response.writeHead(200, { Connection: 'X-Back', 'X-Back': '1', 'Keep-Alive': 'timeout=1' });
    response.addTrailers(request.trailers);
    response.end(Object.keys(request.headers).join());
  });
  const head = post('Connection: X-Hop', 'X-Hop: 1', 'TE: gzip', 'Transfer-Encoding: chunked');
  const [answer] = parseAll(await exchange(port, `${head}0\r\nsum: 7\r\n\r\n`));
  assert.deepEqual(
    [bodyText(answer), answer.trailers.raw, Object.keys(answer.headers.toObject())],
    ['host,via,transfer-encoding', ['sum', '7'], ['date', 'transfer-encoding']],
  );
});

test('an HTTP/1.0 client gets no 1xx and no chunks, and the origin still gets a Host', async (t) => {
  const { port, origin } = await start(t, (request, response) => {
    response.writeEarlyHints({ link: '</a>; rel=preload' });
    response.write(request.headers.host);
    response.end();
  });
  const answers = parseAll(await exchange(port, 'GET / HTTP/1.0\r\n\r\n', { end: false }));
  assert.deepEqual(
    answers.map((answer) => [answer.framing, bodyText(answer)]),
    [['close', `127.0.0.1:${origin.port}`]],
  );
});

test('pipelined requests are answered in order', async (t) => {
  const { port } = await start(t, (request, response) => response.end(request.url));
  const paths = ['/a', '/b', '/c'];
  const wire = paths.map((path) => get().replace('/', path)).join('');
  assert.deepEqual(parseAll(await exchange(port, wire)).map(bodyText), paths);
});

test('an upgrade joins the two sides, with the bytes that came early from each', async (t) => {
  const server = http.createServer().on('upgrade', (_, socket, early) => {
    socket.write('HTTP/1.1 101 OK\r\nConnection: Upgrade\r\nUpgrade: echo\r\n\r\nfirst ');
    socket.write(early);
    socket.pipe(socket);
  });
  const { port } = await start(t, server);
  const client = connect(port, '127.0.0.1');
  client.write(`${get('Connection: Upgrade', 'Upgrade: echo')}early `);
  await once(client, 'readable');
  assert.match(
    (await client.end('late').toArray()).join(''),
    /^HTTP\/1.1 101 .*\r\n\r\nfirst early late$/s,
  );
});

test('shutdown ends both sides of a tunnel whose origin has stopped reading', async (t) => {
  const server = rawOrigin((socket) =>
    socket.pause().write('HTTP/1.1 101 \r\nConnection: Upgrade\r\nUpgrade: a\r\n\r\n'),
  );
  const origin = await listen(t, server);
  const proxy = createProxy({ host: '127.0.0.1', port: origin.port, drainMs: 100 });
  const client = connect((await listen(t, proxy)).port, '127.0.0.1').on('error', () => {});
  const opened = [];
  const note = ({ socket }) => opened.push(socket);
  subscribe('net.client.socket', note);
  t.after(() => unsubscribe('net.client.socket', note));
  await once(client.end(get('Connection: Upgrade', 'Upgrade: a') + 'x'.repeat(2 ** 25)), 'data');
  await sleep(200);
  await sleep(50, await new Promise((resolve) => proxy.close(resolve)));
  assert.deepEqual(
    opened.map(({ destroyed }) => destroyed),
    [true],
  );
});

test('an origin that dies, or is faulty, before its head gives a 502', async (t) => {
  for (const answer of [
    (socket) => socket.resetAndDestroy(),
    (socket) => socket.end('HTTP/1.1 200 OK\r\n'),
    (socket) => socket.write('nonsense'),
  ]) {
    const { url, origin } = await start(t, rawOrigin(answer));
    assert.deepEqual([(await fetch(url)).status, origin.sockets.size], [502, 1]);
  }
});

test('an origin that dies after its head resets the client, whatever the framing', async (t) => {
  for (const [head, die] of [
    [`${ok('Transfer-Encoding: chunked')}4\r\n`, 'end'],
    [ok('Content-Length: 9'), 'end'],
    [ok(), 'resetAndDestroy'],
  ]) {
    const { url } = await start(
      t,
      rawOrigin((socket) => socket.write(`${head}part`, () => setTimeout(() => socket[die](), 30))),
    );
    await assert.rejects(async () => (await fetch(url)).text());
    await assert.rejects(curl('-0', url), /reset/);
  }
});

test('an idle origin connection that has just closed is replaced, but no POST is sent twice', async (t) => {
  const answer = (socket, count) =>
    count === 0 ? socket.write(ok('Content-Length: 0')) : socket.end();
  const { port, origin } = await start(t, rawOrigin(answer));
  const answers = parseAll(await exchange(port, get() + get() + post() + post()));
  assert.deepEqual(
    [answers.map(({ status }) => status), origin.sockets.size],
    [[200, 200, 502, 200], 3],
  );
});

test('a silent origin gives a 504', async (t) => {
  const { url } = await start(
    t,
    rawOrigin(() => {}),
    { timeouts: { idleMs: 100 } },
  );
  assert.equal((await fetch(url)).status, 504);
});

test('an origin that stops reading an upload gives its 504 after idleMs, not after twice that', async (t) => {
  const deaf = createServer({ pauseOnConnect: true });
  const { port, sockets } = await start(t, deaf, { timeouts: { idleMs: 1000 } });
  const client = connect(port, '127.0.0.1').on('error', () => {});
  t.after(() => client.destroy());
  client.write(post(`Content-Length: ${2 ** 26}`));
  client.write(Buffer.alloc(2 ** 26));
  const answer = once(client, 'data');
  // Timers fire in the order of their times, so this compares the two on any machine.
  for (let read = -1; read !== [...sockets][0]?.bytesRead; await sleep(100))
    read = [...sockets][0]?.bytesRead ?? -1;
  assert.match(`${await Promise.race([answer, sleep(1500, 'too late')])}`, /^HTTP\/1.1 504 /);
});

test('a 205 is relayed without the body that its origin sent', async (t) => {
  for (const rest of [
    'Content-Length: 4\r\n\r\ndone',
    'Transfer-Encoding: chunked\r\n\r\n1\r\nx\r\n0\r\nA: b\r\n\r\n',
  ]) {
    const { port, origin } = await start(
      t,
      rawOrigin((socket) => socket.write(`HTTP/1.1 205 \r\nB: c\r\n${rest}`)),
    );
    const answers = parseAll(await exchange(port, get() + get()));
    assert.deepEqual(
      answers.map((it) => [it.status, it.headers.get('b'), bodyText(it)]),
      Array(2).fill([205, 'c', '']),
    );
    assert.equal(origin.sockets.size, 1);
  }
});

test('a side that does not read stops the other, and nothing is lost', async (t) => {
  const SIZE = 2 ** 26;
  const { port, sockets } = await start(t, (request, response) => {
    request.pipe(response.writeHead(200, { 'Content-Length': SIZE }));
  });
  const client = connect(port, '127.0.0.1').pause();
  client.write(post(`Content-Length: ${SIZE}`, 'Connection: close'));
  client.write(Buffer.alloc(SIZE, 'x'));
  await sleep(700);
  const [socket] = sockets;
  assert.ok(socket.isPaused() && socket.bytesRead < SIZE && socket.writableLength < 2 ** 20);
  const wire = Buffer.concat(await client.toArray());
  assert.equal(wire.length - wire.indexOf('\r\n\r\nx') - 4, SIZE);
});

test('a client that leaves, or sends a faulty body, takes its origin connection with it', async (t) => {
  for (const leave of [(client) => client.resetAndDestroy(), (client) => client.write('!')]) {
    const server = http.createServer();
    const { port } = await start(t, server);
    const client = connect(port, '127.0.0.1').on('error', () => {});
    t.after(() => client.destroy());
    client.write(`${post('Transfer-Encoding: chunked')}1\r\nx\r\n`);
    const [request] = await once(server, 'request');
    leave(client);
    await assert.rejects(request.toArray(), /aborted/);
  }
});

test('the host of an absolute target takes the place of Host', async (t) => {
  const { port } = await start(t, (request, response) => response.end(request.headers.host));
  assert.deepEqual(
    parseAll(await exchange(port, get().replace('/', 'http://b.test/'))).map(bodyText),
    ['b.test'],
  );
});

test('a head that trickles in gets a 408', async (t) => {
  const { port } = await start(t, () => {}, { timeouts: { headMs: 150 } });
  const client = connect(port, '127.0.0.1').on('error', () => {});
  const trickle = setInterval(() => client.write('A'), 20);
  t.after(() => clearInterval(trickle));
  assert.match(String(await once(client, 'data')), /^HTTP\/1.1 408 /);
});

test('an upload goes on after an early answer that does not refuse it', async (t) => {
  for (const [headers, fields, status = 202] of [
    [{ 'Content-Length': 0 }, [], 303],
    [{ 'Content-Length': 0 }, []],
    [{}, []],
    [{}, ['Connection: close']],
  ]) {
    const server = http.createServer((_, response) => response.writeHead(status, headers).end());
    let size = 0;
    const received = new Promise((resolve) =>
      server.prependListener('request', (request) =>
        request
          .on('data', ({ length }) => {
            size += length;
          })
          .on('end', resolve),
      ),
    );
    const { port } = await start(t, server);
    const client = connect(port, '127.0.0.1');
    t.after(() => client.destroy());
    client.write(`${post(`Content-Length: ${2 ** 23 + 1}`, ...fields)}x`);
    assert.ok(String(await once(client, 'data')).startsWith(`HTTP/1.1 ${status} `));
    client.write(Buffer.alloc(2 ** 23));
    await received;
    assert.equal(size, 2 ** 23 + 1);
  }
});

test('an early refusal ends without waiting for the upload', async (t) => {
  const { port } = await start(t, (_, response) => response.writeHead(403).end('no'));
  const client = connect(port, '127.0.0.1');
  client.write(post('Content-Length: 9'));
  let wire = '';
  for await (const piece of client) {
    wire += piece;
    if (wire.endsWith('0\r\n\r\n')) break;
  }
  assert.deepEqual(parseAll(wire).map(bodyText), ['no']);
});

test('a 426 keeps its Upgrade', async (t) => {
  const refusal =
    'HTTP/1.1 426 \r\nUpgrade: b, h2c\r\nConnection: upgrade\r\nContent-Length: 0\r\n\r\n';
  const { port } = await start(
    t,
    rawOrigin((socket) => socket.write(refusal)),
  );
  const [{ headers }] = parseAll(await exchange(port, get()));
  assert.deepEqual([headers.get('upgrade'), headers.get('connection')], ['b, h2c', 'Upgrade']);
});

test('a 408 that crossed a reused connection is retried, but not one on a new connection', async (t) => {
  const late = 'HTTP/1.1 408 \r\nConnection: close\r\nContent-Length: 0\r\n\r\n';
  for (const [fresh, statuses] of [
    [ok('Content-Length: 0'), [200, 200]],
    [late, [408, 408]],
  ]) {
    const { port } = await start(
      t,
      rawOrigin((socket, count) => socket.write(count ? late : fresh)),
    );
    assert.deepEqual(
      parseAll(await exchange(port, get() + get())).map(({ status }) => status),
      statuses,
    );
  }
});

test('no deadline is carried over from one request to the next', async (t) => {
  const { port } = await start(t, (_, response) => response.end(), {
    timeouts: { idleMs: 400, keepAliveMs: 400, headMs: 400 },
  });
  const client = connect(port, '127.0.0.1');
  t.after(() => client.destroy());
  for (let count = 0; count < 6; count++) {
    client.write(get());
    assert.match(String(await once(client, 'data')), /^HTTP\/1.1 200 /);
    await sleep(150);
  }
});

test('an origin that falls silent while it is held back is dropped once the client reads on', async (t) => {
  const answer = (socket) => socket.write(ok(`Content-Length: ${2 ** 25}`) + 'x'.repeat(2 ** 24));
  const { port, sockets, origin } = await start(t, rawOrigin(answer), {
    timeouts: { idleMs: 300 },
  });
  const client = connect(port, '127.0.0.1').on('error', () => {});
  client.write(get());
  await sleep(200);
  client.resume();
  await sleep(2000);
  assert.deepEqual(
    [...sockets, ...origin.sockets].map(({ closed }) => closed),
    [true, true],
  );
});

test('what a switch has admitted is passed on', async (t) => {
  const origin = rawOrigin((socket) => socket.end('HTTP/1.1 204 \r\n\r\n'));
  const { port } = await start(t, origin, { allow: { controlsInValues: true, anyTarget: true } });
  const wire = await exchange(port, get('A: \x01').replace('GET /', 'M-SEARCH *'));
  assert.match(wire, /^HTTP\/1.1 204/);
});

test('h2c is left out of an offer, and other protocols pass as they are', async (t) => {
  const { port } = await start(t, ({ headers }, response) =>
    response.end(JSON.stringify([headers.upgrade, headers.connection, headers['http2-settings']])),
  );
  for (const [offer, seen] of [
    ['h2c', [null, null, null]],
    ['H2C, a/1,b', ['a/1,b', 'Upgrade', null]],
    ['a, h2c-14', ['a, h2c-14', 'Upgrade', null]],
  ]) {
    const wire = get(
      'Connection: Upgrade, HTTP2-Settings',
      `Upgrade: ${offer}`,
      'HTTP2-Settings: AA',
    );
    assert.deepEqual(JSON.parse(bodyText(parseAll(await exchange(port, wire))[0])), seen);
  }
});
