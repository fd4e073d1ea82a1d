// What node-server.ts and node-proxy.ts both do with sockets: move bytes, and keep one timer.
import { Server, type Socket } from 'node:net';
import { type Bytes, ClientConnection, type ParseError, type ServerConnection } from 'h1codec';

/** While nobody pulls from a connection, its socket is paused once this many bytes wait. */
const MAX_WAITING_BYTES = 64 * 1024;
/** Node reports a write only when all of it has left, so a large one would look like a stall. */
const SLICE_BYTES = 64 * 1024;
const LINGER_SILENCE_MS = 2000;
const LINGER_MS = 30_000;

export interface Timeouts {
  /** How long the peer may be silent, or leave our bytes unread. */
  idleMs?: number;
  headMs?: number;
  requestMs?: number;
}

export function logRefusal({ status, error }: { status: number; error: ParseError | null }): void {
  console.error(`refused with ${status}`, error?.message ?? '');
}

/** Tells for how long a count has stood still, while it was expected to move. */
export class Stall {
  private count = 0;
  private since = Infinity;

  measure(now: number, isExpected: boolean, count: number): number {
    if (!isExpected) this.since = Infinity;
    else if (count !== this.count || this.since === Infinity) this.since = now;
    this.count = count;
    return now - this.since;
  }
}

/** Moves bytes between a socket and a connection. `onChange` runs after every event. */
export class Link<C extends ServerConnection | ClientConnection> {
  readonly socket: Socket;
  readonly connection: C;
  private readonly listeners: Record<string, (bytes: Buffer) => void>;
  private rest: Bytes | null = null;
  private isEnding = false;
  /** When an answer that had ended was last seen still on its way. */
  private heldAt = -Infinity;
  private readonly unread = new Stall();
  private readonly silence = new Stall();
  private readonly lingering = new Stall();

  constructor(socket: Socket, connection: C, onChange: () => void) {
    this.socket = socket;
    this.connection = connection;
    const after = (act: (bytes: Buffer) => void) => (bytes: Buffer) => {
      act(bytes);
      onChange();
    };
    this.listeners = {
      data: after((bytes) => connection.push(bytes)),
      end: after(() => connection.end()),
      drain: onChange,
      close: after(() => {
        // After an EOF, what a server has sent is whole, and may not have been pulled yet.
        if (!(socket.readableEnded && connection instanceof ClientConnection)) connection.abort();
      }),
    };
    for (const [event, listener] of Object.entries(this.listeners)) socket.on(event, listener);
    // A peer may close its side and still wait for its answers.
    socket.allowHalfOpen = true;
    // A reset by the peer is routine, and Node destroys the socket by itself.
    socket.on('error', () => {});
  }

  /** The socket takes no more for now. */
  get isFull(): boolean {
    return this.socket.writableNeedDrain;
  }

  /** How many bytes the system has taken. */
  get sent(): number {
    return this.socket.bytesWritten - this.socket.writableLength;
  }

  /** Sends what the socket takes. After the last byte it closes or resets, as the connection asks. */
  flush(): void {
    const { socket, connection } = this;
    while (!this.isFull) {
      const out = this.rest ?? connection.takeOutput();
      if (out === null) {
        this.endIfOver();
        return;
      }
      this.rest = out.length > SLICE_BYTES ? out.subarray(SLICE_BYTES) : null;
      if (socket.writable) socket.write(this.rest ? out.subarray(0, SLICE_BYTES) : out);
    }
  }

  /** Sends all the output, whether the socket has room or not. */
  flushAll(): void {
    const { socket, connection } = this;
    for (let out = this.rest ?? connection.takeOutput(); out; out = connection.takeOutput())
      if (socket.writable) socket.write(out);
    this.rest = null;
  }

  /** Stops reading while much input waits that nobody is pulling. */
  pace(isPulling: boolean): void {
    if (!isPulling && this.connection.buffered > MAX_WAITING_BYTES) this.socket.pause();
    else this.socket.resume();
  }

