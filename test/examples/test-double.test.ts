import assert from 'node:assert/strict';
import { once } from 'node:events';
import { createReadStream, mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import http from 'node:http';
import { connect } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { PassThrough, Readable } from 'node:stream';
import { after, test } from 'node:test';
import { setTimeout as sleep } from 'node:timers/promises';
import { runInNewContext } from 'node:vm';
import { jsonResponse, parseRequest, parseResponse } from 'h1codec';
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

async function start(t, canned, options) {
  const double = await startTestDouble(canned, options);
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
  for (const wrong of [{ status: 503, end: 'reset' }, { send: {}, end: 'stop' }, { send: 'hang' }])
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

test('a key that would be ignored throws at the start, and says what to write', async () => {
  const file = save('ok', 'HTTP/1.1 200 OK\n\n');
  for (const [wrong, words] of [
    [{ status: 200, json: { id: 7 } }, /json: .*jsonResponse/],
    [{ ...file, status: 503 }, /status: .*parseSavedResponse/],
    [{ body: 'x', delay: 500 }, /delay: .*\{ send: answer, delayMs \}/],
    [{ body: 'x', delayMs: 500 }, /body: .*under send/],
    [{ send: { statusCode: 404 } }, /statusCode: .*status/],
    [{ send: {}, delayMs: '5' }, /delayMs: /],
    [{ send: {}, at: 'body' }, /at: /],
    [{ send: {}, dripBytes: 5 }, /dripMs/],
    [null, /expected a response/],
  ]) {
    await assert.rejects(startTestDouble([wrong]), { name: 'TypeError', message: words });
  }
  await assert.rejects(startTestDouble([], { maxBodySize: 1 }), TypeError);
});

test('a parsed response is an entry, and delayMs holds an answer back', async (t) => {
  const { message } = parseResponse('HTTP/1.1 201 \r\nContent-Length: 2\r\n\r\nhi');
  const { url } = await start(t, [
    message,
    { send: {}, delayMs: 60_000 },
    { send: message, delayMs: 20 },
  ]);
  assert.equal(await (await fetch(url)).text(), 'hi');
  await assert.rejects(fetch(url, { signal: AbortSignal.timeout(200) }), { name: 'TimeoutError' });
  assert.equal((await fetch(url)).status, 201);
});

test('a body has no limit by default, and a request that passes one uses up its entry', async (t) => {
  const body = new Uint8Array(17 * 2 ** 20);
  const { url, requests } = await start(t, [{ status: 201 }]);
  assert.deepEqual(
    [(await fetch(url, { method: 'PUT', body })).status, requests[0].body.length],
    [201, body.length],
  );
  const strict = await start(t, [{ status: 201 }, { status: 202 }], { maxBodyBytes: 1 });
  assert.equal((await fetch(strict.url, { method: 'PUT', body: 'hi' })).status, 413);
  assert.equal((await fetch(strict.url)).status, 202);
  const narrow = await start(t, [{ status: 201 }, { status: 202 }], { maxHeadBytes: 500 });
  assert.equal((await fetch(narrow.url, { headers: { A: 'a'.repeat(500) } })).status, 431);
  assert.equal((await fetch(narrow.url)).status, 202);
  const short = await start(t, [{ status: 201 }, { status: 202 }], { maxTargetBytes: 5 });
  assert.equal((await fetch(`${short.url}/longer`)).status, 414);
  assert.equal((await fetch(short.url)).status, 202);
});

test('a pipelined request is recorded only at its turn', async (t) => {
  const count = () => ({ body: `${double.requests.length}` });
  const double = await start(t, () => sleep(20).then(count));
  assert.match(await exchange(double.port, get() + get()), /\r\n1HTTP.*\r\n2$/s);
});

test('an entry at the head plays before the body is read, and with no 100', async (t) => {
  const early = (status) => ({ send: { status }, at: 'head' });
  const { port, requests } = await start(t, [
    early(413),
    early(401),
    {},
    early(103),
    {},
    { end: 'reset', at: 'head' },
  ]);
  const expecting = post('Expect: 100-continue', 'Content-Length: 2');
  assert.match(await exchange(port, expecting, { end: false }), /^HTTP\/1.1 413 /);
  const hi = `${post('Content-Length: 2')}hi`;
  assert.deepEqual((await exchange(port, hi.repeat(3))).match(/\d{3}/g), [
    '401',
    '200',
    '103',
    '200',
  ]);
  await assert.rejects(exchange(port, expecting, { end: false }), { code: 'ECONNRESET' });
  assert.deepEqual(requests.map(bodyText), ['', '', 'hi', 'hi', '']);
});

test('an entry at the head plays while an earlier upload is still on its way', async (t) => {
  const { port } = await start(t, [{ status: 201 }, { send: { status: 413 }, at: 'head' }]);
  const head = post('Expect: 100-continue', 'Content-Length: 2');
  const first = connect(port, '127.0.0.1');
  t.after(() => first.destroy());
  first.write(head);
  assert.match(String(await once(first, 'data')), /^HTTP\/1.1 100 /);
  assert.match(await exchange(port, head, { end: false }), /^HTTP\/1.1 413 /);
  first.write('hi');
  assert.match(String(await once(first, 'data')), /^HTTP\/1.1 201 /);
});

test('a body that is no text or bytes throws at once, and says what to write', async () => {
  for (const [entry, words] of [
    [{ body: { id: 7 } }, /write jsonResponse/],
    [{ send: { body: [7] }, delayMs: 1 }, /write jsonResponse/],
    [{ body: new ReadableStream() }, /write { stream }/],
    [{ body: null }, /expected a string/],
    [{ stream: 'a' }, /expected pieces/],
    [{ stream: function* () {} }, /expected pieces/],
    [{ stream: [], send: bytes('a') }, /neither/],
    [{ stream: [], status: 200 }, /under send/],
    [Promise.resolve({}), /promise/],
    [new Response('a'), /got a Response/],
    [new ReadableStream(), /write { stream }/],
  ])
    await assert.rejects(startTestDouble([entry]), words);
});

test('a function gets the whole request, and can hold its answer back', async (t) => {
  let release = null;
  const held = new Promise((resolve) => {
    release = resolve;
  });
  const { url } = await start(t, [() => held, (request) => jsonResponse(request.json())]);
  const first = fetch(url).then((response) => response.text());
  assert.equal(await Promise.race([first, sleep(100, 'held')]), 'held');
  assert.equal(await (await fetch(url, { method: 'PUT', body: '[7]' })).text(), '[7]');
  release({ send: { body: 'late' }, delayMs: 1 });
  assert.equal(await first, 'late');
});

test('a function in place of the list answers every request', async (t) => {
  const { url } = await start(t, ({ path }) => (path === '/c' ? 'reset' : { body: path }));
  for (const path of ['/a', '/b']) assert.equal(await CLIENTS.fetch(url + path), path);
  await assert.rejects(fetch(`${url}/c`));
});

test('a function that throws or gives a wrong entry gets a 500, and close rejects', async () => {
  for (const [entry, words] of [
    [() => assert.fail('thrown'), /thrown/],
    [async () => assert.fail('rejected'), /rejected/],
    [() => {}, /expected a response/],
    [() => ({ body: {} }), /jsonResponse/],
    [() => ({ send: {}, at: 'head' }), /whole request/],
    [() => ({ status: 103 }), /final answer/],
  ]) {
    const double = await startTestDouble(entry);
    assert.equal((await fetch(double.url)).status, 500);
    await assert.rejects(double.close(), words);
  }
});

test("a stream's head leaves at once, and each piece when it comes", async (t) => {
  const stream = new PassThrough();
  const send = { headers: { 'Content-Length': 3 }, body: 'old', trailers: { A: 'b' } };
  const { url, port } = await start(t, [
    { send, stream },
    { send, stream: ['a', bytes('b')] },
    { stream },
  ]);
  const reader = (await fetch(url)).body.getReader();
  for (const piece of ['one', 'two']) {
    stream.write(piece);
    assert.equal(`${Buffer.from((await reader.read()).value)}`, piece);
  }
  stream.end();
  assert.equal((await reader.read()).done, true);
  const wire = await exchange(port, get() + get().replace('GET', 'HEAD'));
  assert.match(wire, /\r\n1\r\na\r\n1\r\nb\r\n0\r\nA: b\r\n\r\nHTTP\/1.1 200 [^0]*\r\n\r\n$/);
});

test('dripMs pauses before each piece, and end comes in place of the last chunk', async (t) => {
  for (const end of ['hang', 'reset']) {
    const { port } = await start(t, [{ stream: ['ab', 'cd'], dripMs: 50, end }]);
    const reads = [];
    const socket = connect(port, '127.0.0.1').on('data', (read) => reads.push(`${read}`));
    socket.write(get());
    const ending = await Promise.race([
      once(socket, 'error').then(() => 'reset'),
      sleep(700, 'hang'),
    ]);
    assert.deepEqual([ending, reads.slice(1)], [end, ['2\r\nab\r\n', '2\r\ncd\r\n']]);
  }
});

test('an endless stream is let go when its client leaves, and one that fails resets', async () => {
  const released = new PassThrough();
  function* endless() {
    try {
      for (;;) yield 'piece';
    } finally {
      released.end();
    }
  }
  const double = await startTestDouble([{ stream: endless(), dripMs: 1 }, { stream: ['a', 7] }]);
  await (await fetch(double.url)).body.cancel();
  await released.toArray();
  await assert.rejects(CLIENTS.fetch(double.url));
  await assert.rejects(double.close(), TypeError);
});

test('a stream that fails before it is read resets too, and ends no process', async () => {
  const failing = new ReadableStream({ pull: () => assert.fail('at once') });
  const missing = createReadStream(join(folder, 'missing'));
  const double = await startTestDouble([{ stream: failing }, { stream: missing }]);
  await assert.rejects(CLIENTS.fetch(double.url));
  await assert.rejects(CLIENTS.fetch(double.url));
  await assert.rejects(double.close(), /at once/);
});

test('a stream that has been read gives a 500, and a list of pieces serves again', async () => {
  for (const stream of [['a'].values(), Readable.from(['a']), new Blob(['a']).stream()]) {
    const double = await startTestDouble(() => ({ stream }));
    assert.equal(await CLIENTS.fetch(double.url), 'a');
    assert.equal((await fetch(double.url)).status, 500);
    await assert.rejects(double.close(), /it has been read/);
  }
  const entry = { stream: ['a'] };
  const double = await startTestDouble([entry, entry]);
  assert.deepEqual([await CLIENTS.fetch(double.url), await CLIENTS.fetch(double.url)], ['a', 'a']);
  await double.close();
});

test('close cancels a stream that is idle', async () => {
  let cancels = 0;
  const start = (controller) => controller.enqueue('a');
  const streams = [new ReadableStream({ start, cancel: () => void cancels++ }), new PassThrough()];
  const double = await startTestDouble(streams.map((stream) => ({ stream })));
  const { value } = await (await fetch(double.url)).body.getReader().read();
  await fetch(double.url);
  await double.close();
  await sleep(20);
  assert.deepEqual([`${Buffer.from(value)}`, cancels, streams[1].destroyed], ['a', 1, true]);
});

test('a saved head can go before a stream', async (t) => {
  const send = save('events.http', 'HTTP/2 200\ncontent-type: text/event-stream\n\n');
  const { url } = await start(t, [{ send, stream: new Blob(['a', 'b']).stream() }]);
  assert.equal(await CLIENTS.fetch(url), 'ab');
});

test('an empty upload with Expect gets one 100, unless its entry plays at the head', async (t) => {
  const expecting = (...fields) => post('Expect: 100-continue', ...fields);
  for (const [entries, wire, statuses] of [
    [[{}], expecting('Content-Length: 0'), '100 200'],
    [[{}], expecting(), '100 200'],
    [[{ status: 100 }, {}], expecting(), '100 200'],
    [[{}], `${expecting('Transfer-Encoding: chunked')}0\r\n\r\n`, '100 200'],
    [[{}], expecting().replace('1.1', '1.0'), '200'],
    [[{ send: {}, at: 'head' }], expecting(), '200'],
    [[{ send: { status: 100 }, at: 'head' }, {}], expecting(), '100 200'],
  ]) {
    const answers = await exchange((await start(t, entries)).port, wire);
    assert.equal(answers.match(/(?<=HTTP\/1.1 )\d+/g).join(' '), statuses);
  }
});
