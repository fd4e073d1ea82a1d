// What the server examples do with a client that leaves, dawdles or meets a shutdown.
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect, createServer } from 'node:net';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { serveFetch } from '../../docs/examples/fetch-socket.ts';
import { app } from '../../docs/examples/node-app.ts';
import { attach } from '../../docs/examples/node-fetch-server.ts';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { bodyText, get, post } from '../support/decode.ts';
import { EXAMPLES } from '../support/example-servers.ts';
import { exchange, listen } from '../support/loopback.ts';
import { readAll } from '../support/sockets.ts';
import { parseAll } from '../support/streams.ts';

console.error = () => {};

const at = (path, wire = get()) => wire.replace('/', path);
const closeOf = (socket) => new Promise((resolve) => socket.on('close', resolve));

function open(t, port, wire, options) {
  const socket = connect({ port, host: '127.0.0.1', ...options }).on('error', () => {});
  t.after(() => socket.destroy());
  socket.write(wire);
  return socket;
}

/** Resolves once the client has been sent a whole answer. */
function answerTo(client) {
  let wire = '';
  return new Promise((resolve) => {
    client.on('data', (data) => {
      wire += data.toString('latin1');
      if (parseAll(wire).messages.length > 0) resolve();
    });
  });
}

/** Resolves once the handler waits: at /poll that is before its answer, and at /quiet inside it. */
const handlerWaits = (path, client, heard) =>
  path === '/poll' ? once(heard, 'request') : once(client, 'data');

for (const [name, create] of Object.entries(EXAMPLES)) {
  const streams = name !== 'safe-server.ts';
  const isProxy = name === 'node-proxy.ts';

  async function start(t, options = {}) {
    const example = await create(t, options);
    return { ...example, ...(await listen(t, example.server)) };
  }

  describe(name, { concurrency: true, timeout: 20_000 }, () => {
    for (const path of streams ? ['/poll', '/quiet'] : []) {
      test(`the handler of ${path} hears that its client has closed`, async (t) => {
        const { port, heard } = await start(t);
        const client = open(t, port, at(path)).resume();
        await handlerWaits(path, client, heard);
        client.destroy();
        await once(heard, 'left');
      });
    }

    test('a client that only half-closes gets a prompt answer', async (t) => {
      const { messages } = parseAll(await exchange((await start(t)).port, at('/slow')));
      assert.deepEqual(messages.map(bodyText), ['part']);
    });

    test('no handler runs for a client that was dropped', async (t) => {
      const { port, heard, server } = await start(t, { timeouts: { sendMs: 300 } });
      let count = 0;
      heard.on('request', () => count++);
      open(t, port, at('/large').repeat(4000));
      await closeOf((await once(server, 'connection'))[0]);
      await sleep(200);
      assert.equal(count, 1);
    });

    test('a head that drips has headMs, however long idleMs is', async (t) => {
      const { port } = await start(t, { timeouts: { idleMs: 600_000, headMs: 300 } });
      const client = open(t, port, 'GET /');
      const drip = setInterval(() => client.write('a'), 50);
      t.after(() => clearInterval(drip));
      assert.match(await readAll(client), /^HTTP\/1.1 408 /);
    });

    if (streams) {
      test('an answer that moves outlives idleMs, though its upload is open and quiet', async (t) => {
        const { port } = await start(t, { timeouts: { idleMs: 500 } });
        const wire = `${at('/ticks', post('Content-Length: 9'))}x`;
        const { messages } = parseAll(await readAll(open(t, port, wire)));
        assert.deepEqual(messages.map(bodyText), ['part..........']);
      });
    }

    test('a request that crosses the shutdown is answered, on a new or an idle connection', async (t) => {
      const { port, close, server } = await start(t);
      const clients = [open(t, port, '')];
      await once(server, 'connection');
      clients.push(open(t, port, get()));
      const wires = Promise.all(clients.map(readAll));
      await answerTo(clients[1]);
      close();
      for (const client of clients) client.write(post('Content-Length: 0'));
      const stays = (wire) => parseAll(wire).messages.map(({ keepAlive }) => keepAlive);
      assert.deepEqual((await wires).map(stays), [[false], [true, false]]);
    });

    test('shutdown ends, though an idle client never closes its side', async (t) => {
      const { port, close, sockets } = await start(t, { drainMs: Infinity });
      await once(open(t, port, get(), { allowHalfOpen: true }), 'data');
      close();
      await closeOf([...sockets][0]);
    });

    test('an option that is undefined keeps its default', async (t) => {
      const options = { clock: undefined, timeouts: { lingerMs: undefined } };
      const { port, server } = await start(t, options);
      open(t, port, get('Connection: close'), { allowHalfOpen: true });
      await closeOf((await once(server, 'connection'))[0]);
    });

    test('shutdown aborts what is left after drainMs', async (t) => {
      const { port, close, heard } = await start(t, { drainMs: 300 });
      const path = streams ? '/quiet' : '/poll';
      const client = open(t, port, at(path));
      const wire = readAll(client);
      await handlerWaits(path, client, heard);
      const left = streams && once(heard, 'left');
      close();
      assert.deepEqual(parseAll(await wire).messages, []);
      await left;
    });

    test("it takes the connection's limits, and its own failure goes through onRefusal", async (t) => {
      const onRefusal = ({ head }) => ({ headers: { 'Access-Control-Allow-Origin': head.path } });
      const { port } = await start(t, { maxBodyBytes: 1, onRefusal });
      const { messages } = parseAll(await exchange(port, at('/throw') + post('Content-Length: 2')));
      assert.deepEqual(
        messages.map(({ status, headers }) => [status, headers.get('Access-Control-Allow-Origin')]),
        [
          [isProxy ? 502 : 500, '/throw'],
          [413, '/'],
        ],
      );
    });

    test('an onRefusal that fails leaves the plain answer', async (t) => {
      for (const onRefusal of [
        assert.fail,
        async () => assert.fail(),
        () => 1,
        () => ({ headers: { A: '\n' } }),
      ]) {
        const wire = await exchange((await start(t, { onRefusal })).port, at('/throw'));
        assert.match(wire, /^HTTP\/1.1 50[02] .*(Error|Gateway)\n$/s);
      }
    });

    test('its timer reads the clock that it was given', async (t) => {
      const client = open(t, (await start(t, { clock: () => performance.now() })).port, '');
      await sleep(600);
      assert.match(await readAll(client.end(get())), /^HTTP\/1.1 200/);
    });

    if (!isProxy) {
      test("a handler learns its client's address", async (t) => {
        const { messages } = parseAll(await exchange((await start(t)).port, at('/address')));
        assert.deepEqual(messages.map(bodyText), ['127.0.0.1']);
      });
    }
  });
}

