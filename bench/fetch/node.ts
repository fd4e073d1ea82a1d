import { serve } from '@hono/node-server';
import { listen } from '../../docs/examples/node-fetch-server.ts';
import { announce } from './announce.ts';
import { app, ON_SOCKETS } from './contenders.ts';

const name = process.argv[2];
if (name in ON_SOCKETS) announce(await listen(0, ON_SOCKETS[name]));
else {
  const overrideGlobalObjects = name === '@hono/node-server';
  const options = { fetch: app.fetch, hostname: '127.0.0.1', port: 0, overrideGlobalObjects };
  serve(options, ({ port }) => announce(port));
}
