// What every server example on Node must do, on every kind of socket.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { ResponseDecoder } from 'h1codec';
import { bodyText, get, post } from '../support/decode.ts';
import { captureLog, EXAMPLES, LARGE } from '../support/example-servers.ts';
import { listen } from '../support/loopback.ts';
import { soak } from '../support/soak.ts';
import { readAll, SOCKET_KINDS } from '../support/sockets.ts';
import { parseAll } from '../support/streams.ts';

const at = (path) => get().replace('/', path);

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

for (const [name, create] of Object.entries(EXAMPLES)) {
  for (const [kind, serve] of Object.entries(SOCKET_KINDS)) {
    test(`${name} on ${kind} answers, refuses, ends a failed stream and drains`, async (t) => {
      const log = captureLog(t);
      const { server, close, heard } = await create(t);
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

      const idle = ask('');
      await once(server, 'connection');
      const busy = ask(at('/slow') + get());
      await once(heard, 'request');
      close();
      assert.deepEqual(await idle, parseAll(''));
      assert.deepEqual(
        (await busy).messages.map((answer) => [bodyText(answer), answer.keepAlive]),
        [['part', false]],
      );
    });
  }

  test(`${name} drops a peer that reads nothing, though it keeps sending`, async (t) => {
    const log = captureLog(t);
    const { server } = await create(t);
    const client = (await SOCKET_KINDS.TCP(t, server))().on('error', () => {});
    client.write(at('/large').repeat(3) + post('Content-Length: 9999'));
    const drip = setInterval(() => client.write('x'), 50);
    t.after(() => clearInterval(drip, client.destroy()));
    const [socket] = await once(server, 'connection');
    await new Promise((resolve) => socket.on('close', resolve));
    assert.ok(socket.bytesRead < 300);
    assert.deepEqual(log, ['dropped at sendMs']);
  });

  test(`${name} serves a steady reader for longer than any timeout, and then its next request`, async (t) => {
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
