import assert from 'node:assert/strict';
import { test } from 'node:test';
import { FetchConnection } from 'h1codec/web';
import { bodyText, bytes, CHUNKED, get, post } from '../support/decode.ts';
import { manualStream, parseAll, settle } from '../support/streams.ts';
import { ask, connectFetch } from '../support/transport.ts';

const hello = () => new Response('hello');
const never = () => new Promise(() => {});
const readAll = async (request) => new Response(await request.text());
const statuses = (peer) => parseAll(peer.wire()).messages.map(({ status }) => status);
const LARGE = 'x'.repeat(100_000);

/** Writes that stay open until the test settles them. */
function heldWrites() {
  const held = [];
  return { held, write: () => new Promise((resolve, reject) => held.push({ resolve, reject })) };
}

test('a clock gives a Date to the answers of the handler and of the connection', async () => {
  const peer = connectFetch(hello, { clock: () => 0 });
  peer.send(`${get()}${get().replace('GET', 'TRACE')}\0`);
  await peer.ended;
  assert.deepEqual(
    parseAll(peer.wire()).messages.map(({ headers }) => headers.get('date')),
    Array(3).fill('Thu, 01 Jan 1970 00:00:00 GMT'),
  );
});

test('a large ready body is one write too, and one of declared length keeps that', async () => {
  for (const headers of [{}, { 'Content-Length': '3000000' }]) {
    const answer = await ask(() => new Response(new Uint8Array(3e6), { headers }));
    assert.deepEqual([answer.contentLength, answer.writes], [3e6, 1]);
  }
});

test('a ready body keeps an HTTP/1.0 connection alive', async () => {
  const answer = await ask(hello, 'GET / HTTP/1.0\r\nConnection: keep-alive\r\n\r\n');
  assert.deepEqual([answer.keepAlive, bodyText(answer)], [true, 'hello']);
});

test('a stream may give text, or fill the same array again', async () => {
  const array = new Uint8Array(1);
  const pieces = ['a', 'b', 'é'];
  const pull = (controller) => {
    const piece = pieces.shift();
    if (piece === undefined) controller.close();
    else controller.enqueue(piece === 'é' ? piece : array.fill(piece.charCodeAt(0)));
  };
  const answer = await ask(() => new Response(new ReadableStream({ pull }, { highWaterMark: 0 })));
  assert.equal(bodyText(answer), 'ab\xc3\xa9');
});

test('an endless stream that is always ready is sent, not gathered', async () => {
  const { write } = heldWrites();
  const pull = (controller) => controller.enqueue(bytes('a'));
  const peer = connectFetch(() => new Response(new ReadableStream({ pull })), {}, write);
  peer.send(get());
  await settle();
  assert.match(peer.wire(), /chunked\r\n\r\n[\da-f]+\r\na+\r\n$/);
});

test('while a write is open there is no other, no next request and no close', async () => {
  const { held, write } = heldWrites();
  let calls = 0;
  const peer = connectFetch(() => new Response(`${++calls}`), {}, write);
  peer.send(get() + get('Connection: close'));
  for (const count of [1, 2]) {
    await settle();
    assert.deepEqual([calls, peer.writes.length, peer.endings], [count, count, []]);
    held.shift().resolve();
  }
  assert.equal(await peer.ended, 'close');
  peer.connection.abort();
  assert.deepEqual([peer.endings, peer.connection.state], [['close'], 'closed']);
});

test('a write that throws or rejects means that the peer is gone', async () => {
  const error = new Error('EPIPE');
  for (const write of [() => assert.fail(error), () => Promise.reject(error)]) {
    const download = manualStream();
    let signal = null;
    const handler = (request) => {
      signal = request.signal;
      return new Response(download.stream);
    };
    const peer = connectFetch(handler, { onError: assert.fail }, write);
    peer.send(get());
    assert.deepEqual(
      [await peer.ended, signal.reason, download.cancelled, peer.connection.state],
      ['reset', error, true, 'broken'],
    );
  }
});

test('push asks for a rest only while much input waits, and the array is free at once', async () => {
  let release = null;
  const gate = new Promise((resolve) => {
    release = resolve;
  });
  const peer = connectFetch((request) => gate.then(() => readAll(request)));
  assert.equal(peer.send(post(`Content-Length: ${LARGE.length}`)), undefined);
  const array = bytes(LARGE);
  const full = peer.connection.push(array);
  array.fill(0);
  assert.equal(await Promise.race([full, settle().then(() => 'waits')]), 'waits');
  release();
  await full;
  await settle();
  assert.equal(bodyText(parseAll(peer.wire()).messages[0]), LARGE);
});

