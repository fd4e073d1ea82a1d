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
  return { server, at };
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

test("a pipelined request's time starts when the answer before it ends", () => {
  const { at, server } = timed({ idleMs: 1000, headMs: 60 });
  assert.deepEqual(
    [
      at(0, `${get()}GET`),
      at(100, '', () => server.begin({})),
      at(500, '', () => server.finish()),
      at(510),
    ],
    [Infinity, Infinity, Infinity, 560],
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
