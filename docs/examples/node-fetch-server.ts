// A Fetch handler on node:net. Copy this file, fetch-socket.ts and fetch-app.ts.
// Run: node --import tsx docs/examples/node-fetch-server.ts [port]
import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import process from 'node:process';
import { pathToFileURL } from 'node:url';
import { app } from './fetch-app.ts';
import { onSignal, type Peer, Peers, serveFetch, type Wire } from './fetch-socket.ts';

// Not Duplex.toWeb: its streams leak a closed connection, or lose a half-closed one's answers.
export function attach(socket: Socket, accept: (wire: Wire) => Peer): Peer {
  let onFlushed: (() => void) | undefined;
  const noteFlush = (): void => {
    if (socket.writableLength === 0) onFlushed?.();
  };
  const peer = accept({
    remoteAddr: { hostname: socket.remoteAddress, port: socket.remotePort },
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
    reset(): void {
      try {
        if (!socket.destroyed) socket.resetAndDestroy();
      } catch {
        // Only TCP has a reset. A TLS or Unix socket throws.
        socket.destroy();
      }
    },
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
  // A client may close its side and still wait for its answers.
  socket.allowHalfOpen = true;
  return peer;
}

/** Returns the port. Once `closing` aborts, it stops listening, and shuts the connections down. */
export async function listen(
  port: number,
  accept: (wire: Wire) => Peer,
  closing?: AbortSignal,
): Promise<number> {
  // An early signal must find it listening.
  const peers = new Peers(closing, () => setImmediate(() => server.close()));
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    const peer = attach(socket, accept);
    peers.add(peer);
    socket.on('close', () => peers.delete(peer));
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');
  return (server.address() as AddressInfo).port;
}

/** Whether the program was started with this module, also through a symbolic link. */
function isMain({ url, main }: { url: string; main?: boolean }): boolean {
  const [, script = ''] = process.argv;
  const isAt = (path: string): boolean => pathToFileURL(path).href === url;
  return main ?? (isAt(script) || (existsSync(script) && isAt(realpathSync(script))));
}

if (isMain(import.meta)) {
  const port = await listen(
    Number(process.argv[2] ?? 8080),
    (wire) => serveFetch(app, wire),
    onSignal(),
  );
  console.log(`http://127.0.0.1:${port}/`);
}
