// A test double: it gives canned answers in order, and records the requests it was sent.
// Import it as h1codec/examples/test-double, or copy it.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { PassThrough, Readable } from 'node:stream';
import { setImmediate, setTimeout } from 'node:timers/promises';
import {
  type BodyInput,
  type DecodeOptions,
  HeaderList,
  type HttpRequest,
  type HttpResponse,
  parseResponse,
  type Refusal,
  type ResponseInput,
  ServerConnection,
  type ServerOptions,
  textResponse,
} from 'h1codec';
import { parseSavedResponse } from 'h1codec/testing';

/** Bytes, such as a `faultyResponse`, are sent as they are, and then the connection closes. */
export type Answer = ResponseInput | Uint8Array | { file: string | URL };

export interface Delivery {
  send?: Answer;
  /** In place of the answer's body. The head leaves at once, and then each piece when it comes. */
  stream?: Iterable<BodyInput> | AsyncIterable<BodyInput>;
  /** Waits this long first. */
  delayMs?: number;
  /** Plays as soon as the request's head has come, before its body is read, and with no 100. */
  at?: 'head';
  /** Sends `dripBytes` (1) at a time, or a `stream` piece by piece, with this pause before each. */
  dripMs?: number;
  dripBytes?: number;
  /** What to do afterwards, in place of going on, closing or a stream's last chunk. */
  end?: 'hang' | 'reset' | 'close';
}

export type Canned = Answer | Delivery | 'hang' | 'reset' | 'close';

type Responder = (request: RecordedRequest) => Canned | Promise<Canned>;
export type Entry = Canned | Responder;

export interface RecordedRequest extends HttpRequest {
  text(): string;
  json(): unknown;
  /** Which of the double's connections carried it, counted from 1. */
  readonly connection: number;
  /** Aborts if the client closes or resets before the answer has been sent whole. */
  readonly signal: AbortSignal;
}

export interface TestDouble {
  readonly url: string;
  readonly requests: readonly RecordedRequest[];
  /** What it could not read as a request, in order. One that was abandoned half-sent is `truncated`. */
  readonly refusals: readonly Refusal[];
  /** Rejects if an answer could not be made or written; its request got a 500 or a reset. */
  close(): Promise<void>;
}

interface Step extends Omit<Delivery, 'send'> {
  answer?(method: string): ResponseInput | Uint8Array;
  responder?: Responder;
}

/** One connection to the double. */
interface Client {
  readonly socket: Socket;
  readonly connection: ServerConnection;
  readonly number: number;
  /** Of the request whose answer is still due. */
  cancellation: AbortController | null;
}

const DELIVERY_KEYS = ['send', 'stream', 'delayMs', 'at', 'dripMs', 'dripBytes', 'end'];
const RESPONSE_KEYS = ['status', 'reason', 'version', 'headers', 'body', 'trailers'];
/** A parsed response has these too. */
const PARSED_KEYS = ['framing', 'contentLength', 'keepAlive', 'upgrade'];
const HINTS: [keys: RegExp, hint: string][] = [
  [/^(json|data)$/, 'write jsonResponse(value, { status })'],
  [/delay|wait|latency/i, 'write { send: answer, delayMs }'],
];
const NONE_LEFT = textResponse('No canned response is left\n', { status: 500 });
const AS_GIVEN = { objectMode: true, highWaterMark: 0 };
const spent = new WeakSet<object>();
/** Lets the client read what came before a reset, which would otherwise overtake it. */
const RESET_DELAY_MS = 20;
// Not the global one, and taken now, so that a test's fake timers do not stop the double.
const [wait, nextTurn] = [setTimeout, setImmediate];
const sleep = (milliseconds: number): Promise<void> =>
  // A longer timer would fire at once.
  wait(Math.min(milliseconds, 2 ** 31 - 1), undefined, { ref: false });

function readSaved(file: string | URL): (method: string) => HttpResponse {
  const bytes = readFileSync(file);
  const saved = parseSavedResponse(bytes);
  if (saved.kind === 'error') throw new Error(`${file}: ${saved.error.message}`);
  // What `curl -I` saved keeps the length that it declares.
  const head = parseSavedResponse(bytes, { method: 'HEAD' });
  return (method) => (method === 'HEAD' && head.kind === 'message' ? head : saved).message;
}

/** A key that is passed over in silence would let a test pass that should fail. */
function checkKeys(entry: object, known: string[], otherwise: string): void {
  const stray = Object.keys(entry).find((key) => !known.includes(key));
  if (stray === undefined) return;
  const hint = HINTS.find(([keys]) => keys.test(stray))?.[1] ?? otherwise;
  throw new TypeError(`${stray}: the test double would ignore this; ${hint}`);
}

