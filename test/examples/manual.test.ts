// The programs of the README and the guides, run as they stand but on a free port.
import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpSync, mkdirSync, mkdtempSync, rmSync, symlinkSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join, resolve } from 'node:path';
import { text } from 'node:stream/consumers';
import { after, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import tls from 'node:tls';
import { pathToFileURL } from 'node:url';
import { get } from '../support/decode.ts';
import { curl, listen } from '../support/loopback.ts';
import { programsOf } from '../support/manual.ts';
import { readAll, TLS_CLIENT, TLS_SERVER } from '../support/sockets.ts';
import { parseAll } from '../support/streams.ts';

const folder = mkdtempSync(join(tmpdir(), 'h1codec-manual-'));
after(() => rmSync(folder, { recursive: true }));
cpSync('docs/examples', folder, { recursive: true, filter: (path) => !path.endsWith('.json') });
writeFileSync(join(folder, 'package.json'), '{ "type": "module" }');
mkdirSync(join(folder, 'node_modules'));
symlinkSync(resolve('.'), join(folder, 'node_modules/h1codec'));
symlinkSync(resolve('node_modules/fast-check'), join(folder, 'node_modules/fast-check'));

const typeScriptOf = (page) =>
  programsOf(page)
    .filter(({ language }) => language === 'ts')
    .map(({ code }) => code);
const [plain, waiting, safe, withTls, echo, streaming] = typeScriptOf('docs/server.md');
const [oneRequest, twoRequests, , retrying] = typeScriptOf('docs/client.md');

let count = 0;
function save(code) {
  const name = `block-${count++}.ts`;
  writeFileSync(join(folder, name), code);
  return join(folder, name);
}

function start(t, code) {
  const { NODE_TEST_CONTEXT, ...env } = process.env;
  const child = spawn(process.execPath, ['--import', 'tsx', save(code)], { env, timeout: 60_000 });
  t.after(() => child.kill('SIGKILL'));
  return child;
}

async function finish(t, code, port) {
  const child = start(t, code.replaceAll('8080', port));
  const [out, errors, [status]] = await Promise.all([
    text(child.stdout),
    text(child.stderr),
    once(child, 'exit'),
  ]);
  assert.equal(status, 0, out + errors);
  return out;
}

async function serve(t, code, place = "0, '127.0.0.1'") {
  const tell = 'function () { console.log(this.address().port ?? 0); }';
  const child = start(t, code.replace("8080, '127.0.0.1'", `${place}, ${tell}`));
  const port = Number(await once(child.stdout, 'data'));
  return { child, port, url: `http://127.0.0.1:${port}` };
}

test("the README's server is the guide's first, and both clients can talk to it", async (t) => {
  assert.deepEqual(typeScriptOf('README.md'), [plain]);
  const { port, url } = await serve(t, plain);
  assert.match(await curl(`${url}/a`), /^HTTP\/1.1 200 .*Date: .*You asked for \/a\n$/s);
  assert.equal(await finish(t, oneRequest, port), '200 You asked for /hello\n\n');
  const both = await finish(t, twoRequests, port);
  assert.equal(both, '200 You asked for /a\n\n200 You asked for /b\n\n');
});

test('the first server, the echo server and the first client are under 25 lines each', () => {
  for (const code of [plain, echo, oneRequest])
    assert.ok(code.trim().split('\n').length < 25, code);
});

test('the server that awaits answers a client that pipelines and half-closes', async (t) => {
  const client = connect((await serve(t, waiting)).port, '127.0.0.1');
  client.end(`${get()}${get()}\0`);
  const statuses = parseAll(await readAll(client)).messages.map(({ status }) => status);
  assert.deepEqual(statuses, [200, 200, 400]);
});

test('the safe server answers, and ends at SIGTERM though a client is idle', async (t) => {
  const { child, port, url } = await serve(t, safe);
  const idle = readAll(connect(port, '127.0.0.1'));
  assert.match(await curl('-d', 'hi', `${url}/a`), /"path":"\/a","text":"hi","from":"127.0.0.1"}$/);
  child.kill('SIGTERM');
  assert.deepEqual([await once(child, 'exit'), await idle], [[0, null], '']);
});

test('the safe server on TLS closes only after its open request and its handshakes', async () => {
  const { createSafeTlsServer } = await import(pathToFileURL(save(withTls)));
  let isAnswered = false;
  async function handler() {
    isAnswered = await sleep(300, true);
    return { body: 'hi' };
  }
  const { server, close } = createSafeTlsServer(handler, { ...TLS_SERVER, handshakeTimeout: 1000 });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [busy, late, silent] = [0, 1, 2].map(() => connect(server.address().port, '127.0.0.1'));
  const secure = (socket) => tls.connect({ socket, ...TLS_CLIENT });
  const answer = readAll(secure(busy).end(get()));
  await once(server, 'secureConnection');
  await sleep(50);
  const others = [readAll(secure(late).end(get())), readAll(silent)];
  await close();
  assert.deepEqual([isAnswered, await others[1]], [true, '']);
  for (const wire of [answer, others[0]]) assert.match(await wire, /Connection: close\r\n\r\nhi$/);
});

