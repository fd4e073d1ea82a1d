// A server under a fake clock, with a peer that pauses anywhere and a caller that dawdles.
import assert from 'node:assert/strict';
import { type RequestHead, ResponseDecoder, ServerConnection, type Timeouts } from 'h1codec';
import { pick, type Random } from './random.ts';

const OF_INPUT = { idleMs: 30, headMs: 35, requestMs: 45 };
const ALL = {
  ...OF_INPUT,
  keepAliveMs: 45,
  sendMs: 50,
  halfClosedMs: 20,
  lingerMs: 12,
  graceMs: 15,
};
const SLICE_BYTES = 64 * 1024;
const LARGE = new Uint8Array(2.5 * SLICE_BYTES).fill(0x20);

/** Where a request lies on the wire. */
interface Planned {
  readonly start: number;
  readonly headEnd: number;
  readonly end: number;
  readonly expects: boolean;
  /** How long the server may have waited for its bytes. */
  waitedMs: number;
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
    return { start, headEnd: wire.length - body.length, end: wire.length, expects, waitedMs: 0 };
  });
  return { wire: Buffer.from(wire), planned };
}

/** The expected values come from a model of the peer and the caller, and not from the connection. */
export function checkTime(random: Random): void {
  const { wire, planned } = planRequests(random);
  const hasAll = random(4) > 0;
  let now = 0;
  const server = new ServerConnection({ clock: () => now, timeouts: hasAll ? ALL : OF_INPUT });
  const client = new ResponseDecoder();
  const given: RequestHead[] = [];
  /** When each of these last happened, or for the last three, first. */
  const at = { push: 0, output: 0, end: Infinity, shutDown: Infinity, close: Infinity };
  let pushed = 0;
  /** How many answers have ended. The next has begun if `isStreaming`. */
  let answered = 0;
  let isStreaming = false;
  /** The last pull gave null, and nothing has happened since. */
  let isDrained = true;
  /** Bytes have been pushed, and the server has had no occasion to read them. */
  let isUnread = false;
  let isInvited = false;
  /** What the last `takeOutput` gave. Undefined if there may be new output since a null. */
  let taken: Uint8Array | null | undefined = null;
  let mostGiven = Infinity;
  const lates: (keyof Timeouts)[] = [];
  const isOver = (): boolean => server.state === 'closed' || server.state === 'broken';
  const open = (): Planned | null => (given.length > answered ? planned[answered] : null);
  const awaits100 = (): boolean => !!open()?.expects && !isInvited && pushed === open()?.headEnd;
  const current = (): Planned | undefined =>
    planned.find(({ end }, index) => index >= answered || pushed < end);

  function pull(): void {
    if (open()) isInvited = true;
    const event = server.next();
    [isDrained, isUnread, taken] = [event === null, false, taken ?? undefined];
    if (event?.kind !== 'head') return;
    given.push(event.head);
    isInvited = false;
  }
  function answer(): void {
    if (!open() || isOver()) return;
    const ends = random(2) === 0;
    const body = given[answered].target;
    if (!isStreaming && ends) server.respond({ body });
    else if (!isStreaming) server.begin({});
    else server.write(ends ? body : LARGE.subarray(0, random(9) ? random(3) : LARGE.length));
    if (isStreaming && ends) server.finish();
    [isStreaming, taken] = [!ends, taken ?? undefined];
    if (ends) [answered, isDrained, isUnread] = [answered + 1, false, false];
  }
  function send(): void {
    const count = Math.min(1 + random(random(2) ? 9 : 150), wire.length - pushed);
    if (count === 0 || at.end <= now) return;
    server.push(wire.subarray(pushed, pushed + count));
    [pushed, at.push, isDrained, isUnread] = [pushed + count, now, false, true];
  }
  function take(): void {
    const out = server.takeOutput();
    if (out !== null || taken) at.output = now;
    if (out !== null) client.push(out);
    assert.ok(!hasAll || (out?.length ?? 0) <= SLICE_BYTES, 'a slice is too large');
    taken = out;
  }
  function end(): void {
    server.end();
    [at.end, isDrained] = [Math.min(at.end, now), false];
  }
  function shutDown(): void {
    const isOpen = open() !== null || pushed < (planned[answered - 1]?.end ?? 0);
    const hasBegun = !isOpen && pushed > (planned[answered]?.start ?? Infinity);
    mostGiven = Math.min(mostGiven, given.length + (hasBegun || hasAll ? 1 : 0));
    at.shutDown = Math.min(at.shutDown, now);
    server.shutDown();
  }
  function pass(ms: number): void {
    const request = current();
    const isOurTurn = isUnread || awaits100() || (hasAll && taken);
    if (request && pushed > request.start && !isOurTurn) request.waitedMs += ms;
    now += ms;
  }

  /** For how long the peer has been at fault in this way, at most. */
  function faultMs(name: keyof Timeouts): number {
    const quietMs = now - Math.max(at.push, at.output);
    const hasBegun = pushed > (current()?.start ?? Infinity);
    if (name === 'sendMs') return taken ? now - at.output : -1;
    if (hasAll && taken) return -1;
    if (name === 'halfClosedMs') return open() ? now - Math.max(at.end, at.output) : -1;
    if (name === 'lingerMs') {
      const closedMs = now - Math.max(at.close, at.output);
      return closedMs >= ALL.idleMs ? Infinity : Math.min(closedMs, quietMs);
    }
    if (isUnread || awaits100() || pushed >= (open()?.end ?? Infinity)) return -1;
    if (name === 'graceMs') return hasBegun ? -1 : now - Math.max(at.shutDown, at.output);
    if (name === 'keepAliveMs') return hasBegun || answered === 0 ? -1 : quietMs;
    if (name === 'idleMs') return hasBegun || answered === 0 ? quietMs : -1;
    return current()?.waitedMs ?? -1;
  }
  function checkDeadline(): void {
    const { deadline, state } = server;
    const hasSentAll = pushed >= (open()?.end ?? Infinity) || awaits100();
    const owes = !isOver() && isDrained && !hasSentAll && at.end > now;
    const hasLeft = state === 'closed' || (!isOver() && open() !== null && at.end <= now);
    const isAwaited = hasAll ? taken || (taken === null && (owes || hasLeft)) : owes;
    if (isAwaited) assert.ok(deadline <= now + ALL.sendMs, 'a peer may stall for ever');
    if (now < deadline && deadline < Infinity) return;
    const late = server.timeOut();
    if (deadline === Infinity) assert.deepEqual([late, server.state], [null, state]);
    else {
      assert.ok(late !== null && isOver(), 'a late peer stays');
      const allowed = hasAll || late !== 'keepAliveMs' ? ALL[late] : ALL.idleMs;
      assert.ok(faultMs(late) >= allowed, `a peer that keeps up is blamed for ${late}`);
      lates.push(late);
      taken = late === 'sendMs' || late === 'lingerMs' ? null : undefined;
    }
  }

  const lingers = (): boolean => hasAll && server.state === 'closed' && !lates.includes('lingerMs');
  const actions = [pull, pull, pull, send, send, answer, take, take, take];
  for (let steps = 0; !isOver() || taken !== null || lingers(); steps++) {
    assert.ok(steps < 20_000, 'the connection never ends');
    if (random(60) === 0) [shutDown, end][random(2)]();
    else pick(actions, random)();
    if (server.state === 'closed') at.close = Math.min(at.close, now);
    if (random(6) === 0) pass(random(random(9) === 0 ? 100 : 20));
    checkDeadline();
  }

  assert.ok(given.length <= mostGiven, 'a request was given after the last');
  if (lates.includes('sendMs')) return;
  const answers: string[] = [];
  for (let result = client.nextMessage(); result; result = client.nextMessage()) {
    if (result.kind !== 'message') assert.fail(result.error);
    if (result.message.status === 200) answers.push(`${Buffer.from(result.message.body)}`.trim());
  }
  const due = lates.some((late) => late !== 'lingerMs') || server.error ? answered : given.length;
  const targets = given.slice(0, due).map(({ target }) => target);
  assert.deepEqual(answers, targets, 'a request lost its answer');
}