function isIterable(value: unknown): boolean {
  if (typeof value !== 'object' || value === null || ArrayBuffer.isView(value)) return false;
  return Symbol.iterator in value || Symbol.asyncIterator in value;
}

function toAnswer(send: unknown): Step['answer'] {
  if (typeof send !== 'object' || send === null)
    throw new TypeError(
      `expected a response, bytes or { file }, got ${send === null ? null : typeof send}`,
    );
  // Not `instanceof`, which fails for a Buffer under jsdom.
  if (ArrayBuffer.isView(send)) return () => send as Uint8Array;
  if ('then' in send) throw new TypeError('got a promise; await it, or write () => promise');
  if ('bodyUsed' in send) throw new TypeError('got a Response; write { status, headers, body }');
  if (isIterable(send)) throw new TypeError('got pieces; write { stream }');
  if ('file' in send) {
    checkKeys(
      send,
      ['file'],
      'to change a file, write { ...parseSavedResponse(bytes).message, status }',
    );
    return readSaved(send.file as string);
  }
  checkKeys(send, [...RESPONSE_KEYS, ...PARSED_KEYS], `a response has ${RESPONSE_KEYS.join(', ')}`);
  const { body } = send as ResponseInput;
  if (body !== undefined && typeof body !== 'string' && !ArrayBuffer.isView(body))
    throw new TypeError(
      'body: expected a string or a Uint8Array; for JSON write jsonResponse(value), and for pieces write { stream }',
    );
  return () => send;
}

function toStep(canned: Entry): Step {
  if (typeof canned === 'function') return { responder: canned };
  if (canned === 'hang' || canned === 'reset' || canned === 'close') return { end: canned };
  if (!DELIVERY_KEYS.some((key) => Object.hasOwn(Object(canned), key)))
    return { answer: toAnswer(canned) };
  checkKeys(canned, DELIVERY_KEYS, 'put the answer under send, as in { send: answer, delayMs }');
  const { send, ...delivery } = canned as Delivery;
  const { stream, end, at, delayMs, dripMs, dripBytes } = delivery;
  if (![undefined, 'hang', 'reset', 'close'].includes(end))
    throw new TypeError(`end: expected 'hang', 'reset' or 'close'`);
  if (![undefined, 'head'].includes(at)) throw new TypeError(`at: expected 'head'`);
  for (const [name, value = 0] of Object.entries({ delayMs, dripMs, dripBytes })) {
    if (!Number.isFinite(value) || value < 0)
      throw new TypeError(`${name}: expected a number from 0`);
  }
  if (dripBytes !== undefined && dripMs === undefined)
    throw new TypeError('dripBytes: needs dripMs');
  if (stream === undefined)
    return send === undefined && end ? delivery : { ...delivery, answer: toAnswer(send) };
  if (!isIterable(stream))
    throw new TypeError("stream: expected pieces, such as ['a', 'b'] or what a generator returns");
  if (ArrayBuffer.isView(send) || dripBytes !== undefined)
    throw new TypeError('stream: goes neither with bytes under send, nor with dripBytes');
  // Its error is met when it is read, and must not end the process before that.
  if (stream instanceof Readable) stream.on('error', () => {});
  return { ...delivery, answer: toAnswer(send ?? {}) };
}

async function consult(responder: Responder, request: RecordedRequest): Promise<Step> {
  const step = toStep(await responder(request));
  if (step.responder || step.at)
    throw new TypeError(
      "a function has the whole request; return neither at: 'head' nor a function",
    );
  return step;
}

/** What it adds is not enumerable, so the request still equals a parsed one. */
function toRecorded(
  request: HttpRequest,
  connection: number,
  signal: AbortSignal,
): RecordedRequest {
  const text = (): string => Buffer.from(request.body).toString();
  const added = { text, json: () => JSON.parse(text()), connection, signal };
  for (const [name, value] of Object.entries(added))
    Object.defineProperty(request, name, { value });
  return request as RecordedRequest;
}

async function deliver(socket: Socket, bytes: Uint8Array, step: Step): Promise<void> {
  const size = step.dripMs === undefined ? bytes.length : Math.max(1, step.dripBytes ?? 1);
  for (let at = 0; at < bytes.length && socket.writable; at += size) {
    if (step.dripMs !== undefined) await sleep(step.dripMs);
    await new Promise((resolve) => socket.write(bytes.subarray(at, at + size), resolve));
  }
}

async function flush(socket: Socket, connection: ServerConnection, step: Step = {}): Promise<void> {
  for (let out; (out = connection.takeOutput()); ) await deliver(socket, out, step);
}

