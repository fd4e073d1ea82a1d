import assert from 'node:assert/strict';
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { connect } from 'node:net';
import { fileURLToPath } from 'node:url';
import { formatRatio, printTable } from '../report.ts';
import { compareServers, hasWrk } from '../wrk.ts';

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

function measure(name: string, ports: number[], flags: string[]): string[] {
  const urls = ports.map((port) => `http://127.0.0.1:${port}/`);
  const [ours, ...peers] = compareServers(urls, flags);
  return [name, ours.rate, ...peers.map(({ rate, ratio }) => `${rate}, ${formatRatio(ratio)}`)];
}

if (hasWrk()) {
  const ports = [await start('h1codec'), await start('node:http'), await start('ceiling')];
  for (const port of ports) assert.deepEqual(await answerOf(port), await answerOf(ports[0]));
  printTable('Requests a second under wrk -t1 -c32 on loopback, and our speed against each', [
    ['', 'example server', 'node:http', 'node:net, parsing nothing'],
    measure('one at a time', ports, []),
    measure('16 pipelined', ports, ['-s', here('pipeline.lua')]),
  ]);
}
