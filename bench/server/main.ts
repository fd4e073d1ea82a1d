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

/** Its lines in order of their text, since the servers put Date in different places. */
async function answerOf(port: number): Promise<string[]> {
  const socket = connect(port, '127.0.0.1').end('GET / HTTP/1.1\r\nHost: a\r\n\r\n');
  const answer = (await socket.toArray()).join('');
  return answer
    .replace(/(?<=Date: ).{29}/, '')
    .split('\r\n')
    .sort();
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
  const against = (side: number): string =>
    formatRatio(summarize(rounds.map((round) => round[0] / round[side])).median);
  return [name, rates[0], `${rates[1]}, ${against(1)}`, `${rates[2]}, ${against(2)}`];
}

if (spawnSync('wrk', ['--version']).error) {
  console.log('\nThe servers were not measured: wrk is not on the PATH.');
} else {
  const ports = [await start('h1codec'), await start('node:http'), await start('ceiling')];
  for (const port of ports) assert.deepEqual(await answerOf(port), await answerOf(ports[0]));
  printTable('Requests a second under wrk -t1 -c32 on loopback, and our speed against each', [
    ['', 'example server', 'node:http', 'node:net, parsing nothing'],
    measure('one at a time', ports, []),
    measure('16 pipelined', ports, ['-s', here('pipeline.lua')]),
  ]);
}
