// A server that is fit for a network, in one file. It takes whole requests and gives whole answers.
import { createServer, type Server, type Socket } from 'node:net';
import { setImmediate as nextTurn, scheduler } from 'node:timers/promises';
import type { HttpRequest, Refusal, ResponseInput, ServerOptions } from 'h1codec';
import { ServerConnection, textResponse } from 'h1codec';

export type Handler = (request: HttpRequest, on: Socket) => ResponseInput | Promise<ResponseInput>;
export type Options = ServerOptions & { drainMs?: number };

const ignore = () => {};
const log = (it: Refusal) => console.error(`refused with ${it.status}`, it.error?.message ?? '');
/**
 * A spread copies only own options, and would lose a limit that is inherited or is a class's getter.
 * So each copy below has this for its prototype, which reads any missing name from the original.
 */
const fallBackTo = (original: object) =>
  new Proxy(original, { get: (it, name) => Reflect.get(it, name) });

/** Call `server.listen` to start. `close` gives the open requests `drainMs` to finish. */
export function createSafeServer(handler: Handler, given: Options = {}) {
  const { drainMs = 8000, clock = Date.now, onRefusal = log, timeouts: own = {}, ...rest } = given;
  const { keepAliveMs = 75_000, sendMs = 120_000, lingerMs = 2000, graceMs = 1000 } = own;
  const timeouts = { __proto__: fallBackTo(own), ...own, keepAliveMs, sendMs, lingerMs, graceMs };
  const options = { __proto__: fallBackTo(given), ...rest, clock, onRefusal, timeouts };
  new ServerConnection(options); // A wrong option throws here, and not at the first client.
  const open = new Map<Socket, ServerConnection>();
  let dropAt: number | undefined;
  let emptying: Promise<void> | undefined;

  const server = createServer({ allowHalfOpen: true, noDelay: true }).on('connection', (socket) => {
    const connection = new ServerConnection(options);
    const isReady = () => socket.writable && socket.writableLength === 0;
    const fail = () => connection.respond(textResponse('Internal Server Error\n', { status: 500 }));

    function step(): void {
      send();
      const request = isReady() ? connection.nextRequest() : null;
      if (request) answer(request).catch(fail).then(step);
      send();
      const isBusy = connection.state === 'answering' || !isReady();
      if (isBusy && connection.buffered > 64 * 1024) socket.pause();
      else socket.resume();
    }

    function send(): void {
      for (let out; isReady() && (out = connection.takeOutput()); ) socket.write(out, step);
      if (isReady() && connection.state === 'closed') socket.end();
      if (isReady() && connection.state === 'switched') socket.destroy();
    }

    async function answer(request: HttpRequest): Promise<void> {
      try {
        connection.respond(await handler(request, socket));
      } catch (error) {
        console.error(error);
        const page = await onRefusal({ status: 500, error: null, head: request });
        return page?.headers || page?.body ? connection.respond({ ...page, status: 500 }) : fail();
      }
    }

    const timer = setInterval(async () => {
      // Timers run before reads, so a turn lets in what the client had sent by now.
      const now = await nextTurn(clock());
      const late = now >= connection.deadline ? connection.timeOut() : null;
      if (connection.state === 'broken') console.error(`dropped at ${late}`);
      if (connection.state === 'broken' || late === 'lingerMs') socket.destroy();
      else step();
    }, 250);

    socket.allowHalfOpen = true; // Bun 1.3 does not pass the server's option on.
    open.set(socket, connection);
    if (dropAt !== undefined) drain(connection, socket);
    socket.on('data', (bytes) => connection.push(bytes)).on('end', () => connection.end());
    socket.on('data', step).on('end', step).on('error', step);
    socket.on('close', () => open.delete(socket)).on('close', () => clearInterval(timer));
  });

  function drain(connection: ServerConnection, socket: Socket): void {
    connection.shutDown();
    const left = Math.max(0, Number(dropAt) - performance.now());
    if (left < 2 ** 31) setTimeout(() => socket.destroy(), left).unref(); // A longer one fires at once.
  }

  async function close(): Promise<void> {
    dropAt ??= performance.now() + drainMs;
    open.forEach(drain);
    await (emptying ??= acceptWaiting(server, drainMs).then(() => {
      server.prependOnceListener('listening', () => (dropAt = emptying = undefined));
    }));
    return new Promise((resolve) => server.close(() => resolve()));
  }
  return { server, close };
}

/** Takes the connections that wait to be accepted, which closing would reset. Close right after it. */
export async function acceptWaiting(server: Server, drainMs = 8000): Promise<void> {
  const [start, held] = [performance.now(), [] as Socket[]];
  const spent = () => performance.now() - start;
  // They are held back, since each answer would make a balancer connect again.
  const listeners = server.rawListeners('connection') as (() => void)[];
  function hold(socket: Socket): void {
    // Without this flag and a listener for `readable`, Bun 1.3 drops what they send meanwhile.
    socket.allowHalfOpen = true;
    held.push(socket.on('error', ignore).on('readable', ignore));
  }
  server.removeAllListeners('connection').on('connection', hold);
  // 511 can queue, so twice that is a flood. Most of `drainMs` is left for the answers.
  for (let count = -1; held.length > count && held.length < 1024 && spent() < drainMs / 4; ) {
    count = held.length;
    // A balancer connects in bursts, so at first wait for a lull. Other clients may never leave one.
    // Unlike `setTimeout`, `scheduler.wait` goes on under a test's fake timers.
    await (spent() < 50 ? scheduler.wait(5) : nextTurn());
    await nextTurn();
  }
  server.off('connection', hold);
  for (const listener of listeners) server.on('connection', listener);
  // This runs after the close. Each gets a turn of its own, so that the time is checked between them.
  setImmediate(async () => {
    for (const socket of held)
      if (!socket.readable || spent() >= drainMs) socket.destroy();
      else await nextTurn(server.emit('connection', socket.off('readable', ignore)));
  });
}