test('pipelined input waits for a busy transport, and an abort ends the wait', async () => {
  for (const first of [get(), get('Expect: tea')]) {
    const peer = connectFetch(hello, {}, never);
    peer.send(first);
    await settle();
    const full = peer.send(get().repeat(5000));
    assert.ok(full instanceof Promise);
    peer.connection.abort();
    await full;
    assert.deepEqual([peer.writes.length, peer.endings], [1, ['reset']]);
  }
});

test('after the last answer, any amount of input is discarded without a rest', async () => {
  const peer = connectFetch(hello);
  peer.send(post(`Content-Length: ${40 * 2 ** 20}`));
  for (let count = 0; count < 40; count++)
    assert.equal(peer.connection.push(new Uint8Array(2 ** 20)), undefined);
  assert.deepEqual([statuses(peer), peer.endings], [[413], ['close']]);
});

test('an answer that closes leaves the body readable, though it comes later', async () => {
  let kept = null;
  const peer = connectFetch((request) => {
    kept = request;
    return hello();
  });
  peer.send(post('Content-Length: 2', 'Connection: close'));
  assert.deepEqual([await peer.ended, peer.connection.state], ['close', 'closed']);
  peer.send('hi');
  assert.deepEqual([await kept.text(), kept.signal.aborted], ['hi', false]);
});

test('timeOut closes between requests, and gives a 408 inside one', async () => {
  const seen = [];
  const catching = (request) => readAll(request).catch((error) => seen.push(error.name) && hello());
  for (const [wire, state, wanted] of [
    ['', 'idle', []],
    ['GET /', 'receiving', [408]],
    [`${CHUNKED}2\r\nh`, 'receiving', [408]],
  ]) {
    const peer = connectFetch(catching, { onError: assert.fail });
    peer.send(wire);
    await settle();
    assert.equal(peer.connection.state, state);
    peer.connection.timeOut();
    await settle();
    assert.deepEqual([statuses(peer), peer.endings], [wanted, ['close']]);
  }
  assert.deepEqual(seen, ['TimeoutError']);
});

test('timeOut does nothing once a request has all arrived, read or not', async () => {
  for (const wire of [get(), `${post('Content-Length: 2')}hi`, `${get('Content-Length: 2')}hi`]) {
    const peer = connectFetch((request) => settle().then(() => readAll(request)));
    peer.send(wire);
    peer.connection.timeOut();
    assert.equal(peer.connection.state, 'answering');
    peer.connection.end();
    await peer.ended;
    assert.deepEqual(statuses(peer), [200]);
  }
});

test('timeOut does nothing while the client waits for our 100', () => {
  const peer = connectFetch(never);
  peer.send(post('Expect: 100-continue', 'Content-Length: 2'));
  peer.connection.timeOut();
  assert.deepEqual([peer.writes, peer.endings], [[], []]);
});

test('a body that fails after its declared length never looks whole, whenever that comes', async () => {
  for (let delay = 0; delay < 150; delay++) {
    const { stream, controller } = manualStream();
    const asked = ask(() => new Response(stream, { headers: { 'Content-Length': '2' } }));
    for (let turn = 0; turn < delay; turn++) await null;
    controller.enqueue(bytes('hi'));
    await new Promise(setImmediate);
    controller.error(new Error('late'));
    const { status, ending } = await asked;
    assert.deepEqual([status, ending], [undefined, 'reset']);
  }
});

test('timeOut drops no request that waits behind a busy transport', async () => {
  const { held, write } = heldWrites();
  const peer = connectFetch(hello, {}, write);
  peer.send(get() + get());
  await settle();
  peer.connection.timeOut();
  held.shift().resolve();
  await settle();
  assert.deepEqual(statuses(peer), [200, 200]);
});

test('a stream that fails resets, after what was sent before', async () => {
  const download = manualStream();
  const peer = connectFetch(() => new Response(download.stream));
  peer.send('GET / HTTP/1.0\r\n\r\n');
  download.controller.enqueue(bytes('part'));
  await settle();
  download.controller.error(new Error('midway'));
  assert.deepEqual([await peer.ended, peer.wire().slice(-8)], ['reset', '\r\n\r\npart']);
});

