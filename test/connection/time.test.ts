import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ServerConnection } from 'h1codec';
import { bytes, CHUNKED, drain, get, ok, post } from '../support/decode.ts';
import { fed, opened, sent } from '../support/server.ts';

const EXPECTING = post('Expect: 100-continue', 'Content-Length: 2');
const LAST = ok('Content-Length: 0', 'Connection: close');

/** `at` sets the clock, pushes and pulls, and returns the deadline. */
function timed(timeouts = { idleMs: 30, headMs: 60, requestMs: 300 }) {
  let now = 0;
  const server = new ServerConnection({ clock: () => now, timeouts });
  function at(time, wire = '', act = () => drain(() => server.next())) {
    now = time;
    server.push(bytes(wire));
    act();
    return server.deadline;
  }
  /** As `at`, for a step that is not a pull. */
  const after = (time, act) => at(time, '', act);
  const answerAt = (time, wire, response = {}) =>
    at(time, wire, () => server.nextRequest() && server.respond(response));
  const take = (time) => after(time, () => server.takeOutput());
  const flush = (time) => after(time, () => sent(server));
  /** What `timeOut` returns at that time, and the state after it. */
  function timeOut(time) {
    now = time;
    return [server.timeOut(), server.state];
  }
  return { server, at, after, answerAt, take, flush, timeOut };
}

test('the defaults are 30, 60 and 300 seconds, and without timeouts there is no deadline', () => {
  const { at } = timed({});
  assert.deepEqual(
    [at(0), at(0, 'P'), at(5e4, 'OST'), at(29e4, CHUNKED.slice(4))],
    [3e4, 3e4, 6e4, 3e5],
  );
  assert.equal(new ServerConnection({ clock: Date.now }).deadline, Infinity);
  assert.equal(timed({ idleMs: Infinity }).at(0), Infinity);
});

test('idleMs runs from the last byte, and a pull that finds nothing does not restart it', () => {
  const { at } = timed();
  assert.deepEqual([at(0), at(10), at(20, CHUNKED), at(25), at(40, '1')], [30, 30, 50, 50, 70]);
});

test('headMs runs from the first byte, an empty line too', () => {
  const { at } = timed();
  assert.deepEqual([at(10, '\r\n'), at(35, '\r\n'), at(60, 'GET')], [40, 65, 70]);
});

test('there is no deadline while input awaits a pull, and idleMs starts again after it', () => {
  const { at } = timed();
  assert.deepEqual([at(0, CHUNKED, () => {}), at(100)], [Infinity, 130]);
});

test('idleMs runs from when the connection is made', () => {
  assert.equal(timed().server.deadline, 30);
});

test('respond starts keepAliveMs, unless sendMs paces the output', () => {
  const answered = (timeouts) => timed(timeouts).answerAt(20, get());
  assert.deepEqual([answered({ keepAliveMs: 75 }), answered({ sendMs: 9 })], [95, Infinity]);
});

test('nextRequest starts idleMs when it finds only part of a request', () => {
  const { at, after, server } = timed();
  assert.deepEqual(
    [at(0, CHUNKED, () => {}), after(100, () => server.nextRequest())],
    [Infinity, 130],
  );
});

test('write stops halfClosedMs until its bytes have left', () => {
  const { at, after, flush, server } = timed({ halfClosedMs: 5 });
  at(0, get());
  server.end();
  server.begin({});
  assert.deepEqual([flush(10), after(12, () => server.write('a')), flush(40)], [15, Infinity, 45]);
});

test('finish starts keepAliveMs, though it has no byte to send', () => {
  const { at, after, flush, server } = timed({ keepAliveMs: 75 });
  at(0, get());
  server.begin({ headers: { 'Content-Length': 0 } });
  assert.deepEqual([flush(10), after(20, () => server.finish())], [Infinity, 95]);
});

test('abort ends the wait for input', () => {
  const { at, after, server } = timed();
  assert.deepEqual([at(0, CHUNKED), after(10, () => server.abort())], [30, Infinity]);
});

test('there is none while the client awaits 100, or may never send its body', () => {
  const invited = timed();
  assert.deepEqual(
    [invited.at(0, EXPECTING, () => invited.server.next()), invited.at(100)],
    [Infinity, 130],
  );
  const { at, server } = timed();
  at(0, EXPECTING, () => server.next());
  assert.equal(
    at(10, '', () => server.begin({})),
    Infinity,
  );
});

