// A Fetch handler on node:net. Copy this file and fetch-socket.ts.
// Run: npx tsx docs/examples/node-fetch-server.ts [port]
import { once } from 'node:events';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { app } from './fetch-app.ts';
import { type Peer, serveFetch, type Wire } from './fetch-socket.ts';

// Not Duplex.toWeb: its streams leak a closed connection, or lose a half-closed one's answers.
function attach(socket: Socket, accept: (wire: Wire) => Peer): void {
  let onFlushed: (() => void) | undefined;
  const noteFlush = (): void => {
    if (socket.writableLength === 0) onFlushed?.();
  };
  const peer = accept({
    write(bytes): void | Promise<void> {
      onFlushed = undefined;
      socket.write(bytes, noteFlush);
      if (socket.writableLength === 0) return;
      return new Promise((resolve) => {
        onFlushed = resolve;
      });
    },
    shutdown: () => socket.end(),
    close: () => socket.destroySoon(),
    reset: () => socket.destroyed || socket.resetAndDestroy(),
  });
  socket.on('data', (bytes) => {
    const full = peer.push(bytes);
    if (!full) return;
    socket.pause();
    full.then(() => socket.resume());
  });
  socket.on('end', () => peer.end());
  socket.on('error', (error) => peer.abort(error));
  socket.on('close', () => peer.abort());
}

/** Returns the port. */
export async function listen(port: number, accept: (wire: Wire) => Peer): Promise<number> {
  // A client may close its side and still wait for its answers.
  const settings = { allowHalfOpen: true, noDelay: true };
  const server = createServer(settings, (socket) => attach(socket, accept));
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  const port = await listen(Number(process.argv[2] ?? 8080), (wire) => serveFetch(app, wire));
  console.log(`http://127.0.0.1:${port}/`);
}
