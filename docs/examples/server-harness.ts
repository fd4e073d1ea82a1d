// Tests someone else's server with generated requests, cut into arbitrary writes. Import or copy it,
// and call `checkValid` and `checkInvalid` with your server's port. By itself it tests node:http.
// Run: npx tsx docs/examples/server-harness.ts
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { setImmediate as nextTurn, setTimeout as sleep } from 'node:timers/promises';
import { pathToFileURL } from 'node:url';
import * as fc from 'fast-check';
import {
  type HttpRequest,
  type HttpResponse,
  RequestDecoder,
  ResponseDecoder,
  serializeRequest,
} from 'h1codec';
import {
  cutIntoReads,
  type InvalidRequest,
  invalidRequest,
  type ValidRequest,
  validRequest,
} from 'h1codec/arbitraries';

/** With fast-check's own, such as `numRuns` and `seed`. */
export interface Settings
  extends Pick<fc.Parameters, 'numRuns' | 'seed' | 'path' | 'endOnFailure'> {
  /** Of the server under test, on 127.0.0.1. */
  port: number;
  /** How long to wait for an answer. Default: 2000. */
  waitMs?: number;
}

/** A status, null for a close, or why no answer could be read. */
type Outcome = number | null | Error;

const AIM = 'give the methods, host and paths of a real route';
const CONTENT = 'a body and headers that the route accepts';

/** Returns the first final response, or null if the server closes without one. */
async function ask(
  { port, waitMs = 2000 }: Settings,
  method: string,
  wire: Uint8Array,
  sizes = [wire.length],
): Promise<HttpResponse | null> {
  const socket = connect({ host: '127.0.0.1', port, noDelay: true });
  // A server that is not there must not pass for one that refuses.
  await once(socket, 'connect');
  const decoder = new ResponseDecoder();
  decoder.expect(method);
  const answer = new Promise<HttpResponse | null>((resolve, reject) => {
    function pull(): void {
      for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
        if (result.kind === 'error') reject(result.error);
        else if (result.message.status >= 200 || result.message.upgrade) resolve(result.message);
      }
    }
    socket.on('data', (bytes) => decoder.push(bytes)).on('data', pull);
    socket.on('close', () => {
      if (decoder.state === 'idle') resolve(null);
      decoder.end();
      pull();
    });
    socket.setTimeout(waitMs, () => reject(new Error(`no answer within ${waitMs} ms`)));
  });
  // A server may refuse a request before all of it is sent.
  socket.on('error', () => {});
  // Our side stays open: at an EOF, node:http drops any answer that comes after an `await`.
  async function send(): Promise<void> {
    let at = 0;
    for (const size of sizes) await nextTurn(socket.write(wire.subarray(at, (at += size))));
  }
  const [response] = await Promise.all([answer, send()]).finally(() => socket.destroy());
  return response;
}

/** The writes are kept as their sizes, so that a counterexample shows its bytes once. */
function inWrites<T extends { wire: Uint8Array }>(
  requests: fc.Arbitrary<T>,
): fc.Arbitrary<[T, number[]]> {
  const sizesOf = (reads: Uint8Array[]): number[] => reads.map((read) => read.length);
  return requests.chain((it) => fc.tuple(fc.constant(it), cutIntoReads(it.wire).map(sizesOf)));
}

/** Fails if a request gets no answer, or if `judge` throws or gives false at one. */
export function checkValid(
  settings: Settings,
  requests: fc.Arbitrary<ValidRequest>,
  judge: (response: HttpResponse, request: HttpRequest) => unknown,
): Promise<void> {
  const property = fc.asyncProperty(inWrites(requests), async ([{ message, wire }, sizes]) => {
    const response = await ask(settings, message.method, wire, sizes);
    assert.ok(response, 'the server closed without an answer');
    assert.ok((await judge(response, message)) !== false, 'the judge gave false');
  });
  return fc.assert(property, settings);
}

/**
 * Fails unless the server refuses each request for its fault. A status cannot say whether the parser
 * refused it or the route did, so its sound twin is sent after it, and must get another answer.
 */
export function checkInvalid(
  settings: Settings,
  requests: fc.Arbitrary<InvalidRequest>,
): Promise<void> {
  const probed = new Set<string>();
  /** Null for a close. Reading the answer as one to HEAD spares waiting for its body. */
  const statusOf = async (wire: Uint8Array, sizes?: number[]): Promise<number | null> =>
    (await ask(settings, 'HEAD', wire, sizes))?.status ?? null;

  /** For a request that has no twin. A server may refuse a faulty body before it says 404. */
  async function probeRoute(wire: Uint8Array): Promise<void> {
    const decoder = new RequestDecoder();
    decoder.push(wire);
    const event = decoder.next();
    if (event?.kind !== 'head') return;
    const { method, target } = event.head;
    if (probed.has(`${method} ${target}`)) return;
    // Under a type, an empty body may be refused before the route is looked for.
    const headers = [...event.head.headers].filter(([name]) => !/^(content|transfer)-/i.test(name));
    const status = await statusOf(serializeRequest({ method, target, headers }));
    checkAim(status, `a sound ${method} ${target} without a body`);
    probed.add(`${method} ${target}`);
  }

  const property = fc.asyncProperty(inWrites(requests), async ([{ wire, code, sound }, sizes]) => {
    const status = await statusOf(wire, sizes).catch((error: Error) => error);
    if (typeof status === 'number')
      assert.ok(status >= 400, `the fault was admitted: it was answered with ${status}`);
    if (sound) checkTwin(status, await statusOf(sound).catch((error: Error) => error));
    if (status instanceof Error) throw status;
    if (sound) return;
    // These faults change where a request goes.
    if (!/method|target|host|version/.test(code)) checkAim(status, 'it');
    await probeRoute(wire);
  });
  return fc.assert(property, settings);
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
export const nodeReads = ({ spellings, message }: ValidRequest): boolean =>
  !message.upgrade && spellings.every((name) => name === 'leading-empty-line');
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

if (import.meta.url === pathToFileURL(process.argv[1] ?? '').href) await main();
