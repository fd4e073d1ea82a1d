// Prints the port of a Node example, blocks while its clients queue up, and then closes it.
import process from 'node:process';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { createSafeServer } from '../../docs/examples/safe-server.ts';

const handler = async () => ({});
const safe = process.argv[2] === 'safe' ? createSafeServer(handler) : null;
const server = safe?.server ?? createHttpServer(handler);
server.listen(0, '127.0.0.1', () => {
  console.log(`${server.address().port}`);
  Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, 1000);
  if (safe) safe.close();
  else server.close();
});
