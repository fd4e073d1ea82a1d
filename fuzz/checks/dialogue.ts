// A ClientConnection and a ServerConnection talk to each other, with any cuts, pauses and order of calls.
import assert from 'node:assert/strict';
import {
  ClientConnection,
  type RequestHead,
  ResponseDecoder,
  type ResponseInput,
  ServerConnection,
} from 'h1codec';
import { pick, type Random } from './random.ts';
import type { Scenario } from './scenario.ts';
import { toText } from './text.ts';

type End = ClientConnection | ServerConnection;

const isDead = ({ state }: End): boolean => state === 'closed' || state === 'broken';
const isOver = (end: End): boolean => isDead(end) || end.state === 'switched';

function drain(from: End): Buffer {
  const pieces: Uint8Array[] = [];
  for (let out = from.takeOutput(); out; out = from.takeOutput()) pieces.push(out);
  return Buffer.concat(pieces);
}

function anyBody(id: string, random: Random): string {
  return random(3) === 0 ? '' : id.repeat(random(30) === 0 ? 9000 : 1 + random(9));
}

/** Writes a body in pieces, a step at a time, and now and then gives up. Returns whether it finished. */
function* writeBody(end: End, body: string, random: Random): Generator<void, boolean> {
  for (let at = 0; at < body.length; ) {
    yield;
    const piece = body.slice(at, at + 1 + random(body.length));
    if (random(25) === 0) {
      end.abort();
      return false;
    }
    end.write(random(2) ? piece : Buffer.from(piece));
    at += piece.length;
  }
  yield;
  end.finish();
  return true;
}

/** What a server has been given, and what it meant by each answer. */
interface Served {
  readonly head: RequestHead;
  /** Null until all of it has come. */
  body: string | null;
  answer: string | null;
}

/** Takes requests whole or streamed, and answers them early or late, whole or streamed. */
function* serve(server: ServerConnection, served: Served[], random: Random): Generator<void> {
  for (; ; yield) {
    const whole = random(2) ? server.nextRequest() : null;
    const event = whole ? null : random(2) ? server.next() : null;
    const head = whole ?? (event?.kind === 'head' ? event.head : null);
    if (head === null) {
      assert.ok(event === null || event.kind === 'error', 'an event came before its head');
      continue;
    }
    const entry: Served = { head, body: whole && toText(whole.body), answer: null };
    served.push(entry);
    for (
      let body = '', wantsBody = random(3) > 0;
      wantsBody && entry.body === null && !isDead(server);
      yield
    ) {
      const piece = server.next();
      if (piece?.kind === 'data') body += toText(piece.bytes);
      if (piece?.kind === 'end') entry.body = body;
    }
    if (random(5) === 0) server.respond({ status: 103 });
    while (random(3) === 0) {
      yield;
      if (entry.body !== null)
        assert.equal(server.nextRequest(), null, 'a request came out of turn');
    }

    const headers: [string, string][] = [['Answers', head.target]];
    if (random(12) === 0) headers.push(['Connection', 'close']);
    const offer = head.method === 'CONNECT' ? null : head.upgrade && head.headers.get('Upgrade');
    const switches = offer === 'echo' && random(2) === 0;
    const answer: ResponseInput = switches
      ? { status: 101, headers: [headers[0], ['Upgrade', 'echo']] }
      : { status: [200, 200, 404, 204][random(4)], headers };
    const body = switches || answer.status === 204 ? '' : anyBody(`${served.length};`, random);
    if (switches || random(2))
      server.respond({ ...answer, body: random(2) ? body : Buffer.from(body) });
    else {
      server.begin(answer);
      if (!(yield* writeBody(server, body, random))) continue;
    }
    entry.answer = head.method === 'HEAD' ? '' : body;
  }
}

interface Asked {
  readonly target: string;
  readonly method: string;
  readonly body: string;
}

function* ask(client: ClientConnection, asked: Asked[], random: Random): Generator<void> {
  for (let count = 1 + random(5); count > 0 && !isOver(client); yield) {
    const method = ['GET', 'HEAD', 'POST', 'POST', 'PUT', 'PUT', 'CONNECT'][
      random(random(3) ? 6 : 7)
    ];
    const target = method === 'CONNECT' ? `a:${asked.length}` : `/${asked.length}`;
    const body = method.startsWith('P') ? anyBody(target, random) : '';
    const version = random(10) === 0 ? '1.0' : '1.1';
    const extras = [
      { Connection: 'close' },
      { Connection: 'keep-alive' },
      { Expect: '100-continue' },
      { Expect: 'more' },
      { Connection: 'upgrade', Upgrade: 'echo' },
    ];
    const head = {
      method,
      target,
      version,
      headers: { Host: 'a', ...extras[random(12)] },
    } as const;
    const streams = version === '1.1' && body !== '' && random(2) === 0;
    const before = [client.state, client.unanswered];
    try {
      if (streams) client.begin(head);
      else client.send({ ...head, body: random(2) ? body : Buffer.from(body) });
    } catch (error) {
      assert.deepEqual(
        [client.state, client.unanswered],
        before,
        'a call that throws changed something',
      );
      if ((error as { code: string }).code === 'write-after-end') return;
      assert.equal((error as { code: string }).code, 'out-of-order');
      continue;
    }
    count--;
    asked.push({ target, method, body });
    if (streams) yield* writeBody(client, body, random);
  }
}

interface Heard {
  readonly status: number;
  readonly answers: string | null;
  readonly body: string;
}

