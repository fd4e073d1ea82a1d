import assert from 'node:assert/strict';
import { execFileSync, fork, spawnSync } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import { summarize } from '../measure.ts';
import { formatFigure, formatRatio, printTable } from '../report.ts';

const ROUNDS = 11;
const here = (path: string): string => fileURLToPath(new URL(path, import.meta.url));

async function start(name: string): Promise<number> {
  const child = fork(here('serve.ts'), [name]);
  const [port] = await once(child, 'message');
  child.unref();
  child.channel?.unref();
  return port;
}

async function answerOf(port: number): Promise<string> {
  return (await connect(port, '127.0.0.1').end('GET / HTTP/1.1\r\nHost: a\r\n\r\n').toArray()).join(
    '',
  );
}

function requestsPerSecond(port: number, flags: string[]): number {
  const args = ['-t1', '-c32', '-d1s', ...flags, `http://127.0.0.1:${port}/`];
  const output = execFileSync('wrk', args, { encoding: 'utf8' });
  assert.doesNotMatch(output, /Socket errors|Non-2xx/);
  return Number(/Requests\/sec:\s+([\d.]+)/.exec(output)?.[1]);
}

function measure(name: string, ports: number[], flags: string[]): string[] {
  for (const port of ports) requestsPerSecond(port, flags);
  const rounds = Array.from({ length: ROUNDS }, () =>
    ports.map((port) => requestsPerSecond(port, flags)),
  );
  const rates = ports.map((_, side) => formatFigure(summarize(rounds.map((round) => round[side]))));
  return [
    name,
    ...rates,
    formatRatio(summarize(rounds.map(([ours, theirs]) => ours / theirs)).median),
  ];
}

if (spawnSync('wrk', ['--version']).error) {
  console.log('\nThe servers were not measured: wrk is not on the PATH.');
} else {
  const ports = [await start('h1codec'), await start('node:http')];
  assert.equal(await answerOf(ports[0]), await answerOf(ports[1]));
  printTable('Requests a second under wrk -t1 -c32, on loopback', [
    ['', 'example server', 'node:http', 'speed'],
    measure('one at a time', ports, []),
    measure('16 pipelined', ports, ['-s', here('pipeline.lua')]),
  ]);
}
