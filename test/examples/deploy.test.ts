// A shutdown on a busy machine, in each server example on Node.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { test } from 'node:test';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { bodyText, get, post } from '../support/decode.ts';
import { captureLog, EXAMPLES } from '../support/example-servers.ts';
import { exchange, listen } from '../support/loopback.ts';
import { readAll } from '../support/sockets.ts';
import { parseAll } from '../support/streams.ts';

console.error = () => {};

const testIf = (applies, ...given) => applies && test(...given);
const POST = `${post('Content-Length: 2')}hi`;
const block = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
const answersOn = async (socket) =>
  parseAll(await readAll(socket)).messages.map(({ status, keepAlive }) => [status, keepAlive]);

for (const [name, create] of Object.entries(EXAMPLES)) {
  async function start(t, options = {}) {
    const example = await create(t, options);
    const port = await example.listen(t);
    function open() {
      const socket = connect(port, '127.0.0.1').on('error', () => {});
      t.after(() => socket.destroy());
      return socket;
    }
    /** A connection that the server has accepted and served. */
    async function openIdle() {
      const socket = open();
      socket.write(get());
      let wire = '';
      while (parseAll(wire).messages.length === 0) wire += await once(socket, 'data');
      return socket;
    }
    return { ...example, open, openIdle };
  }

  // The Fetch servers close their listener at once.
  const empties = name !== 'node-fetch-server.ts';

  testIf(empties, `${name} answers the connections that wait to be accepted`, async (t) => {
    const { open, close } = await start(t);
    const clients = Array.from({ length: 100 }, open);
    const answers = clients.map(answersOn);
    for (const client of clients) client.write(POST);
    // By the next tick the system has queued them, and the loop has not turned.
    await new Promise(process.nextTick);
    close();
    // A second signal must not cut that short.
    close();
    assert.deepEqual(await Promise.all(answers), Array(100).fill([[200, false]]));
  });

  test(`${name} stops listening, though a new client comes at every turn`, async (t) => {
    const { open, close } = await start(t);
    let [isRefused, turns] = [false, 0];
    close();
    for (; !isRefused && turns < 20_000; turns++) {
      const socket = open().on('connect', () => socket.end());
      socket.on('error', ({ code }) => (isRefused ||= code === 'ECONNREFUSED'));
      await nextTurn();
    }
    assert.deepEqual([isRefused, turns > 100], [true, empties]);
  });

  testIf(empties, `${name} serves no new client until it has stopped listening`, async (t) => {
    const { open, close, server, heard } = await start(t);
    const wasListening = [];
    heard.on('request', () => wasListening.push(server.listening));
    close();
    const answers = [];
    for (let count = 0; count < 20 && server.listening; count++) {
      const client = open();
      answers.push(answersOn(client));
      await new Promise((resolve) => client.write(POST, resolve));
    }
    await Promise.all(answers);
    assert.deepEqual([...new Set(wasListening)], [false]);
  });

  testIf(empties, `${name} answers clients that leave no lull`, async (t) => {
    const { open, close, server } = await start(t, { drainMs: 60_000 });
    const answers = [];
    // One comes at every fourth turn, however slow the machine is.
    for (close(); server.listening; await nextTurn().then(nextTurn).then(nextTurn).then(nextTurn)) {
      const client = open();
      answers.push(answersOn(client));
      client.write(POST);
    }
    assert.ok(answers.length < 500, `${answers.length} were held`);
    for (const got of await Promise.all(answers.slice(0, -1)))
      assert.deepEqual(got, [[200, false]]);
  });

  testIf(empties, `${name} leaves most of drainMs to a flood that it has held`, async (t) => {
    const { open, close, server } = await start(t, { drainMs: 2000 });
    const answers = [];
    for (close(); server.listening; await nextTurn()) {
      const client = open();
      answers.push(answersOn(client));
      client.write(POST);
      block(10);
    }
    assert.deepEqual(await answers[0], [[200, false]]);
  });

  testIf(empties, `${name} serves no held client after drainMs`, async (t) => {
    const { open, close, server } = await start(t, { drainMs: 400 });
    const clients = [open(), open(), open()];
    const wires = Promise.all(clients.map(readAll));
    let served = 0;
    server.on('connection', () => block(++served && 400));
    await new Promise(process.nextTick);
    close();
    await wires;
    assert.equal(served, 1);
  });

  testIf(empties, `${name} serves as before when it listens again`, async (t) => {
    for (const overlaps of [false, true]) {
      const { close, server } = await create(t, { drainMs: 100 });
      const closed = once(server, 'close');
      server.listen(0, '127.0.0.1');
      if (overlaps) close();
      await once(server, 'listening');
      close();
      await closed;
      await sleep(150);
      const { port } = await listen(t, server);
      const { messages } = parseAll(await exchange(port, get() + get()));
      assert.deepEqual(messages.map(bodyText), ['part', 'part']);
    }
  });

  test(`${name} counts drainMs from the close, also for a late client`, async (t) => {
    const { open, close } = await start(t, { drainMs: 0, timeouts: { graceMs: Infinity } });
    const clients = Array.from({ length: 20 }, open);
    const wires = Promise.all(clients.map(readAll));
    for (const client of clients) client.write(get().replace('/', '/poll'));
    await new Promise(process.nextTick);
    close();
    assert.deepEqual(await wires, Array(20).fill(''));
  });

  testIf(empties, `${name} drops an old client at drainMs, though it listens again`, async (t) => {
    const { open, close, server, heard } = await start(t, { drainMs: 300 });
    const client = open();
    client.write(get().replace('/', '/poll'));
    await once(heard, 'request');
    close();
    while (server.listening) await nextTurn();
    server.listen(0, '127.0.0.1');
    assert.equal(await readAll(client), '');
  });

  test(`${name} reads what has come before it blames a client, after a blocked loop`, async (t) => {
    for (const timeouts of [{ graceMs: 400 }, { keepAliveMs: 600 }]) {
      const { openIdle, close } = await start(t, { timeouts });
      const client = await openIdle();
      const answers = answersOn(client);
      // The timers come next after this phase of the loop.
      await nextTurn();
      if (timeouts.graceMs) close();
      client.write(post('Content-Length: 0', 'Connection: close'));
      block(700);
      assert.deepEqual(await answers, [[200, false]]);
    }
  });

  test(`${name} takes a drainMs that no timer can hold for no limit`, async (t) => {
    const { open, close, heard } = await start(t, { drainMs: Number.MAX_SAFE_INTEGER });
    const client = open();
    const wire = readAll(client);
    client.write(get().replace('/', '/slow'));
    await once(heard, 'request');
    close();
    assert.deepEqual(parseAll(await wire).messages.map(bodyText), ['part']);
  });

  testIf(
    name !== 'safe-server.ts',
    `${name} tells of an upload that passes its limit after the answer has begun`,
    async (t) => {
      const log = captureLog(t);
      const { open } = await start(t, { maxBodyBytes: 5 });
      for (const last of ['5\r\nhello\r\n', '']) {
        const client = open();
        const wire = readAll(client);
        client.write(`${post('Transfer-Encoding: chunked').replace('/', '/echo')}2\r\nhi\r\n`);
        await once(client, 'data');
        // A client that only leaves is not worth a line.
        if (last) client.write(last);
        else client.end();
        await wire;
      }
      assert.equal(log.length, 1, log.join());
      assert.match(log[0], /maxBodyBytes/);
    },
  );

  test(`${name} keeps a limit and a timeout that its options inherit`, async (t) => {
    const inherited = { maxBodyBytes: 1, timeouts: Object.create({ headMs: 50 }) };
    const { open } = await start(t, Object.create(inherited));
    for (const [wire, status] of [
      [POST, 413],
      ['GET /', 408],
    ]) {
      const client = open();
      client.write(wire);
      assert.deepEqual(await answersOn(client), [[status, false]]);
    }
  });
}

test('node-server.ts closes, though drainMs ends just as an answer does', async (t) => {
  async function handler() {
    const answered = sleep(1);
    server.close();
    await answered;
    return {};
  }
  const server = createHttpServer(handler, { drainMs: 0 });
  const { port } = await listen(t, server);
  const closed = once(server, 'connection').then(([socket]) => once(socket, 'close'));
  const [wire] = await Promise.all([exchange(port, get(), { end: false }), closed]);
  assert.match(wire, /^HTTP\/1.1 200 /);
});

test('the examples close under a CommonJS test that has faked setTimeout', () => {
  const program = `require('node:test').mock.timers.enable({ apis: ['setTimeout'] });
    const safe = require('./docs/examples/safe-server.ts').createSafeServer(() => ({}));
    const other = require('./docs/examples/node-server.ts').createHttpServer(() => ({}));
    safe.server.listen(0, '127.0.0.1', () => safe.close().then(() => console.log('closed')));
    other.listen(0, '127.0.0.1', () => other.close(() => console.log('closed')));`;
  const args = ['--no-warnings', '--require', 'tsx/cjs', '-e', program];
  assert.equal(`${execFileSync(process.execPath, args, { timeout: 20_000 })}`, 'closed\nclosed\n');
});
