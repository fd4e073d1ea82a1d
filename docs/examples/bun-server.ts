// A Fetch handler on Bun.listen. Copy this file, fetch-socket.ts and fetch-app.ts.
// Run: bun docs/examples/bun-server.ts [port]
import type { Socket } from 'bun';
import { app } from './fetch-app.ts';
import { onSignal, type Peer, Peers, serveFetch, type Wire } from './fetch-socket.ts';

interface Attached {
  readonly peer: Peer;
  /** Set while a write waits for room. */
  onDrain?: () => void;
}

/** A write may take only part of a buffer, and Bun keeps none of the rest. */
function writeAll(socket: Socket<Attached>, bytes: Uint8Array): void | Promise<void> {
  const count = socket.write(bytes);
  if (count < 0) throw new Error('the socket is closed');
  if (count === bytes.length) return;
  const drained = new Promise<void>((resolve) => {
    socket.data.onDrain = resolve;
  });
  return drained.then(() => writeAll(socket, bytes.subarray(count)));
}

/** Returns the port. Once `closing` aborts, it stops listening, and shuts the connections down. */
export function listen(port: number, accept: (wire: Wire) => Peer, closing?: AbortSignal): number {
  const peers = new Peers(closing, () => listener.stop());
  const listener = Bun.listen<Attached>({
    hostname: '127.0.0.1',
    port,
    // A client may close its side and still wait for its answers.
    allowHalfOpen: true,
    socket: {
      open(socket): void {
        socket.setNoDelay(true);
        const peer = accept({
          remoteAddr: { hostname: socket.remoteAddress, port: socket.remotePort },
          write: (bytes) => writeAll(socket, bytes),
          shutdown: () => socket.shutdown(),
          close: () => socket.close(),
          reset: () => socket.terminate(),
        });
        socket.data = { peer };
        peers.add(peer);
      },
      data(socket, bytes): void {
        const full = socket.data.peer.push(bytes);
        if (!full) return;
        socket.pause();
        full.then(() => socket.resume());
      },
      drain: (socket) => socket.data.onDrain?.(),
      end: (socket) => socket.data.peer.end(),
      close(socket, error): void {
        peers.delete(socket.data.peer);
        socket.data.peer.abort(error);
      },
    },
  });
  return listener.port;
}

if (import.meta.main) {
  const port = listen(Number(Bun.argv[2] ?? 8080), (wire) => serveFetch(app, wire), onSignal());
  console.log(`http://127.0.0.1:${port}/`);
}