  /** Drops a client that is late, leaves our bytes unread, or does not close after us. */
  check(this: Link<ServerConnection>, now: number, idleMs = 30_000): void {
    const { socket, connection } = this;
    // The connection cannot see how long a large answer takes to leave, and nobody reads meanwhile.
    if (this.isFull && connection.state !== 'answering') this.heldAt = now;
    if (now >= Math.max(connection.deadline, this.heldAt + idleMs)) connection.timeOut();
    if (this.unread.measure(now, socket.writableLength > 0, this.sent) > idleMs) reset(socket);
    const { writableFinished: hasClosed, bytesRead } = socket;
    const isSilent = this.silence.measure(now, hasClosed, bytesRead) > LINGER_SILENCE_MS;
    if (this.lingering.measure(now, hasClosed, 0) > LINGER_MS || isSilent) socket.destroy();
  }

  /** After a switch of protocol: leaves the socket paused, and returns the bytes that came early. */
  detach(): Bytes {
    this.flushAll();
    for (const [event, listener] of Object.entries(this.listeners))
      this.socket.off(event, listener);
    this.socket.pause();
    return this.connection.takeRest();
  }

  private endIfOver(): void {
    const { socket } = this;
    const { state } = this.connection;
    if (this.isEnding || (state !== 'closed' && state !== 'broken') || !socket.writable) return;
    this.isEnding = true;
    // Closing with unread input makes TCP send a reset, which can wipe out the last answer before the
    // peer reads it. So close our side only, and read on for as long as an upload goes on.
    if (state === 'closed') socket.end();
    else socket.write('', () => reset(socket));
  }
}

/** A plain close could pass for the end of a body. */
function reset(socket: Socket): void {
  if (socket.destroyed) return;
  try {
    socket.resetAndDestroy();
  } catch {
    // Only TCP has a reset. A TLS socket at least ends without its closing alert.
    socket.destroy();
  }
}

/** What a `DrainingServer` asks of whatever serves one socket. */
export interface Peer {
  check(now: number): void;
  shutDown(): void;
}

/**
 * A server whose `close` lets the open requests finish. For TLS, pass it the sockets of a TLS server:
 * `tls.createServer(keys, (socket) => server.emit('connection', socket))`. Then listen on the TLS
 * server, and close both: the TLS server's callback tells when the last socket has gone.
 */
export class DrainingServer extends Server {
  private readonly peers = new Set<Peer>();
  private timer: NodeJS.Timeout | undefined;
  private isClosing = false;

  /** `accept` calls `leave` if it hands the socket over to another protocol. */
  constructor(timeouts: Timeouts, accept: (socket: Socket, leave: () => void) => Peer) {
    super({ allowHalfOpen: true, noDelay: true });
    const period = Math.min(1000, ...Object.values(timeouts).map((ms = Infinity) => ms / 4));
    this.on('connection', (socket) => {
      const leave = (): void => {
        if (this.peers.delete(peer) && this.peers.size === 0) clearInterval(this.timer);
      };
      const peer = accept(socket, leave);
      if (this.peers.add(peer).size === 1) this.timer = setInterval(() => this.sweep(), period);
      socket.on('close', leave);
      // A TLS handshake may end after `close`.
      if (this.isClosing && !this.listening) peer.shutDown();
    });
  }

  override close(callback?: (error?: Error) => void): this {
    this.isClosing = true;
    for (const peer of this.peers) peer.shutDown();
    return super.close(callback);
  }

  private sweep(): void {
    const now = Date.now();
    for (const peer of this.peers) peer.check(now);
  }
}

/** Drains at Ctrl-C or SIGTERM. A second signal ends the process at once. */
export function closeOnSignal(close: () => void): void {
  const onSignal = (): void => {
    process.off('SIGINT', onSignal).off('SIGTERM', onSignal);
    close();
  };
  process.on('SIGINT', onSignal).on('SIGTERM', onSignal);
}
