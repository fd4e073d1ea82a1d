// One of the two servers. It reports its port to its parent, and stops when that is gone.
import { createServer } from 'node:http';
import type { AddressInfo } from 'node:net';
import { createHttpServer } from '../../docs/examples/node-server.ts';

const body = 'Hello, World!';
const headers = { 'Content-Type': 'text/plain', Connection: 'keep-alive' };
const nodeHeaders = { ...headers, 'Content-Length': body.length };

const server =
  process.argv[2] === 'h1codec'
    ? createHttpServer(() => ({ headers, body }))
    : createServer((_, response) => {
        response.sendDate = false;
        response.writeHead(200, nodeHeaders).end(body);
      });
server.listen(0, '127.0.0.1', () => process.send?.((server.address() as AddressInfo).port));
process.on('disconnect', () => process.exit());
