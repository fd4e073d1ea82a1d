// What every server example on Node must do, on every kind of socket.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import http from 'node:http';
import { createServer } from 'node:net';
import { Writable } from 'node:stream';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { ResponseDecoder } from 'h1codec';
import { serveFetch } from '../../docs/examples/fetch-socket.ts';
import { attach } from '../../docs/examples/node-fetch-server.ts';
import { createProxy } from '../../docs/examples/node-proxy.ts';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { createSafeServer } from '../../docs/examples/safe-server.ts';
import { bodyText, get, post } from '../support/decode.ts';
import { listen } from '../support/loopback.ts';
import { soak } from '../support/soak.ts';
import { readAll, SOCKET_KINDS } from '../support/sockets.ts';
import { parseAll } from '../support/streams.ts';

const at = (path) => get().replace('/', path);
const LARGE = new Uint8Array(2 ** 23);
const TIMES = { idleMs: 400, requestMs: 900 };

/** The pieces of each route's body. */
async function* piecesFor(path) {
  if (path === '/slow') await sleep(150);
  if (path !== '') yield path === '/large' ? LARGE : Buffer.from('part');
  if (path === '/fail') throw await sleep(50, new Error('midway'));
  while (path === '/endless') yield LARGE.subarray(0, 2 ** 16);
}

/** Each returns a server, the way to close it, and any origin behind it. */
const EXAMPLES = {
  'safe-server.ts'() {
    const handler = async ({ path }) => ({ body: (await piecesFor(path).next()).value });
    return createSafeServer(handler, TIMES.idleMs);
  },
  'node-server.ts'() {
    const handler = ({ path }) =>
      sleep(path === '/slow' ? 100 : 0, { stream: () => piecesFor(path) });
    const onHead = ({ path }, body) => (path === '/echo' ? { stream: () => body } : undefined);
    const server = createHttpServer(handler, { ...TIMES, onHead });
    return { server, close: () => server.close() };
  },
  async 'node-proxy.ts'(t) {
    const origin = http.createServer(async (request, response) => {
      if (request.url === '/echo') return request.pipe(response);
      const pieces = ReadableStream.from(piecesFor(request.url));
      await pieces.pipeTo(Writable.toWeb(response)).catch(() => {});
    });
    const { port, sockets } = await listen(t, origin);
    const server = createProxy({ host: '127.0.0.1', port, ...TIMES });
    return { server, close: () => server.close(), behind: sockets };
  },
  'node-fetch-server.ts'() {
    async function handler({ url, body }) {
      const { pathname } = new URL(url);
      if (pathname === '/slow') await sleep(100);
      return new Response(pathname === '/echo' ? body : ReadableStream.from(piecesFor(pathname)));
    }
    const peers = [];
    const server = createServer((socket) =>
      peers.push(attach(socket, (wire) => serveFetch(handler, wire, TIMES))),
    );
    return { server, close: () => peers.map((peer) => peer.shutDown()) };
  },
};

/** The intervals that the examples have set and not cleared. */
function watchIntervals(t) {
  const open = new Set();
  const { setInterval: set, clearInterval: clear } = globalThis;
  globalThis.setInterval = (...given) => {
    const timer = set(...given);
    open.add(timer);
    return timer;
  };
  globalThis.clearInterval = (timer) => open.delete(timer, clear(timer));
  t.after(() => Object.assign(globalThis, { setInterval: set, clearInterval: clear }));
  return open;
}

function captureLog(t) {
  const lines = [];
  const { error } = console;
  console.error = (...parts) => lines.push(parts.join(' '));
  t.after(() => Object.assign(console, { error }));
  return lines;
}

for (const [name, create] of Object.entries(EXAMPLES)) {
  for (const [kind, serve] of Object.entries(SOCKET_KINDS)) {
    test(`${name} on ${kind} answers, refuses, ends a failed stream and drains`, async (t) => {
      const log = captureLog(t);
      const { server, close } = await create(t);
      const connect = await serve(t, server);
      const ask = (wire) => {
        const socket = connect();
        socket.write(wire);
        return readAll(socket).then(parseAll);
      };
      const statuses = async (wire) => (await ask(wire)).messages.map(({ status }) => status);
      assert.deepEqual(await statuses(`${get()}\0`), [200, 400]);
      assert.deepEqual(await statuses('GET /'), [408]);
      assert.match(log.join('\n'), /^refused with 400 the message .*\nrefused with 408 $/);
      if (name !== 'safe-server.ts') assert.equal((await ask(at('/fail'))).error.code, 'truncated');

      const [idle, busy] = [ask(''), ask(at('/slow') + get())];
      await sleep(60);
      close();
      assert.deepEqual(await Promise.race([idle, sleep(250)]), parseAll(''));
      assert.deepEqual(
        (await busy).messages.map((answer) => [bodyText(answer), answer.keepAlive]),
        [['part', false]],
      );
    });
  }

  test(`${name} drops a peer that reads nothing, though it keeps sending`, async (t) => {
    const { server } = await create(t);
    const client = (await SOCKET_KINDS.TCP(t, server))().on('error', () => {});
    client.write(at('/large').repeat(3) + post('Content-Length: 9999'));
    const drip = setInterval(() => client.write('x'), 50);
    t.after(() => clearInterval(drip, client.destroy()));
    const [socket] = await once(server, 'connection');
    await new Promise((resolve) => socket.on('close', resolve));
    assert.ok(socket.bytesRead < 300);
  });

  test(`${name} serves a steady reader for longer than idleMs, and then its next request`, async (t) => {
    const { server } = await create(t);
    const client = (await SOCKET_KINDS.Unix(t, server))();
    const reader = new ResponseDecoder();
    const sizes = [];
    client.write(at('/large'));
    for await (const piece of client) {
      reader.push(piece);
      const { message } = reader.nextMessage() ?? {};
      if (message && sizes.push(message.body.length) === 1) client.write(get('Connection: close'));
      await sleep(8);
    }
    assert.deepEqual(sizes, [LARGE.length, 4]);
  });

  test(`${name} closes a socket that nobody takes over after a CONNECT`, async (t) => {
    captureLog(t);
    const { server } = await create(t);
    const client = (await SOCKET_KINDS.TCP(t, server))();
    client.end('CONNECT a.test:1 HTTP/1.1\r\nHost: a.test:1\r\n\r\n');
    assert.match(await readAll(client), /^HTTP\/1.1 (200|501) /);
  });

  test(`${name} leaves no socket or timer after peers that stall, drip and vanish`, async (t) => {
    captureLog(t);
    const { server, behind = [] } = await create(t);
    const { port, sockets } = await listen(t, server);
    const intervals = watchIntervals(t);
    const { count, leave } = await soak(port);
    t.after(leave);
    const left = () => [...sockets, ...behind].filter((socket) => !socket.closed).length;
    for (let tries = 0; tries < 100 && left() + intervals.size > 0; tries++) await sleep(100);
    t.diagnostic(`${count} peers`);
    assert.deepEqual([count > 20, left(), intervals.size], [true, 0, 0]);
  });
}
