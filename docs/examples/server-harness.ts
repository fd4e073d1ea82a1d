// Tests someone else's server with generated requests, cut into arbitrary writes. Import or copy it,
// and call `checkValid` and `checkInvalid` with your server's port. By itself it tests node:http.
// Run: npx tsx docs/examples/server-harness.ts
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { existsSync, realpathSync } from 'node:fs';
import { createServer } from 'node:http';
import { type AddressInfo, connect, type Socket } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import * as fc from 'fast-check';
import {
  type HttpRequest,
  type HttpResponse,
  parseRequest,
  parseResponse,
  RequestDecoder,
  type RequestHead,
  ResponseDecoder,
  serializeRequest,
} from 'h1codec';
import {
  cutIntoReads,
  type InvalidRequest,
  invalidRequest,
  type Spelling,
  type ValidRequest,
  validRequest,
} from 'h1codec/arbitraries';

/** With fast-check's own, such as `numRuns` and `seed`. */
export interface Settings
  extends Pick<fc.Parameters, 'numRuns' | 'seed' | 'path' | 'endOnFailure'> {
  /** Of the server under test, on 127.0.0.1. */
  port: number;
  /** How long a server may be silent. A whole answer may take ten times that. Default: 2000. */
  waitMs?: number;
  /** `checkValid` sends a second request on each connection that stays open, and judges that too. Default: false. */
  reuse?: boolean;
}

/** A status, null for a close, or why no answer could be read. */
type Outcome = number | null | Error;

const AIM = 'give the methods, host and paths of a real route';
const CONTENT = 'a body and headers that the route accepts';
/** Each try at shrinking such a failure would take as long as the failure did. */
const COSTLY = /no final answer had ended|maxBodyBytes/;
/** Of a server's output, so much is kept in which to look for a second answer. */
const KEPT_BYTES = 2 ** 24;
const NO_LIMIT = { maxBodyBytes: Infinity };

/** One connection to the server under test. */
class Client {
  private readonly socket: Socket;
  private readonly waitMs: number;
  private readonly decoder = new ResponseDecoder();
  private readonly received: Buffer[] = [];
  private onEvent = (): void => {};

  constructor(socket: Socket, waitMs: number) {
    this.socket = socket;
    this.waitMs = waitMs;
    socket.on('data', (bytes) => {
      if (socket.bytesRead <= KEPT_BYTES) this.received.push(bytes);
      this.decoder.push(bytes);
      this.onEvent();
    });
    // A server may refuse a request before all of it is sent, so an error counts as a close.
    socket.on('error', () => {}).on('close', () => this.onEvent());
  }

  /** Returns the next final response, or null if the server closes without one. */
  async ask(method: string, wire: Uint8Array, sizes = [wire.length]): Promise<HttpResponse | null> {
    this.decoder.expect(method);
    const answer = this.waitFor(() => this.nextAnswer());
    const [response] = await Promise.all([answer, this.send(wire, sizes)]);
    return response;
  }

  /** What the server does with a further request, after it has answered this one. */
  async afterwards(wire: Uint8Array): Promise<'answers' | 'closes' | 'waits'> {
    const head = headOf(wire);
    const host = /\r\nhost:(.*)/i.exec(head)?.[1] ?? '127.0.0.1';
    if (this.socket.writable) this.socket.write(`OPTIONS * HTTP/1.1\r\nHost:${host}\r\n\r\n`);
    // The first answer may never end, so silence alone is no limit.
    const end = performance.now() + this.waitMs;
    return this.waitFor(() => {
      if (countAnswers(Buffer.concat(this.received), head.startsWith('HEAD ')) > 1)
        return 'answers';
      if (this.socket.closed) return 'closes';
      return performance.now() > end ? 'waits' : undefined;
    }).catch(() => 'waits' as const);
  }

  // Our side stays open: at an EOF, node:http drops any answer that comes after an `await`.
  private async send(wire: Uint8Array, sizes: number[]): Promise<void> {
    let at = 0;
    for (const size of sizes) await nextTurn(this.socket.write(wire.subarray(at, (at += size))));
  }

