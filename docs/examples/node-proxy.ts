// A streaming reverse proxy, with keep-alive on both sides. Copy this file and node-socket.ts.
// An origin that refuses an upload by closing at once may be seen as a 502, if Node fails our write
// before it reads the refusal.
// Run: node --import tsx docs/examples/node-proxy.ts ORIGIN_PORT [port]
import { type AddressInfo, connect, type Server } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Head, HeaderList, RequestHead, ResponseHead } from 'h1codec';
import { ClientConnection } from 'h1codec';
import { withoutHopByHop } from 'h1codec/fields';
import {
  closeOnSignal,
  DrainingServer,
  isMain,
  Link,
  type Options,
  over,
  refuse,
} from './node-socket.ts';

/** `timeouts.idleMs` also bounds the origin's silence, and `onRefusal` hears of a 502 or 504. */
export interface ProxyOptions extends Options {
  host: string;
  port: number;
}

/** A request, until its answer has been passed back. */
interface Exchange {
  readonly request: RequestHead;
  readonly hasBody: boolean;
  /** Its connection to the origin had answered before, and so may have been closed for being idle. */
  readonly isReused: boolean;
  response: ResponseHead | null;
  /** Set once the origin's answer has ended. */
  trailers: HeaderList | null;
}

/** The requests that may be sent twice, if they have no body. */
const RETRIED = ['GET', 'HEAD', 'OPTIONS', 'PUT', 'DELETE'];

export function createProxy(options: ProxyOptions): Server {
  const { host, port, maxBodyBytes = Infinity, ...rest } = options;
  return new DrainingServer(
    over(options, { ...rest, maxBodyBytes }),
    (link) => new Relay(link, options),
  );
}

/** The proxy takes part in an upgrade, so it makes the offer, the choice or the demand its own. */
function passedOn({ headers, upgrade, status }: Head & { status?: number }): [string, string][] {
  const passed = withoutHopByHop(headers).toJSON();
  let protocols = upgrade || status === 426 ? headers.get('Upgrade') : null;
  // An offer of h2c is faulty without HTTP2-Settings, which holds for one hop (RFC 7540 §3.2.1).
  if (status === undefined && protocols !== null) {
    const others = protocols.split(',').filter((name) => !/^(h2c)?$/i.test(name.trim()));
    protocols = others.join(',').trim() || null;
  }
  if (protocols !== null) passed.push(['Connection', 'Upgrade'], ['Upgrade', protocols]);
  return passed;
}

/** RFC 9110 §15.3.6: a 205 has no content, so any that the origin sends is left out. */
const isReset = ({ response }: Exchange): boolean => response?.status === 205;

/** A connection to the origin. Node's own timeout would take twice as long while a write is stuck. */
class Origin extends Link<ClientConnection> {
  private readonly idleMs: number;
  private readonly onSilent: () => void;
  private timer: NodeJS.Timeout | undefined;
  private lastMoved = 0;

  constructor({ host, port, allow, timeouts }: ProxyOptions, onSilent: () => void) {
    super(connect({ host, port, noDelay: true }), new ClientConnection({ allow }));
    this.idleMs = timeouts?.idleMs ?? 30_000;
    this.onSilent = onSilent;
    this.socket.on('close', () => this.watch(false));
  }

  /** While the origin is awaited, its time starts again whenever a byte moves. */
  watch(isAwaited: boolean): void {
    // A longer timer would fire at once.
    if (!isAwaited || this.socket.destroyed || this.idleMs >= 2 ** 31)
      this.timer = void clearTimeout(this.timer);
    else if (!this.timer) this.timer = setTimeout(() => this.expire(), this.idleMs);
    else if (this.moved !== this.lastMoved) this.timer.refresh();
    this.lastMoved = this.moved;
  }

  private get moved(): number {
    return this.socket.bytesRead + this.socket.bytesWritten - this.socket.writableLength;
  }

  private async expire(): Promise<void> {
    const { timer, lastMoved } = this;
    // Timers run before reads, so a turn lets in what the origin had sent by now.
    await nextTurn();
    if (this.timer !== timer) return;
    if (this.moved !== lastMoved) return this.watch(true);
    this.onSilent();
    this.socket.destroy();
  }
}

/** One client's connection, and the one to the origin that serves it. */
class Relay {
  private readonly options: ProxyOptions;
  private readonly client: Link;
  private origin: Origin | null = null;
  private exchange: Exchange | null = null;

  constructor(client: Link, options: ProxyOptions) {
    this.options = options;
    this.client = client;
    client.onChange = () => this.pump();
    client.onFault = ({ status, message }) => console.error(`reset in place of ${status}`, message);
  }

  /** Moves all that can move. A side is pulled from only while the other can take more. */
  private pump(): void {
    const { client } = this;
    for (let moved = true; moved; ) {
      this.origin?.flush();
      client.flush();
      try {
        moved = this.forward() || this.backward();
      } catch (error) {
        // The origin sent what cannot be passed on.
        console.error(`${error}`);
        this.giveUp(502);
      }
    }
    client.flush();
    const { state, deadline } = client.connection;
    // The origin is not late while the client owes bytes, or takes none.
    const isOurTurn = !client.isFull && (deadline === Infinity || client.socket.readableEnded);
    if (this.origin) this.origin.watch(this.exchange !== null && isOurTurn);
    if (state === 'switched' && this.origin) this.join(this.origin);
    else if (state !== 'switched') {
      if (state === 'closed' || state === 'broken') this.dropOrigin();
      client.pace(state !== 'answering' && !client.isFull && !this.origin?.isFull);
      this.origin?.pace(this.exchange !== null && !client.isFull && !this.exchange.trailers);
    }
  }