test('a stream that the connection declines for this peer is cancelled', async () => {
  const download = manualStream();
  const headers = { 'Transfer-Encoding': 'gzip' };
  const answer = await ask(
    () => new Response(download.stream, { headers }),
    'GET / HTTP/1.0\r\n\r\n',
  );
  assert.deepEqual([answer.status, download.cancelled], [505, true]);
});

test('a transport may push from inside its write', async () => {
  let left = 50;
  const peer = connectFetch(hello, {}, () => (--left ? peer.send(get()) : peer.connection.end()));
  peer.send(get());
  await peer.ended;
  assert.equal(statuses(peer).length, 50);
});

test('the outcome does not depend on how the input is cut', async () => {
  const wire = `${CHUNKED}2\r\nhi\r\n0\r\n\r\n${get('Expect: tea')}${post('Content-Length: 1')}a${get()}\0`;
  for (let size = 1; size < wire.length; size += 7) {
    const peer = connectFetch(readAll);
    for (let at = 0; at < wire.length; at += size) {
      await peer.send(wire.slice(at, at + size));
      if (size % 2) await new Promise(setImmediate);
    }
    await peer.ended;
    assert.deepEqual(statuses(peer), [200, 417, 200, 200, 400]);
  }
});

test('a clock that fails breaks the connection, and rejects nothing', async () => {
  for (const wire of [get(), '\0']) {
    const peer = connectFetch(hello, { clock: () => Number.NaN });
    peer.send(wire);
    assert.equal(await peer.ended, 'reset');
  }
});

test('a wrong transport or input throws', () => {
  assert.throws(() => new FetchConnection(hello, { write() {}, close() {} }), /transport\.reset/);
  assert.throws(() => new FetchConnection(hello), /transport\.write/);
  assert.throws(() => connectFetch(hello).connection.push('text'), TypeError);
});

function timedFetch(handler, write, more) {
  const time = { now: 0 };
  const options = { clock: () => time.now, timeouts: { idleMs: 30, ...more } };
  return { time, peer: connectFetch(handler, options, write) };
}

test('the deadline is for the peer, and never for a handler that has not read or answered', async () => {
  for (const [handler, wire, deadline] of [
    [never, 'GET /', 30],
    [readAll, `${CHUNKED}1`, 30],
    [never, `${CHUNKED}1`, Infinity],
    [never, get(), Infinity],
  ]) {
    const { peer } = timedFetch(handler);
    peer.send(wire);
    await settle();
    assert.equal(peer.connection.deadline, deadline);
  }
});

test('a write that does not settle is late, whatever the peer sends, and then resets', async () => {
  const { time, peer } = timedFetch(hello, never);
  peer.send(get());
  await settle();
  time.now = 29;
  peer.send('G');
  peer.connection.timeOut();
  assert.deepEqual([peer.connection.deadline, peer.endings], [30, []]);
  time.now = 30;
  peer.connection.timeOut();
  assert.deepEqual([peer.connection.deadline, peer.endings], [Infinity, ['reset']]);
});

test('a slow reader of a large answer is not late, and is idle only after it', async () => {
  const { held, write } = heldWrites();
  const { time, peer } = timedFetch(() => new Response(LARGE.repeat(10)), write);
  peer.send(get());
  for (await settle(); held.length > 0; await null) {
    time.now += 20;
    assert.equal(peer.connection.deadline, time.now + 10);
    held.shift().resolve();
  }
  assert.deepEqual(
    [peer.connection.deadline, bodyText(parseAll(peer.wire()).messages[0]).length],
    [time.now + 30, 1e6],
  );
});

test('a pipelined request is not blamed for the time that the answer before it takes', async () => {
  const { held, write } = heldWrites();
  const time = { now: 0 };
  const options = { clock: () => time.now, timeouts: { idleMs: 30, headMs: 25 } };
  const peer = connectFetch(() => new Response(LARGE.repeat(10)), options, write);
  peer.send(`${get()}GET /`);
  for (await settle(); held.length > 0; await null) {
    time.now += 20;
    held.shift().resolve();
  }
  assert.deepEqual([time.now > 100, peer.connection.deadline], [true, time.now + 25]);
});

