import { listen } from '../../docs/examples/bun-server.ts';
import { announce } from './announce.ts';
import { app, ON_SOCKETS } from './contenders.ts';

const name = Bun.argv[2];
if (name in ON_SOCKETS) announce(listen(0, ON_SOCKETS[name]));
else announce(Number(Bun.serve({ hostname: '127.0.0.1', port: 0, fetch: app.fetch }).port));