async function sendStream(
  socket: Socket,
  connection: ServerConnection,
  { status, reason, version, headers, body, trailers }: ResponseInput,
  { stream = [], dripMs, end }: Step,
): Promise<void> {
  // A second reading would give an empty answer that looks whole.
  if (spent.has(stream))
    throw new TypeError('stream: it has been read; write () => ({ stream: … })');
  if ('next' in stream || 'pipe' in stream || 'getReader' in stream) spent.add(stream);
  // The length of a body that the stream replaces is not the stream's.
  const replaced = body == null ? null : `${Buffer.byteLength(body)}`;
  const fields = [...new HeaderList(headers)].filter(
    ([name, value]) => !(/^content-length$/i.test(name) && value === replaced),
  );
  connection.begin({ status, reason, version, headers: fields });
  // Leaving the loop ends a generator, but a stream that is idle must be destroyed.
  const pieces =
    'getReader' in stream
      ? Readable.fromWeb(stream as never, AS_GIVEN).on('error', () => {})
      : stream;
  const stop = (): void => void (pieces as Partial<Readable>).destroy?.();
  socket.on('close', stop);
  try {
    await flush(socket, connection);
    for await (const piece of pieces) {
      await (dripMs === undefined ? nextTurn() : sleep(dripMs));
      connection.write(piece);
      await flush(socket, connection);
      if (!socket.writable) return;
    }
    if (end === undefined) connection.finish(trailers);
  } catch (error) {
    connection.abort();
    if (socket.writable) throw error;
  } finally {
    socket.off('close', stop);
  }
}

/** What a polluted `Object.prototype` holds does not count. */
function optionOf<T extends object, K extends keyof T>(options: T, name: K): T[K] | undefined {
  const value = options[name];
  return Object.hasOwn(options, name) || value !== ({} as T)[name] ? value : undefined;
}

/**
 * A function in place of the list answers every request. `options` are the decoder's limits and
 * switches, a `port` on 127.0.0.1, and `onRefusal`. By default a body has no limit.
 */
