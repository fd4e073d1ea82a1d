// Scripts for `h1codec/web`. None waits for a time: each waits for an event, or for turns of the loop.
import { setImmediate as nextTurn } from 'node:timers/promises';
import { gzipSync } from 'node:zlib';
import { ResponseDecoder } from 'h1codec';
import { cutAtRandom, pick, type Random } from '../checks/random.ts';
import type { Scenario } from '../checks/scenario.ts';
import type { Build } from './build.ts';
import type { Earlier } from './compare.ts';
import { observe } from './observe.ts';

type Handler = (request: Request) => Response | Promise<Response>;

/** What a handler answers. A `held` body gives nothing until the script has looked for the head. */
export interface Answer {
  readonly status: number;
  readonly headers: Record<string, string>;
  readonly content: Uint8Array<ArrayBuffer>;
  readonly body: 'none' | 'string' | 'bytes' | 'held';
}

/** A head that is not waiting for its body leaves within a few of these. */
const TURNS = 12;
export const EVENTS = 'data: 1\n\ndata: 2\n\n';
const GET = 'GET / HTTP/1.1\r\nHost: a.test\r\n\r\n';

export function anyAnswer(random: Random): Answer {
  const isCoded = random(2) === 0;
  const content = new Uint8Array(isCoded ? gzipSync(EVENTS) : Buffer.from(EVENTS));
  const body = pick(['none', isCoded ? 'bytes' : 'string', 'held', 'held'] as const, random);
  const headers: Record<string, string> = {
    ...pick<object>([{}, { 'Content-Type': 'text/event-stream' }], random),
    ...((isCoded || random(4) === 0) && { 'Content-Encoding': 'gzip' }),
    ...pick<object>(
      [{}, { Connection: 'keep-alive' }, { Date: 'today' }, { 'Set-Cookie': 'a=b' }],
      random,
    ),
    ...(random(6) === 0 && body !== 'none' && { 'Content-Length': `${content.length}` }),
  };
  return { status: pick([200, 404, body === 'none' ? 204 : 201], random), headers, content, body };
}

const streamOf = (pieces: readonly Uint8Array[]): ReadableStream<Uint8Array> =>
  new ReadableStream({
    start(controller): void {
      for (const piece of pieces) controller.enqueue(piece.slice());
      controller.close();
    },
  });

async function observeAsync(call: () => Promise<unknown>): Promise<string> {
  try {
    const value = await call();
    return observe(() => value);
  } catch (error) {
    return `rejects with ${observe(() => error)}`;
  }
}

/** Adds a stream's pieces to the list as they come, and returns how it ended. */
const collect = (stream: ReadableStream<Uint8Array>, pieces: Uint8Array[]): Promise<string> =>
  observeAsync(() => stream.pipeTo(new WritableStream({ write: (it) => void pieces.push(it) })));

async function bodyOf({ body }: Request | Response): Promise<string> {
  if (body === null) return 'no body';
  const pieces: Uint8Array[] = [];
  const ending = await collect(body, pieces);
  // How much of a body comes before its fault depends on how far it was read ahead.
  return ending === 'undefined' ? observe(() => new Uint8Array(Buffer.concat(pieces))) : ending;
}

/** The responses on a wire. How a body is cut into chunks is no promise. */
function answersIn(pieces: readonly Uint8Array[], methods: readonly string[]): string[] {
  const decoder = new ResponseDecoder();
  for (const method of methods) decoder.expect(method);
  decoder.push(Buffer.concat(pieces));
  decoder.end();
  const answers: string[] = [];
  for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
    const answer = result.kind === 'error' ? result.error.code : result.message;
    answers.push(`answer: ${observe(() => answer)}`);
  }
  return answers;
}

/** Serves these reads through `respondWith`, or through a `FetchConnection`. */
function serve(
  { web }: Build,
  hasTransport: boolean,
  handler: Handler,
  reads: readonly Uint8Array[],
  output: Uint8Array[],
): Promise<string> {
  if (!hasTransport) return collect(streamOf(reads).pipeThrough(web.respondWith(handler)), output);
  return new Promise((resolve) => {
    const connection = new web.FetchConnection(handler, {
      write: (bytes) => void output.push(bytes),
      close: () => resolve('closed'),
      reset: () => resolve('reset'),
    });
    for (const read of reads) void connection.push(read);
    connection.end();
  });
}

/** What a handler sees of any input, and what the client gets. */
export async function serveRequests(
  build: Build,
  earlier: Earlier,
  { wire }: Scenario,
  random: Random,
): Promise<string[]> {
  const seen: (string | Promise<string>)[] = [];
  const methods: string[] = [];
  const output: Uint8Array[] = [];
  async function handler(request: Request): Promise<Response> {
    const { method, url, headers } = request;
    const body = bodyOf(request).then((text) => `body: ${text}`);
    methods.push(method);
    seen.push(`request: ${observe(() => [method, url, [...headers]])}`, body);
    await body;
    return new Response('hi', { headers: { 'Content-Length': '2' } });
  }
  const hasTransport = random(2) === 0 && earlier.has('c35cd95');
  const ending = await serve(build, hasTransport, handler, cutAtRandom(wire, random), output);
  return [...(await Promise.all(seen)), ...answersIn(output, methods), `ending: ${ending}`];
}

/** Whether an answer's head leaves before its body's first piece, and then all that is sent. */
export async function sendAnswer(
  build: Build,
  earlier: Earlier,
  { status, headers, content, body }: Answer,
  random: Random,
): Promise<string[]> {
  let release = (): void => {};
  const held = new ReadableStream({
    async start(controller): Promise<void> {
      await new Promise<void>((resolve) => (release = resolve));
      controller.enqueue(content.slice());
      controller.close();
    },
  });
  const bodies = { none: null, string: EVENTS, bytes: content, held };
  const response = new Response(bodies[body], { status, headers });
  const output: Uint8Array[] = [];
  const way = random(earlier.has('c35cd95') ? 3 : 2);
  const ending =
    way === 0
      ? collect(build.web.encodeFetchResponse(response), output)
      : serve(build, way === 2, () => response, [Buffer.from(GET)], output);
  for (let turn = 0; turn < TURNS && output.length === 0; turn++) await nextTurn();
  const head = body === 'held' && output.length === 0 ? 'the head waits' : 'the head leaves';
  release();
  const ended = await ending;
  return [head, ...answersIn(output, []), `ending: ${ended}`];
}

/** Turns a request into a `Request`, and that into bytes. */
export async function convertRequest({ codec, web }: Build, { wire }: Scenario): Promise<string[]> {
  const result = codec.parseRequest(wire);
  if (result.kind !== 'message') return [];
  const seen: string[] = [];
  const ending = await observeAsync(async () => {
    const request = web.toFetchRequest(result.message, { scheme: 'https' });
    seen.push(`request: ${observe(() => [request.method, request.url, [...request.headers]])}`);
    const output: Uint8Array[] = [];
    const written = await collect(web.encodeFetchRequest(request), output);
    seen.push(`written: ${observe(() => codec.parseRequest(Buffer.concat(output)))}, ${written}`);
  });
  return [...seen, `ending: ${ending}`];
}

export async function readResponse(
  { web }: Build,
  { wire, methods }: Scenario,
  random: Random,
): Promise<string[]> {
  const socket = streamOf(cutAtRandom(wire, random));
  const read = async (): Promise<unknown[]> => {
    const response = await web.decodeFetchResponse(socket, { method: methods[0] });
    return [response.status, response.statusText, [...response.headers], await bodyOf(response)];
  };
  return [`response: ${await observeAsync(read)}`];
}
