// A Fetch handler on Deno.listen. Copy this file, fetch-socket.ts and fetch-app.ts.
// Run: deno run --allow-net=127.0.0.1 docs/examples/deno-server.ts [port]
import { app } from './fetch-app.ts';
import { onSignal, type Peer, Peers, serveFetch, type Wire } from './fetch-socket.ts';

// Not `conn.readable`: it closes the whole socket at EOF, which loses a half-closed client's answers.
async function attach(
  conn: Deno.TcpConn,
  accept: (wire: Wire) => Peer,
  peers: Peers,
): Promise<void> {
  let isOpen = true;
  const close = (): void => {
    if (isOpen) conn.close();
    isOpen = false;
    peers.delete(peer);
  };
  const peer = accept({
    remoteAddr: conn.remoteAddr,
    async write(bytes): Promise<void> {
      // A write may take only part of a buffer.
      let sent = await conn.write(bytes);
      while (sent < bytes.length) sent += await conn.write(bytes.subarray(sent));
    },
    shutdown: () => void conn.closeWrite().catch(close),
    close,
    // Deno's own sockets cannot send a reset. Where that matters, run node-fetch-server.ts on Deno.
    reset: close,
  });
  peers.add(peer);
  const buffer = new Uint8Array(64 * 1024);
  try {
    conn.setNoDelay(true);
    for (let count = await conn.read(buffer); count !== null; count = await conn.read(buffer)) {
      await peer.push(buffer.subarray(0, count));
    }
    peer.end();
  } catch (error) {
    peer.abort(error);
    close();
  }
}

/** Returns the port. Once `closing` aborts, it stops listening, and shuts the connections down. */
export function listen(port: number, accept: (wire: Wire) => Peer, closing?: AbortSignal): number {
  let isListening = true;
  const peers = new Peers(closing, () => {
    isListening = false;
    listener.close();
  });
  const listener = Deno.listen({ hostname: '127.0.0.1', port });
  void (async () => {
    while (isListening) {
      try {
        void attach(await listener.accept(), accept, peers);
      } catch (error) {
        // A peer that resets while it waits to be accepted fails only that one call.
        if (!isListening || error instanceof Deno.errors.NotConnected) continue;
        console.error(error);
        await new Promise((resolve) => setTimeout(resolve, 100));
      }
    }
  })();
  return listener.addr.port;
}

if (import.meta.main) {
  const port = listen(Number(Deno.args[0] ?? 8080), (wire) => serveFetch(app, wire), onSignal());
  console.log(`http://127.0.0.1:${port}/`);
}