  private nextAnswer(): HttpResponse | null | undefined {
    const { decoder } = this;
    for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
      if (result.kind === 'error') throw result.error;
      if (result.message.status >= 200 || result.message.upgrade) return result.message;
    }
    if (!this.socket.closed) return undefined;
    if (decoder.state === 'idle' || decoder.state === 'done') return null;
    decoder.end();
    return this.nextAnswer();
  }

  /** Calls `look` at each event on the socket, until it gives something or throws. */
  private async waitFor<T>(look: () => T | undefined): Promise<T> {
    const [start, mostMs] = [performance.now(), 10 * this.waitMs];
    for (let found = look(); ; found = look()) {
      if (found !== undefined) return found;
      if (performance.now() > start + mostMs)
        throw new Error(
          `the server kept sending, but no final answer had ended after ${mostMs} ms`,
        );
      await new Promise<void>((resolve, reject) => {
        this.onEvent = resolve;
        this.socket.removeAllListeners('timeout').setTimeout(this.waitMs, () => {
          reject(new Error(`no answer within ${this.waitMs} ms`));
        });
      });
    }
  }
}

async function withClient<T>(
  { port, waitMs = 2000 }: Settings,
  use: (client: Client) => Promise<T>,
): Promise<T> {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true });
  // A server that is not there must not pass for one that refuses.
  await once(socket, 'connect');
  return use(new Client(socket, waitMs)).finally(() => socket.destroy());
}

const headOf = (wire: Uint8Array): string =>
  Buffer.from(wire).toString('latin1').split('\r\n\r\n')[0];

/** How many final responses these bytes begin with. */
function countAnswers(bytes: Uint8Array, isToHead: boolean): number {
  const whole = parseResponse(bytes, { method: isToHead ? 'HEAD' : 'GET' });
  // If its body has no known end, the next response may begin right behind its head.
  const first = whole.kind === 'message' ? whole : parseResponse(bytes, { method: 'HEAD' });
  if (first.kind !== 'message') return 0;
  return (
    Number(first.message.status >= 200) + countAnswers(bytes.subarray(first.consumed), isToHead)
  );
}

/** The writes are kept as their sizes, so that a counterexample shows its bytes once. */
function inWrites<T extends { wire: Uint8Array }>(
  requests: fc.Arbitrary<T>,
): fc.Arbitrary<[T, number[]]> {
  const sizesOf = (reads: Uint8Array[]): number[] => reads.map((read) => read.length);
  return requests.chain((it) => fc.tuple(fc.constant(it), cutIntoReads(it.wire).map(sizesOf)));
}

/** After a costly failure every smaller sample passes unsent, so that fast-check reports that one. */
function search<T>(
  settings: Settings,
  samples: fc.Arbitrary<T>,
  check: (sample: T) => Promise<void>,
): Promise<void> {
  let isOver = false;
  const property = fc.asyncProperty(samples, async (sample) => {
    try {
      if (!isOver) await check(sample);
    } catch (error) {
      isOver = COSTLY.test(`${(error as Error)?.message}`);
      throw error;
    }
  });
  return fc.assert(property, settings);
}

