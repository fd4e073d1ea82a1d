// A server that is fit for a network, in one file. It takes whole requests and gives whole answers.
import { createServer, type Server, type Socket } from 'node:net';
import { type HttpRequest, type ResponseInput, ServerConnection, textResponse } from 'h1codec';

export type Handler = (request: HttpRequest) => ResponseInput | Promise<ResponseInput>;

/** Call `server.listen` to start. `close` resolves once the open requests have been answered. */
export function createSafeServer(handler: Handler, idleMs = 30_000) {
  const open = new Set<() => void>();
  const server: Server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    const shutDown = serve(socket, handler, idleMs);
    open.add(shutDown);
    socket.on('close', () => open.delete(shutDown));
  });
  function close(): Promise<void> {
    for (const shutDown of open) shutDown();
    return new Promise((resolve) => server.close(() => resolve()));
  }
  return { server, close };
}

/** Serves one socket, and returns the function that shuts it down. */
function serve(socket: Socket, handler: Handler, idleMs: number): () => void {
  const connection = new ServerConnection({
    clock: Date.now,
    timeouts: { idleMs },
    onRefusal: ({ status, error }) => console.error(`refused with ${status}`, error?.message ?? ''),
  });

  function step(): void {
    const request = socket.writableNeedDrain ? null : connection.nextRequest();
    if (request) answer(request).then(step);
    for (let out = connection.takeOutput(); out; out = connection.takeOutput()) socket.write(out);
    if (connection.state === 'closed') socket.end();
    const isBusy = connection.state === 'answering' || socket.writableNeedDrain;
    if (isBusy && connection.buffered > 64 * 1024) socket.pause();
    else socket.resume();
  }

  async function answer(request: HttpRequest): Promise<void> {
    try {
      connection.respond(await handler(request));
    } catch (error) {
      console.error(error);
      connection.respond(textResponse('Internal Server Error\n', { status: 500 }));
    }
  }

  let sent = 0;
  let movedAt = Date.now();
  const timer = setInterval(checkTimes, Math.min(1000, idleMs / 4));
  function checkTimes(): void {
    const now = Date.now();
    if (now >= connection.deadline) connection.timeOut();
    step();
    // The connection cannot see a peer that leaves its answer unread, or never closes its side.
    const isWaiting = socket.writableLength > 0 || socket.writableEnded;
    if (!isWaiting || socket.bytesWritten - socket.writableLength > sent) movedAt = now;
    sent = socket.bytesWritten - socket.writableLength;
    if (now - movedAt > idleMs) socket.destroy();
  }

  socket.on('data', (bytes) => connection.push(bytes)).on('end', () => connection.end());
  socket.on('data', step).on('end', step).on('drain', step);
  socket.on('error', () => {}).on('close', () => connection.abort());
  socket.on('close', () => clearInterval(timer));
  return () => {
    connection.shutDown();
    step();
  };
}