test('a body that is read after an answer that closes still times out', async () => {
  let reading = null;
  const { peer } = timedFetch((request) => {
    reading = request.text();
    return hello();
  });
  peer.send(post('Content-Length: 2', 'Connection: close'));
  await peer.ended;
  assert.equal(peer.connection.deadline, 30);
  peer.connection.timeOut();
  await assert.rejects(reading, { name: 'TimeoutError' });
});

test('each slice is an array of its own, and the first holds the head and the body behind it', async () => {
  const { peer } = timedFetch(() => new Response(LARGE.repeat(2)));
  peer.send(get('Connection: close'));
  await peer.ended;
  assert.deepEqual(
    peer.writes.map(({ buffer }) => buffer.byteLength),
    [65_536, 65_536, 65_536, peer.wire().length - 3 * 65_536],
  );
});

test('halfClosedMs aborts the signal and cancels the body, though the upload is unread', async () => {
  const download = manualStream();
  let signal = null;
  function handler(request) {
    signal = request.signal;
    return new Response(download.stream);
  }
  const { time, peer } = timedFetch(handler, undefined, { halfClosedMs: 5 });
  peer.send(`${post('Content-Length: 2')}hi`);
  await settle();
  peer.connection.end();
  time.now = peer.connection.deadline;
  assert.deepEqual(
    [time.now, peer.connection.timeOut(), signal.reason.name, download.cancelled, peer.endings],
    [5, 'halfClosedMs', 'AbortError', true, ['reset']],
  );
});

test('lingering begins only when the last write has settled, even without sendMs', async () => {
  for (const sendMs of [undefined, Infinity]) {
    const { held, write } = heldWrites();
    const { time, peer } = timedFetch(hello, write, { lingerMs: 5, sendMs });
    peer.send(get('Connection: close'));
    await settle();
    time.now = 20;
    assert.equal(peer.connection.timeOut(), null);
    held.shift().resolve();
    await peer.ended;
    time.now = peer.connection.deadline;
    assert.deepEqual(
      [time.now, peer.connection.timeOut(), peer.endings],
      [25, 'lingerMs', ['close']],
    );
  }
});

test('shutDown lets the open request finish, and gives the handler none behind it', async () => {
  const idle = connectFetch(hello);
  idle.connection.shutDown();
  const peer = connectFetch(readAll);
  peer.send(`${post('Content-Length: 2')}h`);
  peer.connection.shutDown();
  peer.send(`i${get()}`);
  assert.deepEqual([idle.endings, await peer.ended], [['close'], 'close']);
  assert.match(peer.wire(), /^HTTP(?!.*HTTP).*Connection: close\r\n\r\nhi$/s);
});

test('onRefusal also hears of a 500, and of what Fetch cannot hold', async () => {
  const onRefusal = ({ status, head }) => ({ body: `${status} ${head?.method}` });
  const peer = connectFetch(() => assert.fail(), { onRefusal });
  peer.send(`${get()}${get().replace('GET', 'TRACE')}\0`);
  await peer.ended;
  assert.deepEqual(parseAll(peer.wire()).messages.map(bodyText), [
    '500 GET',
    '501 TRACE',
    '400 undefined',
  ]);
});

test('a streamed refusal outlasts the upload that it stopped, unless it echoes that', async () => {
  const init = { status: 413, headers: { Connection: 'close' } };
  const download = manualStream();
  let reading = null;
  function refuse(request) {
    reading = request.text().catch(({ code }) => code);
    return new Response(download.stream, init);
  }
  const errors = [];
  const peers = [refuse, ({ body }) => new Response(body, init)].map((handler) =>
    connectFetch(handler, { onError: (error) => errors.push(error) }),
  );
  for (const peer of peers) peer.send(CHUNKED);
  await settle();
  for (const peer of peers) peer.connection.end();
  assert.equal(await reading, 'truncated');
  download.controller.close();
  assert.deepEqual([await peers[0].ended, await peers[1].ended, errors], ['close', 'reset', []]);
  assert.deepEqual(statuses(peers[0]), [413]);
});

test("an abort from inside the transport's close leaves a whole answer's signal alone", async () => {
  let signal = null;
  const handler = (request) => {
    signal = request.signal;
    return new Response('hi');
  };
  const transport = { write() {}, close: () => connection.abort(), reset: assert.fail };
  const connection = new FetchConnection(handler, transport);
  connection.push(bytes(get()));
  connection.end();
  await settle();
  assert.deepEqual([connection.state, signal.aborted], ['closed', false]);
});
