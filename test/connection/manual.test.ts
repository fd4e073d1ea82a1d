import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { createInterface } from 'node:readline';
import { test } from 'node:test';
import { CLIENT, On, Phase, SERVER } from '../../src/connection/phases.ts';
import { curl } from '../support/loopback.ts';

const read = (page) => readFileSync(`docs/${page}.md`, 'utf8');
const nameOf = (names, id) => names[id].replace(/^./, (first) => first.toLowerCase());

test("the manual's tables are those of the code", () => {
  for (const phases of [SERVER, CLIENT]) {
    const rows = Object.entries(phases).map(([phase, row]) => {
      const cells = Object.entries(row).map(([event, next]) =>
        next === Number(phase)
          ? nameOf(On, event)
          : `${nameOf(On, event)} → ${nameOf(Phase, next)}`,
      );
      return `| \`${nameOf(Phase, phase)}\` | ${cells.join(', ')} |`;
    });
    for (const row of rows) assert.ok(read('connections').includes(row), row);
  }
});

/** Runs a block of the manual on another port, and returns the lines that it prints. */
function run(t, code, port) {
  const source = code
    .replaceAll('8080', port)
    .replace(/^createServer/m, 'const server = createServer');
  const tell = port === 0 ? "server.on('listening', () => console.log(server.address().port))" : '';
  const child = spawn(process.execPath, ['--input-type=module', '--eval', source + tell], {
    timeout: 30_000,
  });
  t.after(() => child.kill());
  return createInterface(child.stdout);
}

const blocksOf = (page) =>
  Array.from(read(page).matchAll(/^```ts\n(.*?)^```/gms), ([, code]) => code);

test("the manual's servers and client work as they stand, in under 25 lines each", async (t) => {
  const [[plain, uploading], [client]] = [blocksOf('server'), blocksOf('connections')];
  for (const code of [plain, uploading, client]) assert.ok(code.trim().split('\n').length < 25);

  const [port] = await once(run(t, plain, 0), 'line');
  assert.match(
    await curl(`http://127.0.0.1:${port}/a`),
    /^HTTP\/1.1 200 .*Date: .*You asked for \/a\n$/s,
  );
  const lines = [];
  for await (const line of run(t, client, port)) if (line) lines.push(line);
  assert.deepEqual(lines, ['200 You asked for /a', '200 You asked for /b']);

  const url = `http://127.0.0.1:${(await once(run(t, uploading, 0), 'line'))[0]}`;
  const expecting = ['-H', 'Expect: 100-continue', '-d', 'hello', url];
  assert.match(await curl('-X', 'PUT', ...expecting), /^HTTP\/1.1 100 .*Got 5 bytes\n$/s);
  assert.match(await curl(...expecting), /^HTTP\/1.1 405 /);
});

test("the manual's Fetch server works as it stands", async (t) => {
  const code = blocksOf('web')[0].replace(': Request', '');
  const url = `http://127.0.0.1:${(await once(run(t, code, 0), 'line'))[0]}/a`;
  assert.ok((await curl(url)).endsWith(`\r\n\r\nYou asked for ${url}`));
});
