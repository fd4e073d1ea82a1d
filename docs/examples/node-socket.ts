// What node-server.ts and node-proxy.ts both do with sockets: move bytes, and keep one timer.
import { existsSync, realpathSync } from 'node:fs';
import { Server, type Socket } from 'node:net';
import { setImmediate as nextTurn, scheduler } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import type { Bytes, ParseError, Refusal, ServerOptions, Timeouts } from 'h1codec';
import { ClientConnection, ServerConnection, statusText, textResponse } from 'h1codec';

export interface Options extends ServerOptions {
  /** How long `close` waits before it aborts what is left. Default: 8 s. */
  drainMs?: number;
}

/** `own`, with `given` behind it. A spread alone would lose the options that `given` inherits. */
export function over<T extends object>(given: T, own: object): T {
  // Through the Proxy, a getter runs on `given` itself, where its #private fields are.
  return Object.setPrototypeOf(own, new Proxy(given, { get: (it, name) => Reflect.get(it, name) }));
}

function withDefaults(given: Timeouts = {}): Timeouts {
  const { keepAliveMs = 75_000, sendMs = 120_000, halfClosedMs = 500 } = given;
  const { lingerMs = 2000, graceMs = 1000 } = given;
  return over(given, { ...given, keepAliveMs, sendMs, halfClosedMs, lingerMs, graceMs });
}

const ignore = (): void => {};

function logRefusal({ status, error }: Refusal): void {
  console.error(`refused with ${status}`, error?.message ?? '');
}

/** Answers as the connection does by itself: with the page of `onRefusal`, or else a plain one. */
export function refuse(to: ServerConnection, refusal: Refusal, { onRefusal }: Options): void {
  const { status } = refusal;
  const plain = textResponse(`${statusText(status)}\n`, { status });
  try {
    const page = (onRefusal ?? logRefusal)(refusal);
    if (page instanceof Promise) page.catch(console.error);
    to.respond(page?.headers || page?.body ? { ...page, status } : plain);
  } catch {
    to.respond(plain);
  }
}

/** Moves bytes between a socket and a connection. */
export class Link<C extends ServerConnection | ClientConnection = ServerConnection> {
  readonly socket: Socket;
  readonly connection: C;
  /** Runs after every event. */
  onChange = (): void => {};
  /** Hears once of a faulty request whose answer had begun, since no status can tell of that. */
  onFault: (error: ParseError) => void = ignore;
  private readonly notify = (): void => this.onChange();
  /** Only a write that had to wait is worth an event. */
  private hasWaited = false;
  private readonly afterWrite = (): void => {
    if (!this.hasWaited) return;
    this.hasWaited = this.isFull;
    this.onChange();
  };
  private readonly push = (bytes: Buffer): void => {
    this.connection.push(bytes);
    this.onChange();
  };

  constructor(socket: Socket, connection: C) {
    this.socket = socket;
    this.connection = connection;
    socket.on('data', this.push).on('end', () => connection.end());
    socket.on('end', this.notify).on('close', this.notify);
    // A peer may close its side and still wait for its answers.
    socket.allowHalfOpen = true;
    // A reset by the peer is routine, and Node destroys the socket by itself.
    socket.on('error', () => {});
  }

  /** The socket has not taken all of the last write. */
  get isFull(): boolean {
    return this.socket.writableLength > 0 && this.socket.writable;
  }

  /** Sends what the socket takes, or `all`. Then it closes or resets, if the connection asks. */
  flush(all = false): void {
    const { socket, connection } = this;
    for (let out; (all || !this.isFull) && (out = connection.takeOutput()); ) {
      if (socket.writable) socket.write(out, this.afterWrite);
      this.hasWaited ||= this.isFull;
    }
    const fault = socket.writable && connection.state === 'broken' ? connection.error : null;
    // A client that leaves in the middle of an upload is routine.
    if (fault && fault.code !== 'truncated') {
      this.onFault(fault);
      this.onFault = ignore;
    }
    if (!socket.writable) {
      // After an EOF, what a server has sent is whole, and may not have been pulled yet.
      if (!(socket.readableEnded && connection instanceof ClientConnection)) connection.abort();
    } else if (!this.isFull && connection.state === 'closed') socket.end();
    else if (!this.isFull && connection.state === 'broken') this.reset();
  }

