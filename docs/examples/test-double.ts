// A test double: it gives canned answers in order, and records the requests it was sent.
// Import it as h1codec/examples/test-double, or copy it.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { Readable } from 'node:stream';
import { setImmediate, setTimeout } from 'node:timers/promises';
import {
  type BodyInput,
  type DecodeOptions,
  HeaderList,
  type HttpRequest,
  type HttpResponse,
  type ResponseInput,
  ServerConnection,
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
  end?: 'hang' | 'reset';
}

export type Canned = Answer | Delivery | 'hang' | 'reset';

type Responder = (request: RecordedRequest) => Canned | Promise<Canned>;
export type Entry = Canned | Responder;

export interface RecordedRequest extends HttpRequest {
  text(): string;
  json(): unknown;
}

export interface TestDouble {
  readonly url: string;
  readonly requests: readonly RecordedRequest[];
  /** Rejects if an answer could not be made or written; its request got a 500 or a reset. */
  close(): Promise<void>;
}

interface Step extends Omit<Delivery, 'send'> {
  answer?(method: string): ResponseInput | Uint8Array;
  responder?: Responder;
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
  wait(milliseconds, undefined, { ref: false });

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
    throw new TypeError(`${send}: expected a response, bytes or { file }`);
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
  if (canned === 'hang' || canned === 'reset') return { end: canned };
  if (!DELIVERY_KEYS.some((key) => Object.hasOwn(Object(canned), key)))
    return { answer: toAnswer(canned) };
  checkKeys(canned, DELIVERY_KEYS, 'put the answer under send, as in { send: answer, delayMs }');
  const { send, ...delivery } = canned as Delivery;
  const { stream, end, at, delayMs, dripMs, dripBytes } = delivery;
  if (![undefined, 'hang', 'reset'].includes(end))
    throw new TypeError(`end: expected 'hang' or 'reset'`);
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

/** The methods are not enumerable, so the request still equals a parsed one. */
function toRecorded(request: HttpRequest): RecordedRequest {
  const text = (): string => Buffer.from(request.body).toString();
  const methods = { text: { value: text }, json: { value: () => JSON.parse(text()) } };
  return Object.defineProperties(request, methods) as RecordedRequest;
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

/**
 * A function in place of the list answers every request. `options` are the decoder's limits and
 * switches. By default a body has no limit.
 */
export async function startTestDouble(
  entries: readonly Entry[] | Responder,
  options: DecodeOptions = {},
): Promise<TestDouble> {
  if (typeof entries !== 'function' && !Array.isArray(entries))
    throw new TypeError('expected a list of entries, or a function');
  const steps = typeof entries === 'function' ? [] : entries.map(toStep);
  const otherwise = toStep(typeof entries === 'function' ? entries : NONE_LEFT);
  const settings = {
    ...options,
    maxBodyBytes: options.maxBodyBytes ?? Infinity,
    // A request that passes a limit uses up its entry, or the next one would get the wrong answer.
    onRefusal({ status }: { status: number }): void {
      if ([413, 414, 431].includes(status)) steps.shift();
    },
  };
  // A wrong option throws here, and not at the first request.
  new ServerConnection(settings);
  const requests: RecordedRequest[] = [];
  const sockets = new Set<Socket>();
  /** Those whose request has a head, and will take an entry when its body has come. */
  const uploading = new Set<Socket>();
  const errors: unknown[] = [];

  /** Plays an entry, and returns what is left open: the request, the connection or nothing. */
  async function play(
    socket: Socket,
    connection: ServerConnection,
    request: RecordedRequest,
    entry = 0,
  ): Promise<'request' | 'connection' | null> {
    const [next = otherwise] = steps.splice(entry, 1);
    let step = next;
    let isRaw = false;
    let isInterim = false;
    try {
      if (step.responder) step = await consult(step.responder, request);
      if (step.delayMs) await sleep(step.delayMs);
      const answer = step.answer?.(request.method);
      isRaw = ArrayBuffer.isView(answer);
      if (ArrayBuffer.isView(answer)) await deliver(socket, answer, step);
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
    const end = connection.state === 'broken' ? 'reset' : step.end;
    if (end === 'reset') {
      await sleep(RESET_DELAY_MS);
      if (!socket.destroyed) socket.resetAndDestroy();
    } else if (isRaw && end !== 'hang') socket.end();
    if (isRaw || end !== undefined) return null;
    return isInterim ? 'request' : 'connection';
  }

  /** Answers one request. It yields whenever it needs more input, and returns whether to go on. */
  async function* answerOne(
    socket: Socket,
    connection: ServerConnection,
  ): AsyncGenerator<void, boolean> {
    let event = connection.next();
    for (; event?.kind !== 'head'; event = connection.next()) yield;
    const { head } = event;
    let open: Awaited<ReturnType<typeof play>> = 'request';
    let place = -1;
    while (open === 'request' && steps[uploading.size]?.at === 'head') {
      const bodiless = { ...head, body: new Uint8Array(0), trailers: new HeaderList() };
      if (place < 0) place = requests.push(toRecorded(bodiless)) - 1;
      open = await play(socket, connection, requests[place], uploading.size);
    }
    if (open !== 'request') return open !== null;
    uploading.add(socket);
    let request = connection.nextRequest();
    for (; request === null && connection.error === null; request = connection.nextRequest()) yield;
    uploading.delete(socket);
    if (request === null) return true;
    const recorded = toRecorded(request);
    requests[place < 0 ? requests.length : place] = recorded;
    await flush(socket, connection);
    while (open === 'request') open = await play(socket, connection, recorded);
    return open !== null;
  }

  async function serve(socket: Socket): Promise<void> {
    const connection = new ServerConnection(settings);
    let exchange = answerOne(socket, connection);
    let goesOn = true;
    for await (const bytes of socket.iterator({ destroyOnReturn: false })) {
      if (goesOn) connection.push(bytes);
      while (goesOn) {
        const { done, value } = await exchange.next();
        if (!done) break;
        goesOn = value;
        exchange = answerOne(socket, connection);
      }
      await flush(socket, connection);
      if (goesOn && connection.state === 'closed') socket.end();
    }
    if (goesOn) socket.end();
  }

  // A client may close its side and still wait for its answers.
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => {});
    serve(socket)
      .catch(() => socket.destroy())
      .finally(() => uploading.delete(socket));
  });
  await once(server.listen(0, '127.0.0.1'), 'listening');

  return {
    url: `http://127.0.0.1:${(server.address() as AddressInfo).port}`,
    requests,
    async close(): Promise<void> {
      for (const socket of sockets) socket.destroy();
      await new Promise((resolve) => server.close(resolve));
      if (errors.length > 0) throw errors[0];
    },
  };
}
