// Closes each Node example on a queue of clients, and prints the status line that each of them got.
import { once } from 'node:events';
import { connect } from 'node:net';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { createSafeServer } from '../../docs/examples/safe-server.ts';

const streaming = createHttpServer(() => ({}));
const lines = [];
for (const { server, close } of [
  createSafeServer(() => ({})),
  { server: streaming, close: () => streaming.close() },
]) {
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const clients = [0, 1, 2].map(() => connect(server.address().port, '127.0.0.1'));
  for (const client of clients) client.write('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
  close();
  for (const [answer] of await Promise.all(clients.map((client) => once(client, 'data'))))
    lines.push(`${answer}`.slice(0, 12));
}
console.log(JSON.stringify(lines));