  /** Passes one event of the request on, and returns whether there was one. */
  private forward(): boolean {
    const { client, origin, exchange } = this;
    // Pulling the body would send 100 Continue, which is for the origin to decide.
    if (client.connection.awaitsContinue) return false;
    if (exchange === null ? client.isFull : origin?.isFull) return false;
    const event = client.connection.next();
    if (event?.kind === 'head') this.open(event.head, client.connection.state === 'receiving');
    else if (event?.kind === 'data') origin?.connection.write(event.bytes);
    else if (event?.kind === 'end' && exchange?.hasBody) origin?.connection.finish(event.trailers);
    return event !== null;
  }

  private open(request: RequestHead, hasBody: boolean): void {
    const { host, port } = this.options;
    const isReused = this.origin?.connection.state === 'idle';
    if (!isReused) this.dropOrigin();
    this.exchange = { request, hasBody, isReused, response: null, trailers: null };
    if (request.method === 'CONNECT') {
      this.giveUp(501);
      return;
    }
    this.origin ??= this.connect();
    const headers = [
      ['Host', request.host ?? `${host}:${port}`],
      ...passedOn(request).filter(([name]) => name.toLowerCase() !== 'host'),
      ['Via', `${request.version} h1codec`],
    ];
    const head = { method: request.method, target: request.target, headers };
    if (hasBody) this.origin.connection.begin(head);
    else this.origin.connection.send(head);
  }

  private connect(): Origin {
    const origin = new Origin(this.options, () => origin === this.origin && this.giveUp(504));
    origin.onChange = () => this.pump();
    return origin;
  }

  /** Passes one event of the answer back, and returns whether anything happened. */
  private backward(): boolean {
    const { client, origin, exchange } = this;
    if (exchange === null || origin === null || client.isFull) return false;
    if (exchange.trailers !== null) return this.finish(exchange, origin);
    const event = origin.connection.next();
    if (event?.kind === 'head') this.relayHead(exchange, event.head);
    else if (event?.kind === 'data') client.connection.write(isReset(exchange) ? '' : event.bytes);
    else if (event?.kind === 'end') exchange.trailers = exchange.response && event.trailers;
    else {
      const { state, unanswered } = origin.connection;
      if (state !== 'closed' && state !== 'broken') return false;
      if (unanswered === 0 || !this.retry(exchange)) this.giveUp(502);
    }
    return true;
  }

  private relayHead(exchange: Exchange, head: ResponseHead): void {
    // The origin gave up on the idle connection just as this request was sent.
    if (head.status === 408 && this.retry(exchange)) return;
    let headers = passedOn(head);
    if (head.status === 205) {
      headers = headers.filter(([name]) => name.toLowerCase() !== 'content-length');
      headers.push(['Content-Length', '0']);
    }
    const answer = { ...head, version: '1.1', headers } as const;
    if (head.status >= 200) this.client.connection.begin(answer);
    else if (!head.upgrade) this.client.connection.respond(answer);
    if (head.status >= 200 || head.upgrade) exchange.response = head;
  }

  private finish(exchange: Exchange, origin: Origin): boolean {
    const { response, trailers } = exchange;
    const { state } = origin.connection;
    // Ending an answer skips the rest of the upload, which an origin that has not refused it still wants.
    const isWanted = state === 'waiting' && (response as ResponseHead).status < 400;
    if (isWanted && (this.options.clock ?? Date.now)() < this.client.connection.deadline)
      return false;
    if (response?.upgrade && state === 'switched')
      this.client.connection.respond({ status: 101, headers: passedOn(response) });
    else if (response?.upgrade) this.giveUp(502);
    else this.client.connection.finish(isReset(exchange) ? undefined : (trailers ?? undefined));
    if (state !== 'idle' && state !== 'switched') this.dropOrigin();
    this.exchange = null;
    return true;
  }

  /** Sends the request again on a new connection, if that is safe. */
  private retry({ request, hasBody, isReused }: Exchange): boolean {
    if (!isReused || hasBody || !RETRIED.includes(request.method)) return false;
    this.dropOrigin();
    this.open(request, false);
    return true;
  }

  /** A status if the answer has not begun, and else a reset. */
  private giveUp(status: number): void {
    const { request: head = null, response } = this.exchange ?? {};
    const error = this.origin?.connection.error ?? null;
    if (response && !response.upgrade) {
      console.error(`reset in place of ${status}`, error?.message ?? '');
      this.client.connection.abort();
    } else refuse(this.client.connection, { status, error, head }, this.options);
    this.dropOrigin();
  }

  private dropOrigin(): void {
    const { origin } = this;
    if (origin?.connection.state === 'idle' && origin.isFull) {
      // It has answered early, and the end of the upload is still on its way.
      origin.flush(true);
      origin.watch(true);
      origin.socket.destroySoon();
    } else origin?.socket.destroy();
    this.origin = this.exchange = null;
  }

  /** After an upgrade, bytes pass both ways as they are, until either side closes. */
  private join(origin: Origin): void {
    this.origin = null;
    const links = [this.client, origin];
    const early = links.map((link) => link.detach());
    links.forEach(({ socket: from }, side) => {
      const to = links[1 - side].socket;
      to.write(early[side]);
      from.on('close', () => to.destroySoon()).pipe(to);
    });
    // An origin that has stopped reading would keep its socket for ever.
    const { socket } = this.client;
    socket.on('close', () => (socket.readableEnded ? origin.watch(true) : origin.socket.destroy()));
  }
}

if (isMain(import.meta)) {
  const proxy = createProxy({ host: '127.0.0.1', port: Number(process.argv[2]) });
  proxy.listen(Number(process.argv[3] ?? 8081), '127.0.0.1', () => {
    console.log(`http://127.0.0.1:${(proxy.address() as AddressInfo).port}/`);
  });
  closeOnSignal(() => proxy.close());
}
