import { once } from 'node:events';
import { mkdtempSync, rmSync } from 'node:fs';
import net from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import tls from 'node:tls';
import { listen } from './loopback.ts';

// A shared key spares a certificate.
const psk = Buffer.alloc(32, 7);
export const TLS = { ciphers: 'PSK', maxVersion: 'TLSv1.2' };
export const TLS_SERVER = { ...TLS, pskCallback: () => psk };
export const TLS_CLIENT = {
  ...TLS,
  pskCallback: () => ({ psk, identity: 'a' }),
  checkServerIdentity() {},
};

/** Each serves `server` on its kind of socket until the test ends, and returns a way to connect. */
export const SOCKET_KINDS = {
  async TCP(t, server) {
    const { port } = await listen(t, server);
    return () => net.connect(port, '127.0.0.1');
  },
  async Unix(t, server) {
    const folder = mkdtempSync(join(tmpdir(), 'h1codec-'));
    const path = join(folder, 'socket');
    await once(server.listen(path), 'listening');
    t.after(() => {
      server.close();
      rmSync(folder, { recursive: true, force: true });
    });
    return () => net.connect(path);
  },
  async TLS(t, server) {
    const { port } = await listen(
      t,
      tls.createServer(TLS_SERVER, (socket) => server.emit('connection', socket)),
    );
    return () => tls.connect({ port, host: '127.0.0.1', ...TLS_CLIENT });
  },
};

/** All that comes until the socket closes, however it does. */
export function readAll(socket) {
  let wire = '';
  socket.on('error', () => {});
  socket.on('data', (data) => {
    wire += data.toString('latin1');
  });
  return new Promise((resolve) => socket.on('close', () => resolve(wire)));
}
