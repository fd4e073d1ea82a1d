import { listen } from '../../docs/examples/deno-server.ts';
import { announce } from './announce.ts';
import { app, ON_SOCKETS } from './contenders.ts';

const [name] = Deno.args;
if (name in ON_SOCKETS) announce(listen(0, ON_SOCKETS[name]));
else Deno.serve({ hostname: '127.0.0.1', port: 0, onListen: (at) => announce(at.port) }, app.fetch);
