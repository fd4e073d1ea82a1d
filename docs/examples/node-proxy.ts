// A streaming reverse proxy, with keep-alive on both sides. Copy this file and node-socket.ts.
// An origin that refuses an upload by closing at once may be seen as a 502, if Node fails our write
// before it reads the refusal.
// Run: npx tsx docs/examples/node-proxy.ts ORIGIN_PORT [port]
import { type AddressInfo, connect, createServer, type Server, type Socket } from 'node:net';
import { pathToFileURL } from 'node:url';
import {
  ClientConnection,
  type DecodeEvent,
  type Head,
  type RequestHead,
  type ResponseHead,
  ServerConnection,
  statusText,
  textResponse,
} from 'h1codec';
import { withoutHopByHop } from 'h1codec/fields';
import { flush, MAX_WAITING_BYTES } from './node-socket.ts';

export interface ProxyOptions {
  host: string;
  port: number;
  /** How long either side may be silent while the other waits for it, and a request's head may take. */
  idleMs?: number;
}

interface Origin {
  readonly socket: Socket;
  readonly connection: ClientConnection;
  /** It has answered before, so it may have been closed for being idle. */
  isReused: boolean;
}

/** The requests that may be sent twice, if they have no body. */
const RETRIED = ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE'];

export function createProxy(options: ProxyOptions): Server {
  return createServer({ allowHalfOpen: true, noDelay: true }, (socket) =>
    new Relay(socket, options).start(),
  );
}

/** What is passed on. The proxy takes part in an upgrade, so it makes the offer, or the choice, its own. */
function passedOn({ headers, upgrade }: Head): [string, string][] {
  const passed = withoutHopByHop(headers).toJSON();
  if (upgrade) passed.push(['Connection', 'Upgrade'], ['Upgrade', headers.get('Upgrade') ?? '']);
  return passed;
}

/** One client's connection, and the one to the origin that serves it. */
class Relay {
  private readonly socket: Socket;
  private readonly options: ProxyOptions;
  private readonly client: ServerConnection = new ServerConnection({
    maxBodyBytes: Infinity,
    clock: Date.now,
  });
  private origin: Origin | null = null;
  /** Until its answer has ended. */
  private request: RequestHead | null = null;
  /** Pulling the body would send 100 Continue, which is for the origin to decide. */
  private holdsBody = false;
  private response: ResponseHead | null = null;
  private headDeadline: NodeJS.Timeout | undefined;

  constructor(socket: Socket, options: ProxyOptions) {
    this.socket = socket;
    this.options = options;
  }

  start(): void {
    const { socket, client } = this;
    this.listen(socket, client);
    socket.on('close', () => this.dropOrigin());
    socket.on('data', () => {
      if (this.request !== null) return;
      this.headDeadline ??= setTimeout(() => socket.emit('timeout'), socket.timeout).unref();
    });
    socket.on('timeout', () => {
      if (socket.writableLength > 0) socket.resetAndDestroy();
      // A client that is held back is not the one that is late.
      else if (!socket.isPaused() && !this.holdsBody) client.timeOut();
      this.pump();
    });
  }

  private listen(socket: Socket, connection: ServerConnection | ClientConnection): void {
    socket.setTimeout(this.options.idleMs ?? 30_000).on('error', () => {});
    socket.on('data', (bytes) => connection.push(bytes)).on('end', () => connection.end());
    // Without an EOF first, this was a reset, which must not pass for the end of a body. Node may
    // report one that arrives together with data as an EOF; only a length or chunks can reveal that.
    socket.on('close', () => socket.readableEnded || connection.abort());
    for (const event of ['data', 'end', 'drain', 'close']) socket.on(event, this.pump);
  }

  /** Moves all that can move. A side is pulled from only while the other can take more. */
  private readonly pump = (): void => {
    const { socket, client } = this;
    for (let moved = true; moved; ) {
      try {
        moved = this.forward() || this.backward();
      } catch {
        // The origin sent what cannot be passed on, such as a 205 with content.
        this.giveUp(502);
      }
      if (this.origin) flush(this.origin.connection, this.origin.socket);
      flush(client, socket);
    }
    if (client.state === 'switched' && this.origin) this.join(this.origin);
    else if (client.state === 'closed' || client.state === 'broken') this.dropOrigin();
    else this.pace();
  };

  /** Stops reading from a side that is not being pulled from. */
  private pace(): void {
    const { socket, client, origin } = this;
    const isHeld =
      client.state === 'answering' || origin?.socket.writableNeedDrain || socket.writableNeedDrain;
    socket[isHeld && client.buffered > MAX_WAITING_BYTES ? 'pause' : 'resume']();
    origin?.socket[socket.writableNeedDrain ? 'pause' : 'resume']();
  }

