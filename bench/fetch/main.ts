import assert from 'node:assert/strict';
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { formatRatio, printTable } from '../report.ts';
import { compareServers, hasWrk } from '../wrk.ts';

const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));
const installed = (name: string): string => here(`../../test/runtimes/node_modules/.bin/${name}`);

const OURS = ['FetchConnection', 'respondWith', 'bare loop'];
const ADAPTERS = ['@hono/node-server, globals kept', '@hono/node-server'];
const DENO = [installed('deno'), 'run', '--no-lock', '--allow-net=127.0.0.1', '--allow-env'];
const RUNTIMES: readonly (readonly [name: string, command: string[], peers: string[]])[] = [
  ['Node', [process.execPath, '--import', 'tsx', here('node.ts')], ADAPTERS],
  ['Deno', [...DENO, here('deno.ts')], ['Deno.serve']],
  ['Bun', [installed('bun'), '--no-install', here('bun.ts')], ['Bun.serve']],
];

async function measure(runtime: string, [file, ...args]: string[], names: string[]): Promise<void> {
  const children = names.map((name) =>
    spawn(file, [...args, name], { stdio: ['pipe', 'pipe', 'inherit'] }),
  );
  try {
    const ports = await Promise.all(children.map((c) => once(createInterface(c.stdout), 'line')));
    const urls = ports.map(([port]) => `http://127.0.0.1:${port}/users/7`);
    for (const url of urls) assert.equal(await (await fetch(url)).text(), '{"id":"7"}');
    printTable(`A Hono JSON route on ${runtime}, under wrk -t1 -c32 on loopback`, [
      ['', 'requests a second', "FetchConnection's speed against it"],
      ...compareServers(urls).map(({ rate, ratio }, at) => [names[at], rate, formatRatio(ratio)]),
    ]);
  } finally {
    for (const child of children) child.stdin.end();
  }
}

if (hasWrk()) {
  for (const [name, command, peers] of RUNTIMES) await measure(name, command, [...OURS, ...peers]);
}