test('a handler that first pulls a body after requestMs leaves the client its full time', async (t) => {
  async function onHead(_, body) {
    await sleep(1200);
    for await (const piece of body) return { body: piece };
  }
  const { port } = await listen(t, createHttpServer(app, { onHead, timeouts: { requestMs: 900 } }));
  const client = open(
    t,
    port,
    post('Expect: 100-continue', 'Content-Length: 2', 'Connection: close'),
  );
  const wire = readAll(client);
  await sleep(400, await once(client, 'data'));
  client.write('hi');
  assert.match(await wire, /^HTTP\/1.1 100 .* 200 .*hi$/s);
});

test('a handler that pauses between the pieces of an upload is not taken for a late client', async (t) => {
  async function countSlowly(body, path) {
    let [size, count] = [0, 0];
    await sleep(100);
    for await (const piece of body) {
      size += piece.length;
      if (path === `/${++count}`) await sleep(900);
    }
    return `${size}`;
  }
  const options = { timeouts: { idleMs: 400 } };
  const onHead = async ({ path }, body) => ({ body: await countSlowly(body, path) });
  const handler = async ({ url, body }) => new Response(await countSlowly(body, url.slice(-2)));
  const servers = [
    createHttpServer(app, { ...options, onHead }),
    createServer((socket) => attach(socket, (wire) => serveFetch(handler, wire, options))),
  ];
  const upload = post('Content-Length: 1000000') + 'x'.repeat(1e6);
  for (const server of servers) {
    const { port } = await listen(t, server);
    const send = (path) => once(open(t, port, at(path, upload)), 'data');
    for (const wire of await Promise.all(['/1', '/2', '/3', '/4'].map(send)))
      assert.match(`${wire}`, /^HTTP\/1.1 200 .*1000000$/s);
  }
});

test('shutdown aborts a tunnel after drainMs', async (t) => {
  const server = createHttpServer(app, { drainMs: 200 });
  const upgrade = at('/upgrade', get('Connection: Upgrade', 'Upgrade: echo'));
  const client = open(t, (await listen(t, server)).port, upgrade);
  await once(client, 'data');
  await Promise.all([closeOf(client), new Promise((resolve) => server.close(resolve))]);
  assert.equal(client.errored?.code, 'ECONNRESET');
});