test("a pipelined request's time starts when it is pulled, after the answer before it", () => {
  const { at, server } = timed({ idleMs: 1000, headMs: 60 });
  assert.deepEqual(
    [
      at(0, `${get()}GET`),
      at(100, '', () => server.begin({})),
      at(500, '', () => server.finish()),
      at(510),
    ],
    [Infinity, Infinity, Infinity, 570],
  );
});

test("a body that is skipped is still timed, and its time is not the next request's", () => {
  const { at, server } = timed({ idleMs: 1000, requestMs: 300 });
  at(0, post('Content-Length: 2'));
  assert.deepEqual([at(10, '', () => server.respond({})), at(20, 'hi')], [300, 1020]);
});

test('timeOut does nothing while the wait is for the caller', () => {
  const answered = fed(get() + get());
  answered.nextRequest();
  answered.respond({});
  sent(answered);
  for (const [server, rest] of [
    [opened(`${post('Content-Length: 2')}hi`), ''],
    [opened(`${post('Content-Length: 2')}h`), 'i'],
    [opened(EXPECTING), 'hi'],
    [fed(get()), ''],
    [answered, ''],
  ]) {
    server.timeOut();
    assert.equal(sent(server), '');
    server.push(bytes(rest));
    assert.notEqual(server.nextRequest(), null);
  }
});

test("headMs and requestMs do not count the handler's time", () => {
  const { at, server, flush } = timed({ idleMs: 1000, requestMs: 300 });
  at(0, EXPECTING, () => server.next());
  assert.deepEqual(
    [at(301), at(401, 'h', () => {}), at(900), flush(950)],
    [601, Infinity, 1100, 1100],
  );
});

test('output that leaves restarts idleMs, but not requestMs', () => {
  const { at, after, flush, server, timeOut } = timed({ idleMs: 30, requestMs: 60 });
  at(0, CHUNKED);
  const deadlines = [after(10, () => server.begin({})), flush(20), flush(25)];
  after(40, () => server.write('a'));
  assert.deepEqual([...deadlines, flush(40)], [30, 50, 50, 60]);
  assert.deepEqual(timeOut(60), ['requestMs', 'broken']);
});

test('timeOut names the timeout that is due first, and acts on late input at once', () => {
  for (const [wire, timeouts, name] of [
    ['', {}, 'idleMs'],
    ['GET', { headMs: 9 }, 'headMs'],
    ['\r\n', { headMs: 9 }, 'headMs'],
    [CHUNKED, { headMs: 9, requestMs: 10 }, 'requestMs'],
    ['', { idleMs: Infinity }, 'idleMs'],
  ]) {
    const { at, timeOut } = timed(timeouts);
    at(0, wire);
    assert.deepEqual([...timeOut(1), ...timeOut(1)], [name, 'closed', null, 'closed']);
  }
  assert.deepEqual([fed('').timeOut(), fed(get()).timeOut()], ['idleMs', null]);
});

test('keepAliveMs runs from when an answer has left, until the next byte', () => {
  const { at, answerAt, take, timeOut } = timed({ idleMs: 30, keepAliveMs: 75, sendMs: 120 });
  assert.deepEqual(
    [at(0), answerAt(5, get()), take(10), take(100), at(110), at(120, 'G')],
    [30, Infinity, 130, 175, 175, 150],
  );
  answerAt(130, get().slice(1));
  assert.deepEqual([take(130), take(130), ...timeOut(205)], [250, 205, 'keepAliveMs', 'closed']);
});

test('with sendMs, output comes in slices of 64 KiB, the first with the head', () => {
  const body = Uint8Array.from({ length: 150_000 }, (_, index) => index % 251);
  const outputs = [{}, { sendMs: 9 }].map((timeouts) => {
    const { server, answerAt } = timed(timeouts);
    answerAt(0, get(), { body });
    return drain(() => server.takeOutput());
  });
  assert.deepEqual(
    outputs.map((pieces) => pieces.map(({ length }) => length)),
    [
      [80, 150_000],
      [65_536, 65_536, 19_008],
    ],
  );
  assert.deepEqual(Buffer.concat(outputs[0]), Buffer.concat(outputs[1]));
});

test('until the output has left, sendMs alone runs, and it drops what is left', () => {
  for (const wire of [`${get()}GET /`, get('Connection: close')]) {
    const { at, server, answerAt, take, timeOut } = timed({ idleMs: 5, sendMs: 50, lingerMs: 5 });
    answerAt(0, wire, { body: new Uint8Array(200_000) });
    assert.deepEqual([take(0), at(20, 'a'), take(49), timeOut(98)[0]], [50, 50, 99, null]);
    assert.deepEqual(timeOut(99), ['sendMs', 'broken']);
    assert.deepEqual([server.deadline, server.takeOutput()], [Infinity, null]);
  }
});

