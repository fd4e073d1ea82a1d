import { connect } from 'node:net';
import { setTimeout as sleep } from 'node:timers/promises';
import { seededRandom } from '../../fuzz/checks/random.ts';
import { CHUNKED, get, post } from './decode.ts';

export const SOAK_SECONDS = Number(process.env.SOAK_SECONDS ?? 2);

const at = (path, wire) => wire.replace('/', path);
const WIRES = [
  get(),
  get().repeat(50),
  at('/large', get()).repeat(3),
  at('/endless', get()),
  at('/fail', get()),
  at('/slow', get()),
  `${at('/echo', CHUNKED)}5\r\nhello\r\n0\r\n\r\n`,
  `${at('/echo', post('Expect: 100-continue', 'Content-Length: 200000'))}${'x'.repeat(200_000)}`,
  `${post('Content-Length: 99999999')}${'x'.repeat(99_999)}`,
  'GET / HTTP/1.0\r\n\r\n',
  '\r\n'.repeat(99),
  '\0',
];

/**
 * Peers on loopback that stall, drip, stop reading and vanish, for a bounded time. Those that stall
 * never close, so the server must. Returns how many there were, and a function that ends them.
 */
export async function soak(port) {
  const random = seededRandom(port);
  const stalled = new Set();
  const endAt = Date.now() + 1000 * SOAK_SECONDS;
  let count = 0;
  async function visit() {
    const socket = connect({ port, host: '127.0.0.1', allowHalfOpen: true, noDelay: true });
    socket.on('error', () => {});
    const whole = WIRES[random(WIRES.length)];
    const wire = random(2) ? whole : whole.slice(0, random(whole.length));
    const drips = random(3) === 0 ? 9 : 0;
    socket.write(wire.slice(0, Math.max(0, wire.length - drips)), 'latin1');
    if (random(3) > 0) socket.resume();
    for (const byte of drips ? wire.slice(-drips) : '') await sleep(random(40), socket.write(byte));
    await sleep(random(60));
    socket.pause();
    const ending = random(4);
    if (ending === 0) socket.destroy();
    else if (ending === 1 && !socket.destroyed) socket.resetAndDestroy();
    else {
      if (ending === 2) socket.end();
      stalled.add(socket);
      // Only the newest are kept, so that a long soak does not run out of files.
      const [oldest] = stalled;
      if (stalled.size > 500 && stalled.delete(oldest)) oldest.destroy();
    }
    count++;
  }
  await Promise.all(
    Array.from({ length: 8 }, async () => {
      while (Date.now() < endAt) await visit();
    }),
  );
  return { count, leave: () => [...stalled].map((socket) => socket.destroy()) };
}