  /** Passes one event of the request on, and returns whether there was one. */
  private forward(): boolean {
    const { client, origin } = this;
    // A client may tire of waiting, and send its body uninvited.
    this.holdsBody &&= client.buffered === 0;
    if (this.holdsBody || origin?.socket.writableNeedDrain) return false;
    if (this.request === null && this.socket.writableNeedDrain) return false;
    const event = client.next();
    if (event?.kind === 'head') this.open(event.head);
    else if (event?.kind === 'data') origin?.connection.write(event.bytes);
    else if (event?.kind === 'end' && hasBody(this.request))
      origin?.connection.finish(event.trailers);
    return event !== null;
  }

  private open(request: RequestHead): void {
    const { host, port } = this.options;
    this.request = request;
    clearTimeout(this.headDeadline);
    this.headDeadline = undefined;
    if (request.method === 'CONNECT') {
      this.giveUp(501);
      return;
    }
    if (this.origin?.connection.state !== 'idle') {
      this.dropOrigin();
      const socket = connect({ host, port, noDelay: true, allowHalfOpen: true });
      this.origin = { socket, connection: new ClientConnection(), isReused: false };
      this.listen(socket, this.origin.connection);
      socket.on('timeout', this.onOriginIdle);
    }
    const { connection } = this.origin as Origin;
    const headers = [
      ['Host', request.host ?? `${host}:${port}`],
      ...passedOn(request).filter(([name]) => name.toLowerCase() !== 'host'),
      ['Via', `${request.version} h1codec`],
    ];
    const head = { method: request.method, target: request.target, headers };
    if (hasBody(request)) connection.begin(head);
    else connection.send(head);
    this.holdsBody = hasBody(request) && request.expect === 'continue';
  }

  /** Passes one event of the answer back, and returns whether anything happened. */
  private backward(): boolean {
    const { request, origin } = this;
    if (request === null || origin === null || this.socket.writableNeedDrain) return false;
    // The client's own body must be through before the protocol switches.
    if (this.response?.upgrade && origin.connection.state === 'switched')
      return this.finishUpgrade(this.response);
    const event = origin.connection.next();
    if (event !== null && event.kind !== 'error') return this.relay(event);
    const { state, unanswered } = origin.connection;
    if (state !== 'closed' && state !== 'broken') return false;
    const mayRetry =
      origin.isReused && unanswered > 0 && !hasBody(request) && RETRIED.includes(request.method);
    if (mayRetry) this.open(request);
    else this.giveUp(502);
    return true;
  }

  private relay(event: DecodeEvent<ResponseHead>): true {
    const { client, response } = this;
    if (event.kind === 'head') {
      const answer = { ...event.head, version: '1.1', headers: passedOn(event.head) } as const;
      if (answer.status === 100) this.holdsBody = false;
      if (answer.status >= 200) client.begin(answer);
      else if (!answer.upgrade) client.respond(answer);
      if (answer.status >= 200 || answer.upgrade) this.response = event.head;
    } else if (event.kind === 'data') client.write(event.bytes);
    else if (event.kind === 'end' && response && !response.upgrade) {
      client.finish(event.trailers);
      this.endExchange();
    }
    return true;
  }

  private finishUpgrade(response: ResponseHead): true {
    this.client.respond({ status: 101, headers: passedOn(response) });
    this.request = null;
    return true;
  }

  private endExchange(): void {
    this.request = this.response = null;
    this.holdsBody = false;
    if (this.origin?.connection.state === 'idle') this.origin.isReused = true;
    else this.dropOrigin();
  }

  /** A status if the answer has not begun, and else a reset. */
  private giveUp(status: number): void {
    if (this.response && !this.response.upgrade) this.client.abort();
    else this.client.respond(textResponse(`${statusText(status)}\n`, { status }));
    this.dropOrigin();
    this.endExchange();
  }

  private readonly onOriginIdle = (): void => {
    if (this.request === null) this.dropOrigin();
    else if (!this.origin?.socket.isPaused()) this.giveUp(504);
    this.pump();
  };

  private dropOrigin(): void {
    this.origin?.socket.destroy();
    this.origin = null;
  }

  /** After an upgrade, bytes pass both ways as they are. */
  private join(origin: Origin): void {
    this.origin = null;
    for (const [from, connection, to] of [
      [this.socket, this.client, origin.socket],
      [origin.socket, origin.connection, this.socket],
    ] as const) {
      for (const event of ['data', 'timeout']) from.removeAllListeners(event);
      for (const event of ['end', 'drain', 'close']) from.off(event, this.pump);
      to.write(connection.takeRest());
      from
        .setTimeout(0)
        .on('close', () => to.destroySoon())
        .pipe(to);
    }
  }
}

function hasBody(request: RequestHead | null): boolean {
  return request?.framing === 'chunked' || Boolean(request?.contentLength);
}

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) {
  const proxy = createProxy({ host: '127.0.0.1', port: Number(process.argv[2]) });
  proxy.listen(Number(process.argv[3] ?? 8081), '127.0.0.1', () => {
    console.log(`http://127.0.0.1:${(proxy.address() as AddressInfo).port}/`);
  });
}
