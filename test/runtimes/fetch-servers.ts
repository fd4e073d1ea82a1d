import assert from 'node:assert/strict';
import { once } from 'node:events';
import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { bodyText, get, post } from '../support/decode.ts';
import { exchange } from '../support/loopback.ts';
import { soak } from '../support/soak.ts';
import { parseAll } from '../support/streams.ts';

/** Resolves with all that came, and the code of the error that ended it, if one did. */
async function readToEnd(socket) {
  let wire = '';
  socket.on('data', (data) => {
    wire += data.toString('latin1');
  });
  const error = await once(socket.resume(), 'end').then(
    () => null,
    ({ code }) => code,
  );
  socket.destroy();
  return { wire, error };
}

function open(port, wire) {
  const socket = connect({ port, host: '127.0.0.1', allowHalfOpen: true }).pause();
  socket.on('error', () => {}).write(wire);
  return socket;
}

/** The client writes it all, for longer than a fixed linger would last, before it reads. */
export async function checkRefusedUpload(port) {
  const socket = open(port, post(`Content-Length: ${40 * 2 ** 20}`));
  for (let count = 0; count < 40; count++) {
    assert.ifError(await new Promise((resolve) => socket.write(Buffer.alloc(2 ** 20), resolve)));
    await sleep(90);
  }
  assert.match((await readToEnd(socket)).wire, /^HTTP\/1.1 413 .*\r\nDate: /s);
}

/** Against fetch-server-under-test.ts. */
export async function checkTimersAndEndings(port, canReset) {
  const to = (path) => get().replace('/', path);
  async function drip() {
    const socket = open(port, 'GET /');
    const timer = setInterval(() => socket.write('a'), 100);
    const { wire } = await readToEnd(socket);
    clearInterval(timer);
    assert.match(wire, /^HTTP\/1.1 408 /);
  }
  async function failedStream() {
    const { wire, error } = await readToEnd(open(port, 'GET /fail HTTP/1.0\r\n\r\n'));
    assert.deepEqual([wire.slice(-4), error], ['part', canReset ? 'ECONNRESET' : null]);
  }
  async function leaveEndlessStream() {
    const socket = open(port, to('/endless')).resume();
    await sleep(300);
    socket.destroy();
  }
  const { leave } = await soak(port);
  const deaf = open(port, to('/endless'));
  const neverClosing = open(port, '\0');
  await Promise.all([
    drip(),
    failedStream(),
    leaveEndlessStream(),
    readToEnd(open(port, '')).then((end) => assert.deepEqual(end, { wire: '', error: null })),
    exchange(port, to('/slow')).then((wire) => assert.match(wire, /^HTTP\/1.1 200 .*late$/s)),
  ]);

  // Only the connection that asks may be left.
  let count = '';
  for (let tries = 0; tries < 50 && count !== '1'; tries++) {
    await sleep(200);
    count = (await exchange(port, to('/open'))).split('\r\n').at(-1);
  }
  leave();
  for (const socket of [deaf, neverClosing]) socket.destroy();
  assert.equal(count, '1');
}

/** Against fetch-server-under-test.ts, which it ends. */
export async function checkLeavingAndAborting(port, child) {
  const to = (path) => get().replace('/', path);
  const ask = async (path) => (await exchange(port, to(path))).split('\r\n').at(-1);
  assert.equal(await ask('/address'), '127.0.0.1');
  const leavers = [open(port, to('/poll')), open(port, to('/events')).resume()];
  await sleep(200);
  for (const socket of leavers) socket.destroy();
  await sleep(1500);
  assert.equal(await ask('/heard'), '2');

  const events = readToEnd(open(port, to('/events')));
  const crossing = open(port, '');
  await sleep(200);
  const exited = once(child, 'exit');
  child.kill('SIGTERM');
  await sleep(200);
  crossing.write(get());
  assert.match((await readToEnd(crossing)).wire, /Connection: close\r\n.*hi$/s);
  assert.equal(parseAll((await events).wire).error.code, 'truncated');
  assert.deepEqual(await exited, [0, null]);
}

/** After SIGTERM, an idle connection closes, an open request is answered, and the process ends. */
export async function checkDraining(port, child) {
  const idle = readToEnd(open(port, ''));
  const busy = open(port, `${post('Content-Length: 2').replace('/', '/echo')}h`);
  await sleep(200);
  const exited = once(child, 'exit');
  child.kill('SIGTERM');
  assert.deepEqual(await idle, { wire: '', error: null });
  busy.write(`i${get()}${get()}`);
  const { messages } = parseAll((await readToEnd(busy)).wire);
  // A streamed echo had begun without saying close, and so one more request is answered.
  const closing = messages.findIndex(({ keepAlive }) => !keepAlive);
  assert.ok(closing <= 1 && closing === messages.length - 1);
  assert.deepEqual([bodyText(messages[0]), await exited], ['hi', [0, null]]);
}

/** Against a patient fetch-server-under-test.ts, which it ends. */
export async function checkDeploy(port, child) {
  const request = `${post('Content-Length: 2')}hi`;
  const idle = open(port, '');
  await Promise.all([
    once(child.stdout.resume(), 'data'),
    exchange(port, get().replace('/', '/deploy')),
  ]);
  idle.write(request);
  const { wire, error } = await readToEnd(idle);
  assert.equal(error ?? wire.slice(0, 12), 'HTTP/1.1 200');
}