test('sendMs also bounds the output of a connection that is broken', () => {
  const { at, after, server, take, timeOut } = timed({ sendMs: 50 });
  at(0, get());
  server.begin({});
  assert.deepEqual([after(1, () => server.abort()), take(2)], [Infinity, 52]);
  assert.deepEqual(timeOut(52), ['sendMs', 'broken']);
});

test('halfClosedMs runs while an answer is due to a closed side, and nothing is sent', () => {
  const { at, after, server, take, timeOut } = timed({ halfClosedMs: 5 });
  assert.deepEqual(
    [at(0, get()), after(9, () => server.end()), after(12, () => server.begin({}))],
    [Infinity, 14, Infinity],
  );
  assert.deepEqual([take(12), take(40), ...timeOut(44)], [Infinity, 45, null, 'answering']);
  assert.deepEqual(timeOut(45), ['halfClosedMs', 'broken']);
});

test('lingerMs runs from the last byte once the output has left, within idleMs', () => {
  const { at, take, timeOut } = timed({ idleMs: 30, lingerMs: 20 });
  assert.deepEqual(
    [at(0, '\0'), take(5), take(100), at(104), at(105, 'a'), at(120, 'a')],
    [Infinity, Infinity, 120, 120, 125, 130],
  );
  assert.deepEqual([...timeOut(129), ...timeOut(130)], [null, 'closed', 'lingerMs', 'closed']);
});

test('with graceMs, an idle connection waits for one request, whatever empty lines come', () => {
  const [quiet, asking] = [0, 1].map(() => timed({ graceMs: 10 }));
  for (const { server, after } of [quiet, asking]) after(5, () => server.shutDown());
  assert.deepEqual([quiet.at(9, '\r\n'), ...quiet.timeOut(15)], [15, 'graceMs', 'closed']);
  assert.equal(asking.at(14, 'G'), 30_014);
  asking.answerAt(99, get().slice(1) + get());
  assert.deepEqual([asking.server.nextRequest(), asking.server.state], [null, 'closed']);
  assert.match(sent(asking.server), /^HTTP(?!.*HTTP).*Connection: close/s);
});

test('a connection that becomes idle without having said close gets its whole grace', () => {
  const { at, after, server, flush } = timed({ graceMs: 10, sendMs: 50 });
  at(0, get());
  server.begin({});
  server.shutDown();
  after(100, () => server.finish());
  assert.deepEqual([flush(120), server.state], [130, 'idle']);
});

test('wrong timeouts throw', () => {
  const clock = Date.now;
  for (const [options, type] of [
    [{ timeouts: {} }, /TypeError.*clock/],
    [{ clock, timeouts: 5 }, TypeError],
    [{ clock, timeouts: { idle: 5 } }, TypeError],
    [{ clock, timeouts: { idleMs: '5' } }, TypeError],
    [{ clock, timeouts: { headMs: -1 } }, RangeError],
    [{ clock, timeouts: { requestMs: Number.NaN } }, RangeError],
    [{ onRefusal: 1 }, TypeError],
  ]) {
    assert.throws(() => new ServerConnection(options), type);
  }
});

test('shutDown closes at once if no request has begun', () => {
  for (const server of [fed(''), fed('\r\n'), opened('\r\n')]) {
    server.shutDown();
    assert.deepEqual([server.state, sent(server)], ['closed', '']);
  }
});

test('after shutDown, the request that has begun is answered as the last', () => {
  const wire = `${post('Content-Length: 2')}hi${get()}`;
  for (let cut = 1; cut <= wire.length; cut++) {
    for (const open of [fed, opened]) {
      const server = open(wire.slice(0, cut));
      server.shutDown();
      server.push(bytes(wire.slice(cut)));
      assert.equal(server.nextRequest().body.length, 2);
      server.respond({});
      assert.deepEqual([server.nextRequest(), server.state, sent(server)], [null, 'closed', LAST]);
    }
  }
});

test('an answer whose head has gone is finished, and its request read, before the close', () => {
  const server = opened(post('Content-Length: 2'));
  server.begin({});
  server.shutDown();
  server.finish();
  assert.equal(server.state, 'receiving');
  server.push(bytes(`hi${get()}`));
  assert.deepEqual(
    [server.next(), server.state, sent(server)],
    [null, 'closed', `${ok('Transfer-Encoding: chunked')}0\r\n\r\n`],
  );
});