/** Fails if a request gets no answer, or if `judge` throws or gives false at one. */
export function checkValid(
  settings: Settings,
  requests: fc.Arbitrary<ValidRequest>,
  judge: (response: HttpResponse, request: HttpRequest) => unknown,
): Promise<void> {
  type Sent = [request: ValidRequest, sizes: number[]];
  const ask = (client: Client, [{ message, wire }, sizes]: Sent) =>
    client.ask(message.method, wire, sizes);

  async function check(response: HttpResponse | null, [{ message }]: Sent): Promise<void> {
    assert.ok(response, 'the server closed without an answer');
    assert.ok((await judge(response, message)) !== false, 'the judge gave false');
  }

  async function askAgain(client: Client, second: Sent): Promise<HttpResponse> {
    const response = await ask(client, second);
    assert.ok(response, 'the server closed, though it had not said so');
    if (response.status !== 400) return response;
    // What is left of the first request spoils the second, and a judge may well let a 400 pass.
    const alone = await withClient(settings, (other) => ask(other, second));
    assert.ok(alone?.status === 400, 'it got 400, but not on a connection of its own');
    return response;
  }

  async function run(client: Client, [first, second]: Sent[]): Promise<void> {
    const response = await ask(client, first);
    await check(response, first);
    const staysOpen = [first[0].message, response].every(
      (it) => it?.version === '1.1' && it.keepAlive && !it.upgrade,
    );
    if (!second || !staysOpen) return;
    const next = await askAgain(client, second).catch(({ message }: Error) => {
      const hint = 'the server may leave some of the first unread, or read nothing after it';
      assert.fail(`the second request on a connection failed: ${message}; ${hint}`);
    });
    await check(next, second);
  }

  // The second is another sample, since a route may refuse a repeat.
  const samples = fc.tuple(
    ...Array.from({ length: settings.reuse ? 2 : 1 }, () => inWrites(requests)),
  );
  return search(settings, samples, (sent) => withClient(settings, (it) => run(it, sent)));
}

/** The head of this request, if its fault lies behind that. */
function soundHeadOf(wire: Uint8Array): RequestHead | null {
  const decoder = new RequestDecoder();
  decoder.push(wire);
  const event = decoder.next();
  return event?.kind === 'head' ? event.head : null;
}

/** RFC 9112 §6.3: a server must close if a framing field or a chunk leaves the body's end in doubt. */
function mustClose({ wire, code }: InvalidRequest): boolean {
  // A body that only passes the server's own limit has a known end, and h1codec finds no fault in it.
  if (soundHeadOf(wire))
    return /chunk|bare|body-too-large/.test(code) && parseRequest(wire, NO_LIMIT).kind === 'error';
  const head = headOf(wire);
  // Where the last coding is chunked, the end is known, whatever comes before it.
  const codings = head.match(/^transfer-encoding:.*/gim)?.at(-1);
  if (codings?.endsWith(', chunked')) return false;
  if (/content-length|framing|invalid-transfer-encoding/.test(code)) return true;
  // These have a more general code: a blank before the colon, a control, and a huge length.
  return /\n(content-length|transfer-encoding)([ \t]+:|:.*[\v\f]|: \d{20})/i.test(head);
}

/**
 * Fails unless the server refuses each request for its fault. A status cannot say whether the parser
 * refused it or the route did, so its sound twin is sent after it, and must get another answer.
 * After a fault of framing, it also fails a server that goes on to answer what follows.
 */
export function checkInvalid(
  settings: Settings,
  requests: fc.Arbitrary<InvalidRequest>,
): Promise<void> {
  const probed = new Set<string>();
  /** The framings after which the server neither answers nor closes, which costs `waitMs` to learn. */
  const waitedAt = new Set<string>();
  /** Null for a close. Reading the answer as one to HEAD spares waiting for its body. */
  const statusOn = async (client: Client, wire: Uint8Array, sizes?: number[]) =>
    (await client.ask('HEAD', wire, sizes))?.status ?? null;
  const statusOf = (wire: Uint8Array) => withClient(settings, (client) => statusOn(client, wire));

  /** For a request that has no twin. A server may refuse a faulty body before it says 404. */
  async function probeRoute(wire: Uint8Array): Promise<void> {
    const head = soundHeadOf(wire);
    if (head === null) return;
    const { method, target } = head;
    if (probed.has(`${method} ${target}`)) return;
    // Under a type, an empty body may be refused before the route is looked for.
    const headers = [...head.headers].filter(([name]) => !/^(content|transfer)-/i.test(name));
    const status = await statusOf(serializeRequest({ method, target, headers }));
    checkAim(status, `a sound ${method} ${target} without a body`);
    probed.add(`${method} ${target}`);
  }

  async function answersAgain(client: Client, { wire, name }: InvalidRequest): Promise<boolean> {
    const lines = headOf(wire).match(/^(content-length|transfer-encoding).*/gim);
    const framing = name ?? `${lines}`.replace(/\d+/g, '0');
    const what = waitedAt.has(framing) ? 'waits' : await client.afterwards(wire);
    if (what === 'waits') waitedAt.add(framing);
    return what === 'answers';
  }

  return search(settings, inWrites(requests), async ([request, sizes]) => {
    const { wire, code, sound } = request;
    let readsOn = false;
    const status = await withClient(settings, async (client) => {
      const got = await statusOn(client, wire, sizes);
      if (got !== null && got >= 400 && mustClose(request))
        readsOn = await answersAgain(client, request);
      return got;
    }).catch((error: Error) => error);
    if (typeof status === 'number')
      assert.ok(status >= 400, `the fault was admitted: it was answered with ${status} (${code})`);
    if (sound) checkTwin(status, await statusOf(sound).catch((error: Error) => error));
    if (status instanceof Error) throw status;
    // These faults change where a request goes.
    if (!sound && !/method|target|host|version/.test(code)) checkAim(status, 'it');
    if (!sound) await probeRoute(wire);
    const danger = 'so a request can be smuggled in the body';
    assert.ok(
      !readsOn,
      `the server did not close after its ${status} (${code}), and answered again: ${danger}`,
    );
  });
}