function* listen(client: ClientConnection, heard: Heard[], random: Random): Generator<void> {
  for (let head = null, body = ''; ; yield) {
    const whole = random(2) ? client.nextResponse() : null;
    const event = whole || random(2) ? null : client.next();
    if (event?.kind === 'head') head = event.head;
    if (event?.kind === 'data') body += toText(event.bytes);
    const ended = whole ?? (event?.kind === 'end' ? head : null);
    if (ended === null) continue;
    const { status, headers } = ended;
    if (status >= 200 || status === 101) {
      heard.push({
        status,
        answers: headers.get('Answers'),
        body: body + (whole ? toText(whole.body) : ''),
      });
    }
    body = '';
  }
}

/** One direction of a socket. A close or reset follows the last byte. */
function* carry(from: End, to: End, random: Random): Generator<void> {
  for (let inFlight = drain(from); ; yield) {
    if (random(2)) inFlight = Buffer.concat([inFlight, drain(from)]);
    const count = 1 + random(random(2) ? inFlight.length : 20);
    to.push(inFlight.subarray(0, count));
    inFlight = Buffer.concat([inFlight.subarray(count), drain(from)]);
    if (inFlight.length > 0 || !isDead(from)) continue;
    if (from.state === 'closed') to.end();
    else to.abort();
  }
}

export function checkDialogue(random: Random): void {
  const client = new ClientConnection();
  const server = new ServerConnection(random(6) === 0 ? { maxBodyBytes: 20 } : { clock: () => 0 });
  const [asked, served, heard]: [Asked[], Served[], Heard[]] = [[], [], []];
  const asking = ask(client, asked, random);
  const actors = [
    asking,
    listen(client, heard, random),
    serve(server, served, random),
    carry(client, server, random),
    carry(server, client, random),
  ];
  // Ends once it has been quiet for so long that no step can be left.
  for (let steps = 0, quiet = 0; quiet < 300; steps++) {
    assert.ok(steps < 50_000, `the dialogue hangs, with ${client.state} and ${server.state}`);
    pick(actors, random).next();
    const isQuiet = client.state !== 'waiting' && client.state === server.state;
    // A body may prove faulty after its 101. The close then reaches the client in the new protocol.
    const hasEnded = isDead(server) && (server.error === null ? isDead(client) : isOver(client));
    quiet = isQuiet || hasEnded ? quiet + 1 : 0;
  }

  // The requests that reach the caller keep their order and their bodies.
  const indexes = served.map(({ head }) => asked.findIndex(({ target }) => target === head.target));
  assert.deepEqual(indexes, [...new Set(indexes)].sort());
  served.forEach(({ body }, at) => {
    if (body !== null) assert.equal(body, asked[indexes[at]].body);
  });
  // Each final answer is that of its request, and is whole. Any other is the connection's own.
  assert.ok(heard.length <= asked.length);
  for (const [at, { status, answers, body }] of heard.entries()) {
    if (answers === null) {
      assert.ok([400, 413, 417, 501].includes(status));
      continue;
    }
    assert.equal(answers, asked[at].target);
    const { answer } = served[indexes.indexOf(at)];
    // An answer to HEAD is whole with its head.
    if (asked[at].method !== 'HEAD')
      assert.equal(body, answer, 'a body that was cut short looks whole');
  }
  if (!isDead(client)) assert.equal(heard.length, asked.length);
  if (client.state === 'closed' && client.error === null && server.state === 'closed') {
    assert.equal(heard.length, asked.length, 'a request went unanswered in silence');
  }
  if (isDead(client)) assert.deepEqual([client.buffered, server.buffered], [0, 0]);
}

/** Whatever a peer sends, the server does not throw, and what it writes is a row of answers. */
export function checkAnyPeer(
  { options, eof }: Scenario,
  reads: readonly Uint8Array[],
  random: Random,
): void {
  const server = new ServerConnection(options);
  const served: Served[] = [];
  const serving = serve(server, served, random);
  let pushed = 0;
  for (const read of reads) {
    server.push(read);
    pushed += read.length;
    while (random(3) > 0) serving.next();
    assert.ok(server.buffered <= (isDead(server) ? 0 : pushed));
    if (random(reads.length * 8) === 0) server.timeOut();
    if (random(reads.length * 8) === 0) server.shutDown();
  }
  if (eof) server.end();
  for (let steps = 0; !isOver(server) && steps < (eof ? 100_000 : 200); steps++) serving.next();
  if (eof) assert.ok(isOver(server), 'the connection outlives its input');

  // An answer of the connection's own has no Answers, and its body, if any, starts with a digit.
  const wire = drain(server);
  for (let at = 0; at < wire.length; ) {
    const decoder = new ResponseDecoder({ maxHeadBytes: Infinity });
    const head = toText(wire.subarray(at, wire.indexOf('\r\n\r\n', at)));
    const target = /\r\nAnswers: (.*)/.exec(head)?.[1];
    const isOwnToHead =
      target === undefined &&
      !/^\d/.test(toText(wire.subarray(at + head.length + 4).subarray(0, 1)));
    while (target !== undefined && served[0].head.target !== target) served.shift();
    decoder.expect(
      isOwnToHead ? 'HEAD' : target === undefined ? 'GET' : (served.shift() as Served).head.method,
    );
    decoder.push(wire.subarray(at));
    if (server.state === 'closed') decoder.end();
    const result = decoder.nextMessage();
    if (result === null) {
      assert.ok(server.state === 'broken' || server.state === 'answering');
      return;
    }
    if (result.kind !== 'message') assert.fail(result.error);
    at = wire.length - decoder.buffered;
    if (!result.message.keepAlive) assert.equal(at, wire.length, 'bytes follow the last answer');
  }
}
