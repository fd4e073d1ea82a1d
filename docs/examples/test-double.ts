// A test double: it gives canned answers in order, and records the requests it was sent.
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { type AddressInfo, createServer, type Socket } from 'node:net';
import { setTimeout } from 'node:timers/promises';
import {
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
  /** Sends `dripBytes` (1) at a time, with this pause before each. */
  dripMs?: number;
  dripBytes?: number;
  /** What to do afterwards, in place of going on or closing. */
  end?: 'hang' | 'reset';
}

export type Canned = Answer | Delivery | 'hang' | 'reset';

export interface RecordedRequest extends HttpRequest {
  text(): string;
  json(): unknown;
}

export interface TestDouble {
  readonly url: string;
  readonly requests: readonly RecordedRequest[];
  /** Rejects if a canned answer could not be written; its request got a 500. */
  close(): Promise<void>;
}

interface Step extends Omit<Delivery, 'send'> {
  answer?(method: string): ResponseInput | Uint8Array;
}

const DELIVERY_KEYS = ['send', 'dripMs', 'dripBytes', 'end'];
const NONE_LEFT = textResponse('No canned response is left\n', { status: 500 });
/** Lets the client read what came before a reset, which would otherwise overtake it. */
const RESET_DELAY_MS = 20;
// Not the global one, and taken now, so that a test's fake timers do not stop the double.
const sleep = setTimeout;

function readSaved(file: string | URL): (method: string) => HttpResponse {
  const bytes = readFileSync(file);
  const saved = parseSavedResponse(bytes);
  if (saved.kind === 'error') throw new Error(`${file}: ${saved.error.message}`);
  // What `curl -I` saved keeps the length that it declares.
  const head = parseSavedResponse(bytes, { method: 'HEAD' });
  return (method) => (method === 'HEAD' && head.kind === 'message' ? head : saved).message;
}

function toStep(canned: Canned): Step {
  if (canned === 'hang' || canned === 'reset') return { end: canned };
  const isDelivery = typeof canned === 'object' && DELIVERY_KEYS.some((key) => key in canned);
  const { send, ...delivery }: Delivery = isDelivery
    ? (canned as Delivery)
    : { send: canned as Answer };
  const stray = Object.keys(delivery).find((key) => !DELIVERY_KEYS.includes(key));
  if (stray) throw new TypeError(`${stray}: put the answer under send, as in { send, dripMs }`);
  if (![undefined, 'hang', 'reset'].includes(delivery.end))
    throw new TypeError(`end: expected 'hang' or 'reset'`);
  if (send === undefined && delivery.end) return delivery;
  if (typeof send !== 'object')
    throw new TypeError(`${send}: expected a response, bytes or { file }`);
  return { ...delivery, answer: 'file' in send ? readSaved(send.file) : () => send };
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

export async function startTestDouble(responses: readonly Canned[]): Promise<TestDouble> {
  const steps = responses.map(toStep);
  const requests: RecordedRequest[] = [];
  const sockets = new Set<Socket>();
  const errors: unknown[] = [];

  async function flush(socket: Socket, connection: ServerConnection, step: Step): Promise<void> {
    for (let out = connection.takeOutput(); out; out = connection.takeOutput()) {
      await deliver(socket, out, step);
    }
  }

  /** Returns whether the connection goes on. */
  async function play(
    socket: Socket,
    connection: ServerConnection,
    method: string,
  ): Promise<boolean> {
    const step = steps.shift() ?? toStep(NONE_LEFT);
    const answer = step.answer?.(method);
    // Not `instanceof`, which fails for a Buffer under jsdom.
    const isRaw = ArrayBuffer.isView(answer);
    try {
      if (isRaw) await deliver(socket, answer, step);
      else if (answer) connection.respond(answer);
    } catch (error) {
      errors.push(error);
      connection.respond(textResponse(`${error}\n`, { status: 500 }));
    }
    await flush(socket, connection, step);
    if (step.end === 'reset') {
      await sleep(RESET_DELAY_MS);
      if (!socket.destroyed) socket.resetAndDestroy();
    } else if (isRaw && step.end !== 'hang') socket.end();
    return !isRaw && step.end === undefined;
  }

  async function serve(socket: Socket): Promise<void> {
    const connection = new ServerConnection();
    let goesOn = true;
    for await (const bytes of socket.iterator({ destroyOnReturn: false })) {
      if (goesOn) connection.push(bytes);
      while (goesOn) {
        const request = connection.nextRequest();
        await flush(socket, connection, {});
        if (request === null) break;
        requests.push(toRecorded(request));
        // After a canned 1xx the request is still open.
        while (goesOn && connection.state === 'answering') {
          goesOn = await play(socket, connection, request.method);
        }
      }
      if (goesOn && connection.state === 'closed') socket.end();
    }
    if (goesOn) socket.end();
  }

  // A client may close its side and still wait for its answers.
  const server = createServer({ allowHalfOpen: true, noDelay: true }, (socket) => {
    sockets.add(socket);
    socket.on('close', () => sockets.delete(socket)).on('error', () => {});
    serve(socket).catch(() => socket.destroy());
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
