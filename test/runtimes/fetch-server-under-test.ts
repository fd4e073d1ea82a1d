// An example's sockets and timers, with short timeouts, around the routes that the checks need.
import process from 'node:process';
import { Hono } from 'hono';
import { onSignal, serveFetch } from '../../docs/examples/fetch-socket.ts';

const { listen } = await import(`../../docs/examples/${process.argv[2]}`);
const sleep = (milliseconds) => new Promise((resolve) => setTimeout(resolve, milliseconds));
const EVENTS = { headers: { 'Content-Type': 'text/event-stream' } };
const SHORT = {
  timeouts: { idleMs: 800, keepAliveMs: 800, sendMs: 800, requestMs: 1500 },
  drainMs: 1500,
};
const closing = new AbortController();
let open = 0;
let heard = 0;

const ROUTES = {
  '/fail': () =>
    new Response(
      new ReadableStream({
        start: (controller) => controller.enqueue(new TextEncoder().encode('part')),
        pull: (controller) => sleep(100).then(() => controller.error(new Error('midway'))),
      }),
    ),
  '/endless': () =>
    new Response(
      new ReadableStream({ pull: (controller) => controller.enqueue(new Uint8Array(2 ** 14)) }),
    ),
  '/slow': () => sleep(200).then(() => new Response('late')),
  '/large': () => new Response(new Uint8Array(2 ** 23)),
  '/echo': ({ body }) => new Response(body),
  '/': () => new Response('hi'),
  '/open': () => Response.json(open),
  '/poll': ({ signal }) =>
    new Promise((_, reject) =>
      signal.addEventListener('abort', () => reject(signal.reason, heard++)),
    ),
  '/events': () => new Response(new ReadableStream({ cancel: () => void heard++ }), EVENTS),
  // The check sends while the loop is blocked, for longer than the grace of the shutdown.
  '/deploy'() {
    const block = (ms) => {
      for (const end = Date.now() + ms; Date.now() < end; );
    };
    setTimeout(() => {
      closing.abort();
      setTimeout(() => block(1300, console.log('blocked')), 100);
    }, 50);
    return new Response();
  },
  '/heard': () => Response.json(heard),
  '/address': new Hono().get('*', (c) => c.text(c.env.remoteAddr.hostname)).fetch,
};
const handler = (request, env) => ROUTES[new URL(request.url).pathname](request, env);

/** Counts a socket as open until it is closed from either side. */
function accept(wire) {
  let isOpen = ++open > 0;
  const ending = (end) => (reason) => {
    if (isOpen) open--;
    isOpen = false;
    end(reason);
  };
  const counted = { ...wire, close: ending(wire.close), reset: ending(wire.reset) };
  const peer = serveFetch(handler, counted, {
    ...(process.argv[3] !== 'patient' && SHORT),
    onError() {},
    onRefusal() {},
  });
  return { ...peer, abort: ending(peer.abort) };
}

onSignal().addEventListener('abort', () => closing.abort());
console.log(`${await listen(0, accept, closing.signal)}`);