  /** Stops reading while much input waits that nobody is pulling. */
  pace(isPulling: boolean): void {
    if (!isPulling && this.connection.buffered > 64 * 1024) this.socket.pause();
    else this.socket.resume();
  }

  /** After a switch of protocol: leaves the socket paused, and returns the bytes that came early. */
  detach(): Bytes {
    this.flush(true);
    this.onChange = () => {};
    this.socket.off('data', this.push).pause();
    return this.connection.takeRest();
  }

  /** A plain close could pass for the end of a body. */
  reset(): void {
    try {
      if (!this.socket.destroyed) this.socket.resetAndDestroy();
    } catch {
      // Only TCP has a reset. A TLS socket at least ends without its closing alert.
      this.socket.destroy();
    }
  }
}

/**
 * Its `close` gives the open requests `drainMs` to finish. It goes on listening for a moment, so wait
 * for its `close` event before you listen again. For TLS, see section 7 of server.md.
 */
export class DrainingServer extends Server {
  private readonly links = new Set<Link>();
  private readonly drainMs: number;
  private readonly clock: () => number;
  private timer: NodeJS.Timeout | undefined;
  private dropAt: number | undefined;
  private emptying: Promise<void> | undefined;

  constructor(given: Options, accept: (link: Link) => void) {
    super({ allowHalfOpen: true, noDelay: true });
    const { drainMs = 8000, ...rest } = given;
    const { allocate = Buffer.allocUnsafe, clock = Date.now, onRefusal = logRefusal } = given;
    const timeouts = withDefaults(given.timeouts);
    const options = over(given, { ...rest, allocate, clock, onRefusal, timeouts });
    new ServerConnection(options); // A wrong option throws here, and not at the first client.
    this.drainMs = drainMs;
    this.clock = clock;
    this.on('connection', (socket) => {
      const link = new Link(socket, new ServerConnection(options));
      accept(link);
      if (this.links.add(link).size === 1) this.timer = setInterval(() => this.sweep(), 250);
      socket.on('close', () => {
        if (this.links.delete(link) && this.links.size === 0) clearInterval(this.timer);
      });
      if (this.dropAt !== undefined) this.drain(link, this.dropAt);
    });
  }

  override close(callback?: (error?: Error) => void): this {
    this.dropAt ??= performance.now() + this.drainMs;
    for (const link of this.links) this.drain(link, this.dropAt);
    this.emptying ??= acceptWaiting(this, this.drainMs).then(() => {
      this.prependOnceListener('listening', () => (this.dropAt = this.emptying = undefined));
    });
    void this.emptying.then(() => super.close(callback));
    return this;
  }

  private drain(link: Link, dropAt: number): void {
    link.connection.shutDown();
    link.onChange();
    // A plain close lets the kernel send the rest of an answer that is whole. A reset right after
    // `end` would also fail, and leave the process hanging.
    const { socket } = link;
    const drop = () =>
      socket.writableEnded && !socket.writableLength ? socket.destroy() : link.reset();
    const left = Math.max(0, dropAt - performance.now());
    // A longer timer would fire at once.
    if (left < 2 ** 31) setTimeout(drop, left).unref();
  }

  private async sweep(): Promise<void> {
    // Timers run before reads, so a turn lets in what the clients had sent by now.
    const now = await nextTurn(this.clock());
    for (const link of this.links) {
      // Its owner may have held back the end of an answer until now.
      if (now >= link.connection.deadline) link.onChange();
      const late = now >= link.connection.deadline ? link.connection.timeOut() : null;
      if (late === 'lingerMs') link.socket.destroy();
      else if (late && link.connection.state === 'broken') {
        console.error(`dropped at ${late}`);
        link.reset();
      } else if (late) link.onChange();
    }
  }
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

/** Drains at Ctrl-C or SIGTERM. A second signal ends the process at once. */
export function closeOnSignal(close: () => void): void {
  const onSignal = (): void => {
    process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
    close();
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
}

/** Whether the program was started with this module, also through a symbolic link. */
export function isMain({ url, main }: { url: string; main?: boolean }): boolean {
  const [, script = ''] = process.argv;
  const isAt = (path: string): boolean => pathToFileURL(path).href === url;
  return main ?? (isAt(script) || (existsSync(script) && isAt(realpathSync(script))));
}