test('the safe server on TLS takes its queue, and ends a silent handshake at drainMs', async () => {
  const { createSafeTlsServer } = await import(pathToFileURL(save(withTls)));
  const keys = { ...TLS_SERVER, handshakeTimeout: 2 ** 30 };
  const { server, close } = createSafeTlsServer(() => ({ body: 'hi' }), keys, { drainMs: 1500 });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const [silent, ...queued] = [0, 1, 2, 3].map(() => connect(server.address().port, '127.0.0.1'));
  const wires = queued.map((socket) => readAll(tls.connect({ socket, ...TLS_CLIENT }).end(get())));
  await new Promise(process.nextTick);
  await Promise.all([readAll(silent), close(), close()]);
  for (const wire of wires) assert.match(await wire, /Connection: close\r\n\r\nhi$/);
});

test('the echo server invites an upload, or refuses it at its head', async (t) => {
  const expecting = ['-H', 'Expect: 100-continue', '-d', 'hello', (await serve(t, echo)).url];
  assert.match(await curl('-X', 'PUT', ...expecting), /^HTTP\/1.1 100 .* 200 .*\r\n\r\nhello$/s);
  assert.match(await curl(...expecting), /^HTTP\/1.1 405 /);
});

test('the streaming server invites and counts a PUT, and streams any other answer', async (t) => {
  const { url } = await serve(t, streaming);
  const put = await curl('-X', 'PUT', '-H', 'Expect: 100-continue', '-d', 'hello', url);
  assert.match(put, /^HTTP\/1.1 100 .* 200 .*5 bytes$/s);
  assert.match(await curl(url), /^HTTP\/1.1 200 .*chunked.*one two$/s);
});

test('the client asks again if the server has closed or reset an idle connection', async (t) => {
  const endings = ['end', 'resetAndDestroy'];
  const server = createServer((socket) =>
    socket.once('data', () => {
      socket.write('HTTP/1.1 200 OK\r\nContent-Length: 1\r\n\r\na');
      socket.once('data', () => socket[endings.shift()]());
    }),
  );
  const use = `for (const _ of 'abc') for await (const piece of (await get('/')).body) process.stdout.write(piece);
    client.close();`;
  assert.equal(await finish(t, retrying + use, (await listen(t, server)).port), 'aaa');
  assert.deepEqual(endings, []);
});

test('the client opens a new connection if a 408 has been waiting on the first', async (t) => {
  const greetings = ['HTTP/1.1 408 Request Time-out\r\nConnection: close\r\n\r\n'];
  const server = createServer((socket) => {
    if (greetings.length > 0) socket.end(greetings.shift());
    else socket.once('data', () => socket.end('HTTP/1.1 204 \r\n\r\n'));
  });
  const use = `await new Promise((resolve) => setTimeout(resolve, 300));
    console.log((await get('/')).status);`;
  assert.equal(await finish(t, retrying + use, (await listen(t, server)).port), '204\n');
});

test('the Fetch server answers, and on a Unix socket it ends a stream that fails', async (t) => {
  const [code] = typeScriptOf('docs/web.md');
  const { url } = await serve(t, code);
  assert.ok((await curl(`${url}/a`)).endsWith(`\r\n\r\nYou asked for ${url}/a`));

  const stream = 'new ReadableStream({ start: (to) => void setTimeout(() => to.error(1), 50) })';
  const path = join(folder, 'socket');
  await serve(t, code.replace(/`You asked.*`/, stream), JSON.stringify(path));
  const client = connect(path);
  client.write(get());
  assert.equal(parseAll(await readAll(client)).error.code, 'truncated');
});

test('the tests of the testing guide pass', async (t) => {
  const outputs = await Promise.all(typeScriptOf('docs/testing.md').map((code) => finish(t, code)));
  assert.deepEqual(outputs.join('').match(/pass \d+/g), ['pass 1', 'pass 2', 'pass 2', 'pass 1']);
});

test('the scripts of the fuzzing guide reach a JSON route, and find a fault in it', async (t) => {
  const [valid, invalid] = typeScriptOf('docs/fuzzing.md');
  let status = 201;
  let users = 0;
  const server = http.createServer(async (request, response) => {
    try {
      if ('name' in JSON.parse((await text(request)) || '{}')) users++;
      response.writeHead(status).end();
    } catch {
      response.writeHead(400).end();
    }
  });
  const { port } = await listen(t, server);
  await finish(t, valid, port);
  // A connection that stays open carries two.
  assert.ok(users > 200 && users <= 400, `${users}`);
  await finish(t, invalid, port);
  status = 500;
  await assert.rejects(finish(t, valid, port), /got 500/);
});

test('an example runs when it is started through a symbolic link', async (t) => {
  const link = join(folder, 'link');
  symlinkSync(resolve('docs/examples'), link);
  for (const name of [
    'node-app',
    'node-websocket',
    'node-proxy',
    'node-fetch-server',
    'server-harness',
  ]) {
    const args = ['--import', 'tsx', join(link, `${name}.ts`), '0', '0'];
    const child = spawn(process.execPath, args, { timeout: 60_000 });
    t.after(() => child.kill('SIGKILL'));
    const [said] = await Promise.race([once(child.stdout, 'data'), once(child, 'close')]);
    assert.match(`${said}`, /127\.0\.0\.1|understood/, name);
  }
});
