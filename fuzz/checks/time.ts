// A server under a fake clock, with a peer that pauses anywhere and a caller that dawdles.
import assert from 'node:assert/strict';
import { type RequestHead, ResponseDecoder, ServerConnection } from 'h1codec';
import type { Random } from './random.ts';

const TIMEOUTS = { idleMs: 30, headMs: 60, requestMs: 300 };

/** Where a request lies on the wire. */
interface Planned {
  readonly start: number;
  readonly headEnd: number;
  readonly end: number;
  readonly expects: boolean;
}

function planRequests(random: Random): { wire: Buffer; planned: Planned[] } {
  let wire = '';
  const planned = Array.from({ length: 1 + random(4) }, (_, index) => {
    const start = wire.length;
    const [framing, body] = [
      ['', ''],
      ['Content-Length: 5\r\n', 'hello'],
      ['Transfer-Encoding: chunked\r\n', '2\r\nhi\r\n0\r\nA: b\r\n\r\n'],
    ][random(3)];
    const expects = body !== '' && random(3) === 0;
    const expect = expects ? 'Expect: 100-continue\r\n' : '';
    wire += `POST /${index} HTTP/1.1\r\nHost: a\r\n${framing}${expect}\r\n${body}`;
    return { start, headEnd: wire.length - body.length, end: wire.length, expects };
  });
  return { wire: Buffer.from(wire), planned };
}

/** The expected values come from a model of the peer and the caller, and not from the connection. */
export function checkTime(random: Random): void {
  const { wire, planned } = planRequests(random);
  let now = 0;
  const server = new ServerConnection({ clock: () => now, timeouts: TIMEOUTS });
  const client = new ResponseDecoder();
  const given: RequestHead[] = [];
  const answers: string[] = [];
  let pushed = 0;
  let lastByteAt = 0;
  /** How many answers have ended. The next has begun if `isStreaming`. */
  let answered = 0;
  let isStreaming = false;
  let isDrained = true;
  let isInvited = false;
  let mostGiven = Infinity;
  let wasLate = false;
  const isOver = (): boolean => server.state === 'closed' || server.state === 'broken';

  function pull(): void {
    if (given.length > answered) isInvited = true;
    const event = server.next();
    isDrained = event === null;
    if (event?.kind !== 'head') return;
    given.push(event.head);
    isInvited = false;
  }
  function answer(): void {
    if (given.length === answered) return;
    const ends = isStreaming || random(2) === 0;
    const body = given[answered].target;
    if (isStreaming) {
      server.write(body);
      server.finish();
    } else if (ends) server.respond({ body });
    else server.begin({});
    isStreaming = !ends;
    if (ends) [answered, isDrained] = [answered + 1, false];
  }
  function send(): void {
    const count = Math.min(1 + random(random(2) ? 9 : 150), wire.length - pushed);
    if (count === 0) return;
    server.push(wire.subarray(pushed, pushed + count));
    [pushed, lastByteAt, isDrained] = [pushed + count, now, false];
  }
  function shutDown(): void {
    const isOpen = given.length > answered || pushed < (planned[answered - 1]?.end ?? 0);
    const hasBegun = !isOpen && pushed > (planned[answered]?.start ?? Infinity);
    mostGiven = Math.min(mostGiven, given.length + (hasBegun ? 1 : 0));
    server.shutDown();
  }
  function checkDeadline(): void {
    const { deadline, state } = server;
    const open = given.length > answered ? planned[answered] : null;
    const awaits100 = open?.expects && !isInvited && pushed === open.headEnd;
    const hasSentAll = open !== null && (pushed >= open.end || awaits100);
    if (hasSentAll) assert.equal(deadline, Infinity, 'a peer that has sent all it can is blamed');
    else if (isDrained) assert.ok(deadline <= now + TIMEOUTS.idleMs, 'a peer may stall for ever');
    if (state === 'idle') assert.ok(deadline >= lastByteAt + TIMEOUTS.idleMs);
    if (deadline === Infinity) {
      server.timeOut();
      assert.equal(server.state, state, 'timeOut acts without a deadline');
    } else if (now >= deadline) {
      server.timeOut();
      wasLate = true;
      assert.ok(isOver(), 'a late peer stays');
    }
  }

  const actions = [pull, pull, pull, send, send, answer];
  for (let steps = 0; !isOver(); steps++) {
    assert.ok(steps < 20_000, 'the connection never ends');
    if (random(60) === 0) shutDown();
    else actions[random(actions.length)]();
    if (random(8) === 0) now += random(random(9) === 0 ? 100 : 9);
    if (!isOver()) checkDeadline();
  }

  for (let out = server.takeOutput(); out; out = server.takeOutput()) client.push(out);
  for (let result = client.nextMessage(); result; result = client.nextMessage()) {
    if (result.kind !== 'message') assert.fail(result.error);
    if (result.message.status === 200) answers.push(Buffer.from(result.message.body).toString());
  }
  assert.ok(given.length <= mostGiven, 'a request was given after the last');
  if (wasLate) return;
  assert.deepEqual(
    answers,
    given.map(({ target }) => target),
    'a request lost its answer',
  );
}
