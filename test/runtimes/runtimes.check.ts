import assert from 'node:assert/strict';
import { randomBytes } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { connect } from 'node:net';
import { describe, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { app } from '../../docs/examples/node-app.ts';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { createCodingOrigin } from '../support/coding-origin.ts';
import { bodyText, bytes, decodeReads, get, post, responses } from '../support/decode.ts';
import { exchange, listen } from '../support/loopback.ts';
import { parseAll } from '../support/streams.ts';
import {
  checkDeploy,
  checkDraining,
  checkLeavingAndAborting,
  checkRefusedUpload,
  checkTimersAndEndings,
} from './fetch-servers.ts';
import {
  bundle,
  bunOf,
  findChromium,
  firstLineOf,
  here,
  installed,
  launch,
  needs,
} from './launch.ts';
import { openPage, serveWorker } from './sandboxes.ts';

const CAFE = 'caf\xc3\xa9';
const HELLO = 'Hello from h1codec\n';
const cases = JSON.parse(readFileSync(here('../decode/cases.json'), 'utf8')).length;
const WITHOUT_BUFFER = { cases, failures: [], hasBuffer: false };
const example = (name) => here(`../../docs/examples/${name}`);

async function checkServer(url) {
  const { port } = new URL(url);
  assert.equal(await (await fetch(url)).text(), HELLO);
  const halfClosed = parseAll(await exchange(port, `${get()}${get()}\0`)).messages;
  assert.deepEqual(
    halfClosed.map(({ status }) => status),
    [200, 200, 400],
  );
  assert.deepEqual(
    parseAll(await exchange(port, get().repeat(3))).messages.map(bodyText),
    Array(3).fill(HELLO),
  );
  assert.equal((await fetch(url, { headers: { A: 'x'.repeat(100_000) } })).status, 431);

  // The client reads late, so that the server's writes are taken only in part.
  const payload = randomBytes(12 * 2 ** 20);
  const socket = connect(port, '127.0.0.1').pause();
  socket.write(
    post(`Content-Length: ${payload.length}`, 'Connection: close').replace('/', '/echo'),
  );
  socket.write(payload);
  await sleep(500);
  const [echo] = decodeReads(responses, await socket.toArray()).messages;
  assert.ok(payload.equals(echo.body));

  const dropped = connect(port, '127.0.0.1');
  dropped.write(`${post('Content-Length: 9').replace('/', '/echo')}part`);
  await sleep(100);
  dropped.resetAndDestroy();
  await sleep(100);
  assert.equal(await (await fetch(url)).text(), HELLO);
}

const DENO_FLAGS = [
  'run',
  '--no-lock',
  '--allow-net=127.0.0.1',
  `--allow-read=${example('')},${here('')}`,
];
const NODE_SERVERS = ['node-fetch-server.ts', 'node-app.ts'];

const RUNTIMES = [
  ['this Node', process.execPath, ['--import', 'tsx'], NODE_SERVERS],
  ['the newest Node', installed('node'), [], NODE_SERVERS],
  ['Deno', installed('deno'), DENO_FLAGS, ['deno-server.ts', 'node-fetch-server.ts']],
  ['Bun', bunOf('bun'), ['--no-install'], ['bun-server.ts']],
  ['Bun 1.3', bunOf('bun-1.3'), ['--no-install'], ['bun-server.ts']],
];

// Much of their time is spent waiting for a timeout.
describe('the runtimes that have sockets', { concurrency: 2 }, () => {
  for (const [name, command, flags, servers] of RUNTIMES) {
    const start = (t, ...args) => firstLineOf(t, command, [...flags, ...args]);

    test(`${name} passes the wire cases and the Fetch checks`, needs(command, name), async (t) => {
      const { url } = await listen(t, createCodingOrigin());
      const result = JSON.parse(await start(t, here('print-portable.ts'), url));
      assert.deepEqual([result.cases, result.failures], [cases, []]);
    });

    test(
      `${name} answers the queue of a Node example that closes`,
      needs(command, name),
      async (t) => {
        for (const kind of ['safe', 'streaming']) {
          const port = await start(t, here('close-on-queue.ts'), kind);
          const wires = [false, true, false, true].map((end) => exchange(port, get(), { end }));
          for (const wire of await Promise.all(wires)) assert.match(wire, /^HTTP\/1.1 200 /, kind);
        }
      },
    );

    for (const server of servers.filter((file) => file !== 'node-app.ts')) {
      test(
        `${name} reads what has come before it ends a grace, in ${server}`,
        needs(command, name),
        async (t) => {
          const args = [...flags, here('fetch-server-under-test.ts'), server, 'patient'];
          const { line, child } = await launch(t, command, args);
          await checkDeploy(Number(line), child);
        },
      );
    }

    for (const server of servers) {
      test(`${name} runs ${server} for real clients`, needs(command, name), async (t) => {
        const { line: url, child } = await launch(t, command, [...flags, example(server), '0']);
        await checkServer(url);
        const checks = [checkRefusedUpload(new URL(url).port)];
        if (server !== 'node-app.ts') {
          const other = await launch(t, command, [
            ...flags,
            here('fetch-server-under-test.ts'),
            server,
          ]);
          const port = Number(other.line);
          const timers = checkTimersAndEndings(port, server !== 'deno-server.ts');
          checks.push(timers.then(() => checkLeavingAndAborting(port, other.child)));
        }
        await Promise.all(checks);
        await checkDraining(new URL(url).port, child);
      });
    }
  }
});

test(
  'workerd passes the wire cases and the Fetch checks, and speaks HTTP over connect()',
  needs(installed('workerd'), 'workerd'),
  async (t) => {
    const showFields = ({ headers }) => ({
      headers: { 'Content-Disposition': `inline; filename="${CAFE}"`, 'Keep-Alive': 'timeout=9' },
      body: bytes(JSON.stringify(['cookie', 'te', 'keep-alive'].map((name) => headers.get(name)))),
    });
    const routes = (request) => (request.path === '/fields' ? showFields : app)(request);
    const origin = await listen(t, createHttpServer(routes));
    const script = await bundle('worker-under-test.ts');
    const url = await serveWorker(t, script, `127.0.0.1:${origin.port}`);

    const coding = await listen(t, createCodingOrigin());
    assert.deepEqual(await (await fetch(`${url}/?portable=${coding.url}`)).json(), WITHOUT_BUFFER);
    assert.equal(await (await fetch(url)).text(), HELLO);
    const body = 'upload '.repeat(50_000);
    assert.equal(await (await fetch(`${url}/echo`, { method: 'POST', body })).text(), body);
    assert.match(await (await fetch(`${url}/events`)).text(), /tick 1.*tick 3/s);

    for (const cookie of [`n=${CAFE}`, 'n=5\xe2\x82\xac']) {
      const fields = [`Cookie: ${cookie}`, 'TE: trailers', 'Keep-Alive: 9', 'Connection: close'];
      const wire = await exchange(new URL(url).port, get(...fields).replace('/', '/fields'), {
        end: false,
      });
      const [answer] = parseAll(wire).messages;
      assert.deepEqual(
        [JSON.parse(bodyText(answer)), answer.headers.get('content-disposition')],
        [[cookie, null, null], `inline; filename="${CAFE}"`],
      );
    }
    for (const [query, words] of [
      ['fail=head&recipe=worker', /Bad Gateway/],
      ['fail=body&recipe=worker', /Bad Gateway/],
      ['fail=head&recipe=send', /the value of "a"/],
      ['fail=body&recipe=send', /midway/],
      ['fail=signal&recipe=send', /timeout/],
      ['fail=signal&recipe=worker', /Bad Gateway/],
    ]) {
      const answer = await fetch(`${url}/?${query}`, { signal: AbortSignal.timeout(3000) });
      assert.match(await answer.text(), words);
      await sleep(300);
      assert.deepEqual(
        [query, [...origin.sockets].filter((socket) => !socket.closed)],
        [query, []],
      );
    }
  },
);

test(
  'Chromium passes the wire cases, and uses the example server',
  needs(findChromium(), 'Chromium'),
  async (t) => {
    const { url } = await listen(t, createHttpServer(app));
    const page = await openPage(t);
    await page.goto(`${url}/page`);
    await page.getByText('tick 3').waitFor();
    assert.deepEqual(await page.locator('li').allTextContents(), ['tick 1', 'tick 2', 'tick 3']);

    await page.addScriptTag({
      content: await bundle('portable.ts', { format: 'iife', globalName: 'portable' }),
    });
    assert.deepEqual(await page.evaluate('portable.runPortableChecks()'), WITHOUT_BUFFER);

    await page.fill('input', 'Zoë & co');
    await Promise.all([page.waitForURL('**/form'), page.click('button')]);
    assert.deepEqual(JSON.parse(await page.locator('pre').textContent()), { name: 'Zoë & co' });
  },
);
