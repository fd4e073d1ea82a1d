// A server on Deno.listen.
// Run: deno run --allow-net=127.0.0.1 docs/examples/deno-server.ts [port]
import { respondWith } from 'h1codec/web';
import { app } from './fetch-app.ts';

const IDLE_MS = 30_000;
const LINGER_MS = 2000;

// `conn.readable` closes the whole socket at EOF, which loses the answers of a client that only
// half-closed. These two streams keep the directions apart.
function streamsOf(
  conn: Deno.Conn,
  onActivity: () => void,
): ReadableWritablePair<Uint8Array, Uint8Array> {
  const buffer = new Uint8Array(64 * 1024);
  const readable = new ReadableStream<Uint8Array>({
    async pull(controller): Promise<void> {
      const count = await conn.read(buffer);
      onActivity();
      if (count === null) controller.close();
      else controller.enqueue(buffer.slice(0, count));
    },
  });
  const writable = new WritableStream<Uint8Array>({
    async write(bytes): Promise<void> {
      // A write may take only part of a buffer.
      for (let sent = 0; sent < bytes.length; onActivity())
        sent += await conn.write(bytes.subarray(sent));
    },
    close: () => conn.closeWrite(),
  });
  return { readable, writable };
}

async function serve(conn: Deno.TcpConn): Promise<void> {
  let isOpen = true;
  let timer: ReturnType<typeof setTimeout> | undefined;
  const close = (): void => {
    if (isOpen) conn.close();
    isOpen = false;
  };
  let isAnswering = true;
  const closeAfter = (milliseconds: number): void => {
    clearTimeout(timer);
    timer = setTimeout(close, milliseconds);
  };
  const { readable, writable } = streamsOf(conn, () => isAnswering && closeAfter(IDLE_MS));
  closeAfter(IDLE_MS);
  try {
    conn.setNoDelay(true);
    await readable.pipeThrough(respondWith(app, { onError: console.error })).pipeTo(writable);
    // Closing at once, with input unread, could wipe out the last answer (RFC 9112 §9.6).
    closeAfter(LINGER_MS);
  } catch {
    closeAfter(0);
  }
  isAnswering = false;
}

const listener = Deno.listen({ hostname: '127.0.0.1', port: Number(Deno.args[0] ?? 8080) });
console.log(`http://127.0.0.1:${listener.addr.port}/`);
for await (const conn of listener) void serve(conn);
