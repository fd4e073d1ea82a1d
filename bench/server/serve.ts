// One of the servers. It reports its port to its parent, and stops when that is gone.
import { createServer } from 'node:http';
import { type AddressInfo, createServer as createNetServer, type Server } from 'node:net';
import { createHttpServer } from '../../docs/examples/node-server.ts';

const body = 'Hello, World!';
const headers = { 'Content-Type': 'text/plain', Connection: 'keep-alive' };

/** The ceiling: it parses nothing. Every request of a connection is as long as its first. */
function createCeiling(): Server {
  const date = new Date().toUTCString();
  const head = `Content-Type: text/plain\r\nConnection: keep-alive\r\nDate: ${date}\r\nContent-Length: ${body.length}`;
  const answer = `HTTP/1.1 200 OK\r\n${head}\r\n\r\n${body}`;
  const answers = Array.from({ length: 65 }, (_, count) => Buffer.from(answer.repeat(count)));
  return createNetServer({ noDelay: true }, (socket) => {
    let size = 0;
    socket.on('error', () => {});
    socket.on('data', (bytes) => {
      size ||= bytes.indexOf('\r\n\r\n') + 4;
      socket.write(answers[bytes.length / size]);
    });
  });
}

const SERVERS: Record<string, () => Server> = {
  h1codec: () => createHttpServer(() => ({ headers, body })),
  'node:http': () => {
    const withLength = { ...headers, 'Content-Length': body.length };
    return createServer((_, response) => response.writeHead(200, withLength).end(body));
  },
  ceiling: createCeiling,
};

const server = SERVERS[process.argv[2]]();
server.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