function checkTwin(faulty: Outcome, twin: Outcome): void {
  const subject = 'the same request without its fault';
  if (typeof twin !== 'number' || twin >= 500) {
    const got = twin instanceof Error ? `no answer (${twin.message})` : (twin ?? 'no answer');
    assert.fail(
      `the aim is wrong, or the server is: ${subject} got ${got}; ${AIM}, and ${CONTENT}`,
    );
  }
  checkAim(twin, subject);
  if (faulty instanceof Error) assert.fail(`the fault was not refused: ${faulty.message}`);
  assert.ok(
    twin !== faulty,
    `cannot tell whether the fault was admitted: ${subject} got ${twin} too; give ${CONTENT}`,
  );
}

function checkAim(status: number | null, subject: string): void {
  assert.ok(status !== 404 && status !== 405, `the aim is wrong: ${subject} got ${status}; ${AIM}`);
}

// What node:http is known to do differently. Take a filter away to see fast-check find a case.
const NODE_READS: Spelling[] = [
  'leading-empty-line',
  'absolute-target',
  'tab-before-value',
  'space-after-value',
  'space-in-quoted-chunk-extension',
  'tab-in-quoted-chunk-extension',
];
export const nodeReads = ({ spellings, message }: ValidRequest): boolean =>
  !message.upgrade && spellings.every((name) => NODE_READS.includes(name));
export const nodeRefuses = ({ code }: InvalidRequest): boolean =>
  !/host|target|version|transfer-encoding|extension|trailer/.test(code);

async function main(): Promise<void> {
  // The server under test says what it understood, after an `await`, as a real handler would.
  const server = createServer(async (request, response) => {
    const pieces = await request.toArray().catch(() => null);
    if (pieces === null) return;
    await sleep(1);
    const { method, url, rawHeaders } = request;
    response.end(JSON.stringify([method, url, rawHeaders, [...Buffer.concat(pieces)]]));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const { port } = server.address() as AddressInfo;
  const settings = { port, seed: Number(process.env.SEED ?? 1), numRuns: 100 };
  try {
    const valid = validRequest({ methods: ['GET', 'POST', 'PUT', 'OPTIONS'] }).filter(nodeReads);
    await checkValid(settings, valid, (response, { method, target, headers, body }) => {
      const understood = JSON.parse(new TextDecoder().decode(response.body));
      assert.deepEqual(understood, [method, target, headers.raw, [...body]]);
    });
    await checkInvalid(settings, invalidRequest().filter(nodeRefuses));
    console.log('node:http understood 100 valid requests, and refused as many invalid ones');
  } finally {
    server.close();
  }
}

/** Whether the program was started with this module, also through a symbolic link. */
function isMain({ url, main }: { url: string; main?: boolean }): boolean {
  const [, script = ''] = process.argv;
  const isAt = (path: string): boolean => pathToFileURL(path).href === url;
  return main ?? (isAt(script) || (existsSync(script) && isAt(realpathSync(script))));
}

if (isMain(import.meta)) await main();