export async function startTestDouble(
  entries: readonly Entry[] | Responder,
  options: DecodeOptions & Pick<ServerOptions, 'onRefusal'> & { port?: number } = {},
): Promise<TestDouble> {
  if (typeof entries !== 'function' && !Array.isArray(entries))
    throw new TypeError('expected a list of entries, or a function');
  const steps = typeof entries === 'function' ? [] : entries.map(toStep);
  const otherwise = toStep(typeof entries === 'function' ? entries : NONE_LEFT);
  const { port = 0, ...given } = { ...options, port: optionOf(options, 'port') };
  const onRefusal = optionOf(options, 'onRefusal');
  // A spread leaves out what is inherited. Through the Proxy, a getter finds its #private fields.
  const inherited = new Proxy(options, { get: (it, name) => Reflect.get(it, name) });
  const maxBodyBytes = optionOf(options, 'maxBodyBytes') ?? Infinity;
  const settings = { __proto__: inherited, ...given, maxBodyBytes, onRefusal };
  // A wrong option throws here, and not at the first request.
  if (!Number.isInteger(port)) throw new TypeError('port: expected a whole number');
  new ServerConnection(settings);
  settings.onRefusal = noteRefusal;
  const requests: RecordedRequest[] = [];
  const refusals: Refusal[] = [];
  const sockets = new Set<Socket>();
  /** Those whose request has a head, and will take an entry when its body has come. */
  const uploading = new Set<Socket>();
  const errors: unknown[] = [];
  let connectionCount = 0;
  let isClosing = false;

  function noteRefusal(refusal: Refusal): ReturnType<NonNullable<ServerOptions['onRefusal']>> {
    refusals.push(refusal);
    // A request that passes a limit uses up its entry, or the next one would get the wrong answer.
    if ([413, 414, 431].includes(refusal.status)) steps.shift();
    try {
      const page = onRefusal?.call(options, refusal);
      Promise.resolve(page).catch((error) => errors.push(error));
      return page;
    } catch (error) {
      errors.push(error);
    }
  }

  /** Plays an entry, and returns what is left open: the request, the connection or nothing. */
  async function play(
    client: Client,
    request: RecordedRequest,
    entry = 0,
  ): Promise<'request' | 'connection' | null> {
    const { socket, connection } = client;
    const [next = otherwise] = steps.splice(entry, 1);
    let step = next;
    let raw: Uint8Array | null = null;
    let isInterim = false;
    try {
      if (step.responder) step = await consult(step.responder, request);
      if (step.delayMs) await sleep(step.delayMs);
      const answer = step.answer?.(request.method);
      if (ArrayBuffer.isView(answer)) await deliver(socket, (raw = answer), step);
      else if (answer && step.stream) {
        const stream = request.method === 'HEAD' ? [] : step.stream;
        await sendStream(socket, connection, answer, { ...step, stream });
      } else if (answer) {
        const isFinal = (answer.status ?? 200) >= 200 || answer.status === 101;
        if (!isFinal && next === otherwise)
          throw new TypeError('a function in place of the list must give a final answer');
        connection.respond(answer);
        isInterim = !isFinal;
      }
    } catch (error) {
      errors.push(error);
      connection.respond(textResponse(`${error}\n`, { status: 500 }));
    }
    await flush(socket, connection, step);
    const end = connection.state === 'broken' ? 'reset' : (step.end ?? (raw ? 'close' : null));
    // An answer that hangs before its end is still due, so the client can still cancel it.
    const { method } = request;
    const isUnfinished = raw
      ? parseResponse(raw, { method }).kind === 'incomplete'
      : !step.answer || Boolean(step.stream);
    const isDue = end === 'hang' ? isUnfinished || isInterim : isInterim && end === null;
    if (!isDue && !socket.errored) client.cancellation = null;
    if (end === 'reset') {
      await sleep(RESET_DELAY_MS);
      if (!socket.destroyed) socket.resetAndDestroy();
    } else if (end === 'close') socket.end();
    if (end !== null) return null;
    return isInterim ? 'request' : 'connection';
  }

  /** Answers one request. It yields whenever it needs more input, and returns whether to go on. */
  async function* answerOne(client: Client): AsyncGenerator<void, boolean> {
    const { socket, connection, number } = client;
    let event = connection.next();
    for (; event?.kind !== 'head'; event = connection.next()) yield;
    const { head } = event;
    const { signal } = (client.cancellation = new AbortController());
    if (socket.readableEnded || socket.errored) client.cancellation.abort();
    let open: Awaited<ReturnType<typeof play>> = 'request';
    let place = -1;
    while (open === 'request' && steps[uploading.size]?.at === 'head') {
      const bodiless = { ...head, body: new Uint8Array(0), trailers: new HeaderList() };
      if (place < 0) place = requests.push(toRecorded(bodiless, number, signal)) - 1;
      open = await play(client, requests[place], uploading.size);
    }
    if (open !== 'request') return open !== null;
    // The connection invites only a body, but boto3 waits for the 100 after an empty PUT too.
    const isEmpty = head.framing !== 'chunked' && !head.contentLength;
    if (head.expect === 'continue' && isEmpty && place < 0) {
      const planned = steps[uploading.size]?.answer?.(head.method) as ResponseInput | undefined;
      if (planned?.status !== 100) connection.respond({ status: 100 });
    }
    uploading.add(socket);
    let request = connection.nextRequest();
    for (; request === null && connection.error === null; request = connection.nextRequest()) yield;
    uploading.delete(socket);
    if (request === null) return true;
    const recorded = toRecorded(request, number, signal);
    requests[place < 0 ? requests.length : place] = recorded;
    await flush(socket, connection);
    while (open === 'request') open = await play(client, recorded);
    return open !== null;
  }

  async function serve(client: Client, input: Readable): Promise<void> {
    const { socket, connection } = client;
    let exchange = answerOne(client);
    let goesOn = true;
    try {
      for await (const bytes of input) {
        if (goesOn) connection.push(bytes);
        while (goesOn) {
          const { done, value } = await exchange.next();
          if (!done) break;
          goesOn = value;
          exchange = answerOne(client);
        }
        // The connection refuses nothing that it has already answered, but a fault there counts too.
        const { error } = connection;
        if (error && !refusals.some((refusal) => refusal.error === error))
          refusals.push({ status: error.status, error, head: null });
        await flush(socket, connection);
        if (goesOn && connection.state === 'closed') socket.end();
      }
      if (goesOn) socket.end();
    } catch {
      socket.destroy();
    }
    uploading.delete(socket);
    // If the client has left in the middle of a request, this refuses it.
    connection.end();
    if (goesOn && !isClosing) connection.nextRequest();
  }

  // A client may close its side and still wait for its answers.
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    const connection = new ServerConnection(settings);
    const client: Client = { socket, connection, number: ++connectionCount, cancellation: null };
    // This reads ahead while an entry plays, which is how the client's close gets noticed.
    const input = socket.pipe(new PassThrough());
    const cancel = (): void => client.cancellation?.abort();
    sockets.add(socket);
    socket.on('end', cancel).on('error', cancel);
    socket.on('close', () => sockets.delete(socket)).on('close', () => input.destroy());
    void serve(client, input);
  });
  await once(server.listen(port, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    refusals,
    async close(): Promise<void> {
      isClosing = true;
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
      if (errors.length > 0) throw errors[0];
    },
  };
}
