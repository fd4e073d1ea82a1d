// Each server example on Node, around the same routes.
import { EventEmitter, once } from 'node:events';
import http from 'node:http';
import { createServer } from 'node:net';
import { pipeline } from 'node:stream/promises';
import { setTimeout as sleep } from 'node:timers/promises';
import { serveFetch } from '../../docs/examples/fetch-socket.ts';
import { attach, listen as listenForFetch } from '../../docs/examples/node-fetch-server.ts';
import { createProxy } from '../../docs/examples/node-proxy.ts';
import { createHttpServer } from '../../docs/examples/node-server.ts';
import { createSafeServer } from '../../docs/examples/safe-server.ts';
import { listen } from './loopback.ts';

export const LARGE = new Uint8Array(2 ** 23);
const SHORT = {
  timeouts: { idleMs: 400, keepAliveMs: 400, sendMs: 400, requestMs: 900, graceMs: 100 },
};

/** The pieces of each route's body. `heard` tells of each request, and of each client that left. */
async function* piecesFor(path, { heard, signal, address }) {
  heard.emit('request');
  if (path === '/slow') await sleep(150);
  if (path === '/throw') throw new Error('at once');
  if (path === '/address') yield Buffer.from(address);
  else if (path !== '/poll') yield path === '/large' ? LARGE : Buffer.from('part');
  if (path === '/poll' || path === '/quiet') heard.emit('left', await once(signal, 'abort'));
  if (path === '/fail') throw await sleep(50, new Error('midway'));
  while (path === '/endless') yield LARGE.subarray(0, 2 ** 16);
  for (let count = 0; path === '/ticks' && count < 10; count++)
    yield await sleep(100, Buffer.from('.'));
}

/** Those whose handler waits or fails before its answer begins. */
const isLate = (path) => ['/slow', '/poll', '/throw'].includes(path);
const whole = async (pieces) => (await pieces.next()).value;

const CREATORS = {
  'safe-server.ts'(_, options, heard) {
    const { signal } = new AbortController();
    const handler = async ({ path }, { remoteAddress: address }) => ({
      body: await whole(piecesFor(path, { heard, signal, address })),
    });
    return createSafeServer(handler, options);
  },
  'node-server.ts'(_, options, heard) {
    async function handler({ path }, { socket, signal }) {
      const pieces = piecesFor(path, { heard, signal, address: socket.remoteAddress });
      return isLate(path) ? { body: await whole(pieces) } : { stream: () => pieces };
    }
    function onHead(head, body, caller) {
      if (head.path === '/ticks') return handler(head, caller);
      return head.path === '/echo' ? { stream: () => body } : undefined;
    }
    const server = createHttpServer(handler, { __proto__: options, ...options, onHead });
    return { server, close: () => server.close() };
  },
  async 'node-proxy.ts'(t, options, heard) {
    const origin = http.createServer(async (request, response) => {
      if (request.url === '/echo') return request.pipe(response);
      if (request.url === '/read') return request.resume().on('end', () => response.end());
      const gone = new AbortController();
      response.on('close', () => gone.abort());
      const pieces = piecesFor(request.url, { heard, signal: gone.signal });
      await pipeline(pieces, response).catch(() => {});
    });
    const { port, sockets } = await listen(t, origin);
    const server = createProxy({ __proto__: options, host: '127.0.0.1', port, ...options });
    return { server, close: () => server.close(), behind: sockets };
  },
  'node-fetch-server.ts'(_, options, heard) {
    async function handler({ url, body, signal }, { remoteAddr }) {
      const path = new URL(url).pathname;
      if (path === '/echo') return new Response(body);
      if (path === '/read') return new Response(await new Response(body).arrayBuffer());
      const pieces = piecesFor(path, { heard, signal, address: remoteAddr.hostname });
      return new Response(isLate(path) ? await whole(pieces) : ReadableStream.from(pieces));
    }
    const peers = new Set();
    const server = createServer((socket) => {
      const peer = attach(socket, (wire) => serveFetch(handler, wire, options));
      peers.add(peer);
      socket.on('close', () => peers.delete(peer));
    });
    const closing = new AbortController();
    function close() {
      for (const peer of peers) peer.shutDown();
      closing.abort();
    }
    function ownListen(t) {
      t.after(close);
      return listenForFetch(0, (wire) => serveFetch(handler, wire, options), closing.signal);
    }
    return { server, close, listen: ownListen };
  },
};

/**
 * Each returns a server, the way to close it, what its handlers have heard, and any origin's sockets.
 * `listen` starts it as its own file does, and gives the port.
 */
export const EXAMPLES = Object.fromEntries(
  Object.entries(CREATORS).map(([name, create]) => [
    name,
    async (t, options = SHORT, heard = new EventEmitter()) => {
      const example = await create(t, options, heard);
      return { heard, listen: async () => (await listen(t, example.server)).port, ...example };
    },
  ]),
);

export function captureLog(t) {
  const lines = [];
  const { error } = console;
  console.error = (...parts) => lines.push(parts.join(' '));
  t.after(() => Object.assign(console, { error }));
  return lines;
}
