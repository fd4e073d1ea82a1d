import { parseResponse } from 'h1codec';
import { FetchConnection } from 'h1codec/web';
import { bytes, text } from './byte-strings.ts';

/** A FetchConnection whose transport records what it is told. `ended` gives 'close' or 'reset'. */
export function connectFetch(handler, options, write = () => {}) {
  const peer = { writes: [], endings: [] };
  peer.ended = new Promise((resolve) => {
    const end = (how) => () => resolve(peer.endings.push(how) && how);
    const transport = {
      write: (out) => peer.writes.push(out) && write(out),
      close: end('close'),
      reset: end('reset'),
    };
    peer.connection = new FetchConnection(handler, transport, options);
  });
  peer.send = (wire) => peer.connection.push(bytes(wire));
  peer.wire = () => peer.writes.map(text).join('');
  return peer;
}

/** One request, a half-close, and all that comes back. */
export async function ask(handler, wire = 'GET / HTTP/1.1\r\nHost: a.test\r\n\r\n') {
  const errors = [];
  const peer = connectFetch(handler, { onError: (error) => errors.push(error) });
  peer.send(wire);
  peer.connection.end();
  const ending = await peer.ended;
  const all = peer.wire().replace('HTTP/1.1 100 Continue\r\n\r\n', '');
  const { message } = parseResponse(bytes(all), { method: wire.split(' ')[0], eof: true });
  return { ...message, writes: peer.writes.length, ending, errors };
}
