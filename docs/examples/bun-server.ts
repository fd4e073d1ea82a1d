// A server on Bun.listen.
// Run: bun docs/examples/bun-server.ts [port]
import type { Socket } from 'bun';
import { respondWith } from 'h1codec/web';
import { app } from './fetch-app.ts';

const IDLE_SECONDS = 30;
const LINGER_MS = 2000;

interface Connection {
  readonly input: WritableStreamDefaultWriter<Uint8Array>;
  /** Set while a write waits for room. */
  onDrain?: () => void;
}

const ignore = (): void => {};

/** A write may take only part of a buffer, and Bun keeps none of the rest. */
async function writeAll(socket: Socket<Connection>, bytes: Uint8Array): Promise<void> {
  for (let sent = 0; ; ) {
    const count = socket.write(bytes.subarray(sent));
    if (count < 0) throw new Error('the socket is closed');
    socket.timeout(IDLE_SECONDS);
    sent += count;
    if (sent === bytes.length) return;
    await new Promise<void>((resolve) => {
      socket.data.onDrain = resolve;
    });
  }
}

async function serve(socket: Socket<Connection>): Promise<void> {
  const { readable, writable } = respondWith(app, { onError: console.error });
  socket.data = { input: writable.getWriter() };
  socket.timeout(IDLE_SECONDS);
  try {
    await readable.pipeTo(new WritableStream({ write: (bytes) => writeAll(socket, bytes) }));
    // Closing at once, with input unread, could wipe out the last answer (RFC 9112 §9.6).
    socket.shutdown();
    setTimeout(() => socket.close(), LINGER_MS);
  } catch {
    socket.terminate();
  }
}

const listener = Bun.listen<Connection>({
  hostname: '127.0.0.1',
  port: Number(Bun.argv[2] ?? 8080),
  allowHalfOpen: true,
  socket: {
    open: (socket) => void serve(socket),
    data(socket, bytes): void {
      socket.timeout(IDLE_SECONDS);
      socket.pause();
      socket.data.input.write(bytes).then(() => socket.resume(), ignore);
    },
    drain: (socket) => socket.data.onDrain?.(),
    end: (socket) => void socket.data.input.close().catch(ignore),
    timeout: (socket) => socket.terminate(),
    close(socket): void {
      socket.data.input.abort(new Error('the socket is closed')).catch(ignore);
      socket.data.onDrain?.();
    },
  },
});
console.log(`http://127.0.0.1:${listener.port}/`);
