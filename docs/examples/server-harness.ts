// Tests someone else's server with generated requests, cut into arbitrary writes. Here it is node:http.
// Run: npx tsx docs/examples/server-harness.ts
import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createServer } from 'node:http';
import { type AddressInfo, connect } from 'node:net';
import { setImmediate as nextTurn } from 'node:timers/promises';
import * as fc from 'fast-check';
import { type HttpResponse, ResponseDecoder } from 'h1codec';
import { cutIntoReads, invalidRequest, validRequest } from 'h1codec/arbitraries';

/** The server under test says what it understood. */
const server = createServer((request, response) => {
  const pieces: Buffer[] = [];
  request.on('data', (piece) => pieces.push(piece));
  request.on('end', () => {
    const { method, url, rawHeaders } = request;
    response.end(JSON.stringify([method, url, rawHeaders, [...Buffer.concat(pieces)]]));
  });
});
await once(server.listen(0, '127.0.0.1'), 'listening');

/** Returns the first final response, or null if the server only closes. */
async function send(writes: Uint8Array[]): Promise<HttpResponse | null> {
  const socket = connect({
    host: '127.0.0.1',
    port: (server.address() as AddressInfo).port,
    noDelay: true,
  });
  const decoder = new ResponseDecoder();
  const closed = new Promise((resolve) => socket.on('close', resolve));
  socket.on('data', (bytes) => decoder.push(bytes));
  // A server may refuse a request before all of it is sent.
  socket.on('error', () => {});
  for (const bytes of writes) {
    socket.write(bytes);
    await nextTurn();
  }
  socket.end();
  await closed;
  decoder.end();
  for (let result = decoder.nextMessage(); result; result = decoder.nextMessage()) {
    if (result.kind === 'error') throw result.error;
    if (result.message.status >= 200) return result.message;
  }
  return null;
}

function inWrites<T extends { wire: Uint8Array }>(
  requests: fc.Arbitrary<T>,
): fc.Arbitrary<[T, Uint8Array[]]> {
  return requests.chain((request) => fc.tuple(fc.constant(request), cutIntoReads(request.wire)));
}

// What node:http is known to do differently. Take a filter away to see fast-check find a case.
const valid = validRequest({ methods: ['GET', 'POST', 'PUT', 'OPTIONS'] }).filter(
  ({ spellings, message }) =>
    !message.upgrade && spellings.every((name) => name === 'leading-empty-line'),
);
const ADMITTED = /host|target|version|transfer-encoding|extension|trailer/;
const invalid = invalidRequest().filter(({ code }) => !ADMITTED.test(code));

try {
  const settings = { seed: Number(process.env.SEED ?? 1), numRuns: 100 };
  await fc.assert(
    fc.asyncProperty(inWrites(valid), async ([{ message }, writes]) => {
      const understood = JSON.parse(new TextDecoder().decode((await send(writes))?.body));
      assert.deepEqual(understood, [
        message.method,
        message.target,
        message.headers.raw,
        [...message.body],
      ]);
    }),
    settings,
  );
  await fc.assert(
    fc.asyncProperty(inWrites(invalid), async ([, writes]) => {
      const response = await send(writes);
      assert.ok(response === null || response.status >= 400);
    }),
    settings,
  );
  console.log(
    `node:http understood ${settings.numRuns} valid requests, and refused as many invalid ones`,
  );
} finally {
  server.close();
}
