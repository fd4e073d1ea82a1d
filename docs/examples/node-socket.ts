// What node-server.ts and node-proxy.ts both do with a socket.
import type { Socket } from 'node:net';
import type { ClientConnection, ServerConnection } from 'h1codec';

/** While nobody pulls from a connection, its socket is paused once this many bytes wait. */
export const MAX_WAITING_BYTES = 64 * 1024;
const LINGER_MS = 2000;
const MOST_LINGERS = 15;

/** Sends what is ready, and then closes or resets the socket if the connection is over. */
export function flush(connection: ServerConnection | ClientConnection, socket: Socket): void {
  for (let out = connection.takeOutput(); out; out = connection.takeOutput()) {
    if (socket.writable) socket.write(out);
  }
  if (!socket.writable) return;
  if (connection.state === 'broken')
    socket.write('', () => socket.destroyed || socket.resetAndDestroy());
  else if (connection.state === 'closed') {
    // Closing with unread input makes TCP send a reset, which can wipe out the last answer before the
    // peer reads it. So close our side only, and read on for as long as an upload goes on.
    socket.resume().end(() => linger(socket, MOST_LINGERS));
  }
}

function linger(socket: Socket, times: number): void {
  const before = socket.bytesRead;
  setTimeout(() => {
    if (socket.bytesRead > before && times > 1) linger(socket, times - 1);
    else socket.destroy();
  }, LINGER_MS).unref();
}
