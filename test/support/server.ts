import { ServerConnection } from 'h1codec';
import { bytes, drain, text } from './decode.ts';

export function fed(wire, options) {
  const server = new ServerConnection(options);
  server.push(bytes(wire));
  return server;
}

/** With the head of its first request pulled. */
export function opened(wire, options) {
  const server = fed(wire, options);
  server.next();
  return server;
}

export const sent = (connection) =>
  drain(() => connection.takeOutput())
    .map(text)
    .join('');
