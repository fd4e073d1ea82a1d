import assert from 'node:assert/strict';
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { after, test } from 'node:test';
import { runInNewContext } from 'node:vm';
import { jsonResponse, parseRequest } from 'h1codec';
import { faultyResponse } from 'h1codec/testing';
import { startTestDouble } from '../../docs/examples/test-double.ts';
import { bodyText, bytes, get, post } from '../support/decode.ts';
import { curl, exchange, listen } from '../support/loopback.ts';

const folder = mkdtempSync(join(tmpdir(), 'h1codec-double-'));
after(() => rmSync(folder, { recursive: true }));

function save(name, text) {
  writeFileSync(join(folder, name), text);
  return { file: join(folder, name) };
}

async function start(t, canned) {
  const double = await startTestDouble(canned);
  t.after(() => double.close());
  return { ...double, port: new URL(double.url).port };
}

const CLIENTS = {
  fetch: async (url) => (await fetch(url)).text(),
  'node:http': (url) =>
    new Promise((resolve, reject) => {
      const read = (response) => resolve(response.toArray().then((pieces) => pieces.join('')));
      http.get(url, read).on('error', reject);
    }),
};

test('the test double replays in order, records requests, and can be faulty', async (t) => {
  const cutShort = bytes('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\ncut');
  const double = await startTestDouble([{ status: 503 }, { body: 'second' }, cutShort]);
  t.after(() => double.close());
  assert.equal((await fetch(`${double.url}/a`, { method: 'POST', body: 'hi' })).status, 503);
  assert.equal(await (await fetch(`${double.url}/b`)).text(), 'second');
  await assert.rejects(async () => (await fetch(`${double.url}/c`)).text());
  assert.deepEqual(
    double.requests.map((request) => request.path + bodyText(request)),
    ['/ahi', '/b', '/c'],
  );
  const wire = await exchange(new URL(double.url).port, `${get()}\0`, { end: false });
  assert.match(wire, /^HTTP\/1.1 500 .*No canned response.*HTTP\/1.1 400 /s);
});

test('the test double goes on after a canned 1xx, and stops at a canned Connection: close', async (t) => {
  const double = await startTestDouble([{ status: 103 }, { headers: { Connection: 'close' } }, {}]);
  t.after(() => double.close());
  const wire = await exchange(new URL(double.url).port, get() + get(), { end: false });
  assert.deepEqual([wire.match(/HTTP/g).length, double.requests.length], [2, 1]);
});

for (const [name, read] of Object.entries(CLIENTS)) {
  test(`${name} fails, or sees the wrong body, for each named fault`, async (t) => {
    const faults = [
      'truncated-head',
      'truncated-body',
      'bad-chunk-size',
      'missing-last-chunk',
      'conflicting-framing',
      'not-http',
    ];
    for (const given of [
      jsonResponse({ items: [1, 2, 3] }),
      { status: 503, version: '1.0', headers: { Connection: 'close' }, body: 'x' },
      { headers: { 'Transfer-Encoding': 'chunked' }, body: 'x'.repeat(200_000) },
    ]) {
      const canned = [...faults, 'length-too-short'].map((fault) => faultyResponse(fault, given));
      const { url } = await start(t, [...canned]);
      for (const fault of faults) await assert.rejects(read(url), Error, fault);
      assert.notEqual(await read(url).catch(() => null), given.body);
      assert.equal(await read((await start(t, [given])).url), given.body);
    }
  });
}

test('it replays what curl -i and curl -I saved', async (t) => {
  const origin = http.createServer((request, response) => {
    if (request.method === 'HEAD') response.setHeader('Content-Length', 8);
    response.write('{"a":');
    response.end('12}');
  });
  const { url } = await listen(t, origin);
  const capture = save('post', await curl('-H', 'Expect: 100-continue', '-d', 'a', url));
  const double = await start(t, [capture, capture, save('head', await curl('-I', url))]);
  assert.deepEqual(await (await fetch(double.url)).json(), { a: 12 });
  for (const _ of ['post', 'head'])
    assert.equal((await fetch(double.url, { method: 'HEAD' })).headers.get('content-length'), '8');
});

test('a wrong fixture fails at the start, and a wrong answer at the close', async () => {
  await assert.rejects(startTestDouble([save('bad', 'junk')]), /bad: expected a version/);
  await assert.rejects(startTestDouble(['capture.txt']), /\{ file \}/);
  for (const wrong of [{ status: 503, end: 'reset' }, { send: {}, end: 'close' }, { send: 'hang' }])
    await assert.rejects(startTestDouble([wrong]), TypeError);
  const double = await startTestDouble([{ status: 1 }]);
  assert.equal((await fetch(double.url)).status, 500);
  await assert.rejects(double.close(), { code: 'invalid-status' });
});

test('bytes from another realm are sent as they are', async (t) => {
  const { port } = await start(t, [runInNewContext('Uint8Array.of(104, 105)')]);
  assert.equal(await exchange(port, get()), 'hi');
});

test('it drips an answer', async (t) => {
  const { port } = await start(t, [{ send: { body: 'hello' }, dripMs: 20, dripBytes: 10 }]);
  const reads = [];
  const socket = connect(port, '127.0.0.1').end(get());
  for await (const read of socket) reads.push(`${read}`);
  assert.ok(reads.length > 1);
  assert.equal(reads.join(''), 'HTTP/1.1 200 OK\r\nContent-Length: 5\r\n\r\nhello');
});

test('it hangs or resets, at once or after some bytes', async (t) => {
  const send = faultyResponse('truncated-body');
  const { url, requests } = await start(t, [
    'hang',
    { send, end: 'hang' },
    'reset',
    { send, end: 'reset' },
  ]);
  const impatient = () => fetch(url, { signal: AbortSignal.timeout(500) });
  await assert.rejects(impatient(), { name: 'TimeoutError' });
  await assert.rejects((await impatient()).text(), { name: /Timeout|Abort/ });
  await assert.rejects(CLIENTS['node:http'](url), { message: 'read ECONNRESET' });
  await assert.rejects((await fetch(url)).text(), ({ cause }) => cause.code === 'ECONNRESET');
  assert.equal(requests.length, 4);
});

test("a recorded request's body reads as text or JSON, and it still equals a parsed one", async (t) => {
  const { port, requests } = await start(t, [{}]);
  const wire = `${post('Expect: 100-continue', 'Content-Length: 4')}"\xc3\xa9"`;
  assert.match(await exchange(port, wire), /^HTTP\/1.1 100 .*HTTP\/1.1 200 /s);
  assert.deepEqual([requests[0].text(), requests[0].json()], ['"é"', 'é']);
  assert.deepEqual(requests[0], parseRequest(bytes(wire)).message);
});
