// A Fetch handler on Deno.listen. Copy this file and fetch-socket.ts.
// Run: deno run --allow-net=127.0.0.1 docs/examples/deno-server.ts [port]
import { app } from './fetch-app.ts';
import { type Peer, serveFetch, type Wire } from './fetch-socket.ts';

// Not `conn.readable`: it closes the whole socket at EOF, which loses a half-closed client's answers.
async function attach(conn: Deno.TcpConn, accept: (wire: Wire) => Peer): Promise<void> {
  let isOpen = true;
  const close = (): void => {
    if (isOpen) conn.close();
    isOpen = false;
  };
  const peer = accept({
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

/** Returns the port. */
export function listen(port: number, accept: (wire: Wire) => Peer): number {
  const listener = Deno.listen({ hostname: '127.0.0.1', port });
  void (async () => {
    for await (const conn of listener) void attach(conn, accept);
  })();
  return listener.addr.port;
}

if (import.meta.main) {
  const port = listen(Number(Deno.args[0] ?? 8080), (wire) => serveFetch(app, wire));
  console.log(`http://127.0.0.1:${port}/`);
}
