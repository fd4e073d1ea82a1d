// The manual's TLS recipe, and the streaming example behind TLS, on each runtime that has node:tls.
import assert from 'node:assert/strict';
import { execFileSync } from 'node:child_process';
import { once } from 'node:events';
import { test } from 'node:test';
import tls from 'node:tls';
import { get } from '../support/decode.ts';
import { programsOf } from '../support/manual.ts';
import { readAll } from '../support/sockets.ts';
import { parseAll } from '../support/streams.ts';
import { bundle, bunOf, here, installed, launch, needs, temporaryFile } from './launch.ts';

const NEW_KEYS = 'req -x509 -newkey rsa:2048 -nodes -subj /CN=a.test -keyout - -out -';
const LARGE = 2 ** 22;
const recipe = programsOf('docs/server.md').find(({ code }) => code.includes('SafeTls')).code;
const programFor = (pem) => `${recipe}
  import { createHttpServer } from './node-server.ts';
  const keys = { key: ${JSON.stringify(pem)}, cert: ${JSON.stringify(pem)} };
  const handler = ({ path }) => ({ body: new Uint8Array(Number(path.slice(1))) });
  const safe = createSafeTlsServer(handler, keys);
  const inner = createHttpServer(handler);
  const other = tls.createServer(keys, (socket) => inner.emit('connection', socket));
  process.once('SIGTERM', () => safe.close().then(() => process.exit(0)));
  safe.server.listen(0, '127.0.0.1', () =>
    other.listen(0, '127.0.0.1', () => console.log(safe.server.address().port + ' ' + other.address().port)));`;

for (const [name, command, flags = []] of [
  ['this Node', process.execPath],
  ['the newest Node', installed('node')],
  ['Deno', installed('deno'), ['run', '--no-lock', '--allow-net=127.0.0.1']],
  ['Bun', bunOf('bun')],
  ['Bun 1.3', bunOf('bun-1.3')],
]) {
  test(
    `${name} gives a second answer, and a large one, over TLS`,
    needs(command, name),
    async (t) => {
      const pem = execFileSync('openssl', NEW_KEYS.split(' '), { encoding: 'utf8', stdio: 'pipe' });
      const stdin = {
        contents: programFor(pem),
        loader: 'ts',
        resolveDir: here('../../docs/examples'),
      };
      const file = temporaryFile(t, 'tls.mjs', await bundle(null, { stdin, platform: 'node' }));
      const { line, child } = await launch(t, command, [...flags, file]);
      for (const port of line.split(' ')) {
        const socket = tls.connect({ port, host: '127.0.0.1', rejectUnauthorized: false });
        const wire = readAll(socket.setTimeout(10_000, () => socket.destroy()));
        socket.write(get().replace('/', '/1'));
        await once(socket, 'data');
        socket.write(get().replace('/', `/${LARGE}`) + get('Connection: close').replace('/', '/2'));
        const sizes = parseAll(await wire).messages.map(({ body }) => body.length);
        assert.deepEqual(sizes, [1, LARGE, 2]);
      }
      child.kill('SIGTERM');
      assert.deepEqual(await once(child, 'exit'), [0, null]);
    },
  );
}
