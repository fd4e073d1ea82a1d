import { execFile } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { promisify } from 'node:util';
import { bytes } from './byte-strings.ts';

/** Listens on loopback until the test ends. */
export async function listen(t, server) {
  const sockets = new Set();
  server.on('connection', (socket) => sockets.add(socket));
  await once(server.listen(0, '127.0.0.1'), 'listening');
  t.after(() => {
    for (const socket of sockets) socket.destroy();
    server.close();
  });
  const { port } = server.address();
  return { port, url: `http://127.0.0.1:${port}`, sockets };
}

/** Sends the bytes, closes our side unless told not to, and returns all that comes back. */
export async function exchange(port, wire, { end = true } = {}) {
  const socket = connect(port, '127.0.0.1');
  socket[end ? 'end' : 'write'](typeof wire === 'string' ? bytes(wire) : wire);
  return Buffer.concat(await socket.toArray()).toString('latin1');
}

export async function curl(...args) {
  const { stdout } = await promisify(execFile)('curl', [
    '-sSi',
    '--noproxy',
    '*',
    '-m',
    '20',
    ...args,
  ]);
  return stdout;
}
