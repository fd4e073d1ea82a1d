// Calls a connection's members in any order, under a fake clock.
import type { ClientConnection, ResponseInput, ServerConnection, Timeouts } from 'h1codec';
import { cutAtRandom, pick, type Random } from '../checks/random.ts';
import type { Scenario } from '../checks/scenario.ts';
import type { Codec } from './build.ts';
import type { Earlier } from './compare.ts';
import { observe } from './observe.ts';

type Connection = ServerConnection | ClientConnection;
type Calls = Record<string, () => unknown>;

const STEPS = 60;
const OF_INPUT: Timeouts = { idleMs: 30, headMs: 35, requestMs: 45 };
const OTHERS: Timeouts = {
  keepAliveMs: 45,
  sendMs: 50,
  halfClosedMs: 20,
  lingerMs: 12,
  graceMs: 15,
};
const BODIES = ['', 'hi', 'hi', 'h\xe9', new Uint8Array(20_000)];
const ANSWER_FIELDS = [
  ...[{}, {}, {}, { Connection: 'close' }, { 'Content-Length': 2 }, { Date: 'today' }],
  ...[{ Upgrade: 'h2c' }, { 'Transfer-Encoding': 'gzip' }],
];
const REQUEST_FIELDS = [
  ...[{}, {}, {}, { Connection: 'close' }, { 'Content-Length': 2 }, { Expect: '100-continue' }],
  { Connection: 'upgrade', Upgrade: 'websocket' },
];

/** How the output is cut into arrays is no promise, so all of it is joined. */
function takeAll(connection: Connection): Uint8Array {
  const pieces: Uint8Array[] = [];
  for (let out = connection.takeOutput(); out; out = connection.takeOutput()) pieces.push(out);
  return new Uint8Array(Buffer.concat(pieces));
}

function sharedCalls(connection: Connection, { wire, eof }: Scenario, random: Random): Calls {
  const reads = random(2) ? [wire] : cutAtRandom(wire, random);
  return {
    push() {
      const next = reads.splice(0, 1 + random(reads.length));
      if (next.length > 0) connection.push(new Uint8Array(Buffer.concat(next)));
      else if (eof && random(4) === 0) connection.end();
    },
    next: () => connection.next(),
    write: () => connection.write(pick(BODIES, random)),
    finish: () => connection.finish(random(4) ? undefined : { Sum: 1 }),
    takeOutput: () => takeAll(connection),
    takeRest: () => connection.takeRest(),
    abort: () => connection.abort(),
  };
}

/** `plan` lists the names of calls, each as often as it should be likely. */
function drive(calls: Calls, plan: string, look: () => unknown, random: Random): string[] {
  const names = plan.split(' ');
  const rare = Object.keys(calls);
  return Array.from({ length: STEPS }, (_, step) => {
    const name = step === STEPS - 1 ? 'takeOutput' : pick(random(6) ? names : rare, random);
    return `${name}: ${observe(calls[name])}, then ${observe(look)}`;
  });
}

export function driveServer(
  codec: Codec,
  earlier: Earlier,
  scenario: Scenario,
  random: Random,
): string[] {
  const [hasTime, hasAllTimeouts] = [earlier.has('2d1adfb'), earlier.has('15fde95')];
  let now = 0;
  const timeouts = hasAllTimeouts && random(2) ? { ...OF_INPUT, ...OTHERS } : OF_INPUT;
  const refusals: string[] = [];
  const onRefusal = (refusal: object): void => void refusals.push(observe(() => refusal));
  const server = new codec.ServerConnection({
    ...scenario.options,
    clock: () => now,
    ...(hasTime && random(4) > 0 && { timeouts, onRefusal }),
  });
  const anyHead = (): ResponseInput => ({
    status: pick([200, 200, 200, 404, 413, 100, 101, 103, 204, 205, 304], random),
    headers: pick(ANSWER_FIELDS, random),
  });
  const calls: Calls = {
    ...sharedCalls(server, scenario, random),
    nextRequest: () => server.nextRequest(),
    respond: () => server.respond({ ...anyHead(), body: pick(BODIES, random) }),
    begin: () => server.begin(anyHead()),
    wait: () => (now += random(40)),
    timeOut() {
      const late = server.timeOut();
      return hasAllTimeouts ? late : undefined;
    },
    ...(hasTime && { shutDown: () => server.shutDown() }),
    ...(hasAllTimeouts && { takeOne: () => server.takeOutput() !== null }),
  };
  const look = (): object => ({
    state: server.state,
    buffered: server.buffered,
    error: server.error,
    ...(hasTime && { deadline: server.deadline, awaitsContinue: server.awaitsContinue, refusals }),
  });
  const plan = 'push push next next nextRequest respond begin write finish takeOutput wait';
  return drive(calls, plan, look, random);
}

export function driveClient(codec: Codec, scenario: Scenario, random: Random): string[] {
  const client = new codec.ClientConnection(scenario.options);
  const anyHead = () => {
    const method = pick(['GET', 'GET', 'POST', 'PUT', 'HEAD', 'CONNECT'], random);
    const headers = { Host: 'a', ...pick(REQUEST_FIELDS, random) };
    return { method, target: method === 'CONNECT' ? 'a:1' : '/', headers };
  };
  const calls: Calls = {
    ...sharedCalls(client, scenario, random),
    nextResponse: () => client.nextResponse(),
    send: () => client.send({ ...anyHead(), body: pick(BODIES, random) }),
    begin: () => client.begin(anyHead()),
  };
  const look = (): object => {
    const { state, buffered, error, unanswered } = client;
    return { state, buffered, error, unanswered };
  };
  // Most answers should have been asked for.
  if (random(8) > 0) observe(calls.send);
  const plan = 'push next next nextResponse send begin write finish finish takeOutput';
  return drive(calls, plan, look, random);
}
