// A strict server for the audit to try, with quirks to order.
import { createServer } from 'node:net';
import { parseRequest } from 'h1codec';
import { bytes, text } from './byte-strings.ts';
import { listen } from './loopback.ts';

export const answer = (status, fields = '') =>
  `HTTP/1.1 ${status} \r\n${fields}Content-Length: 0\r\n\r\n`;
export const CLOSE = 'Connection: close\r\n';

/**
 * `mend` rewrites the input before it is parsed. `respond` answers a request, and `refuse` a fault.
 * Each returns the input to go on with, or nothing to read no more.
 */
export async function serveWith(t, quirks = {}) {
  const { mend = String, respond = respondPlainly, refuse = refusePlainly } = quirks;
  const server = createServer({ noDelay: true }, (socket) => {
    let input = '';
    socket.on('error', () => {});
    socket.on('data', (data) => {
      if (input !== undefined) input += text(data);
      while (input) {
        const mended = mend(input);
        const { kind, message, consumed, error, needs } = parseRequest(bytes(mended));
        if (needs === 'body' && /\nExpect:.*\r\n\r\n$/s.test(mended) && !quirks.ignoresExpect)
          socket.write('HTTP/1.1 100 \r\n\r\n');
        if (kind === 'incomplete') return;
        if (error) input = refuse(socket, mended);
        else input = respond(socket, message, mended.slice(consumed));
      }
    });
  });
  const { url, sockets } = await listen(t, server);
  return { url: `${url}/users`, server, sockets };
}

export function respondPlainly(socket, { path, target, keepAlive }, rest) {
  if (target.includes('#')) return refusePlainly(socket);
  socket.write(answer(path === '/users' ? 201 : 404));
  return keepAlive ? rest : void socket.end();
}

export const refusePlainly = (socket) => void socket.end(answer(400, CLOSE));
