// A server that is fit for a network, in one file. It takes whole requests and gives whole answers.
import { createServer, type Server, type Socket } from 'node:net';
import { type HttpRequest, type ResponseInput, ServerConnection, textResponse } from 'h1codec';

export type Handler = (request: HttpRequest) => ResponseInput | Promise<ResponseInput>;

const SLICE_BYTES = 64 * 1024;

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
    send();
    const request = socket.writableNeedDrain ? null : connection.nextRequest();
    if (request) answer(request).then(step);
    send();
    const isBusy = connection.state === 'answering' || socket.writableNeedDrain;
    if (isBusy && connection.buffered > 64 * 1024) socket.pause();
    else socket.resume();
  }

  let rest: Uint8Array | null = null;
  let sentAt = Date.now();
  function send(): void {
    while (!socket.writableNeedDrain) {
      const out = rest ?? connection.takeOutput();
      if (out === null) break;
      socket.write(out.subarray(0, SLICE_BYTES));
      rest = out.length > SLICE_BYTES ? out.subarray(SLICE_BYTES) : null;
      sentAt = Date.now();
    }
    const isOver = connection.state === 'closed' || connection.state === 'switched';
    if (isOver && !socket.writableNeedDrain) socket.end();
  }

  async function answer(request: HttpRequest): Promise<void> {
    try {
      connection.respond(await handler(request));
    } catch (error) {
      console.error(error);
      connection.respond(textResponse('Internal Server Error\n', { status: 500 }));
    }
  }

  const timer = setInterval(checkTime, Math.min(1000, idleMs / 4));
  function checkTime(): void {
    if (Date.now() < sentAt + idleMs) return;
    if (socket.writableLength > 0 || socket.writableEnded) socket.destroy();
    else if (Date.now() >= connection.deadline) connection.timeOut();
    step();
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
