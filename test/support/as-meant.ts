// Generated Fetch messages, on every runtime. What the peer gets, decoded as labelled, must be what
// the program meant, or the exchange must fail loudly.
import { parseRequest } from 'h1codec';
import { withoutHopByHop } from 'h1codec/fields';
import { decodeFetchResponse, encodeFetchRequest } from 'h1codec/web';
import { forwardTo } from '../../docs/examples/fetch-forward.ts';
import { bytes, text } from './byte-strings.ts';
import { bareOf, expectSame, knows, openStream, request, settle, textOf } from './fetch-checks.ts';
import { ask, connectFetch } from './transport.ts';

const agent = globalThis.navigator?.userAgent ?? 'Node.js/20';
const isBun = agent.startsWith('Bun');

/** The cases that cannot be decided, which docs/web.md names too. Nothing else may go wrong. */
const UNDECIDABLE = {
  'on Bun, text in one piece may have been a string': ({ kind, isTyped }) =>
    isBun && !isTyped && ['bytes', 'blob', 'one piece'].includes(kind) && 'type',
  'Bun 1.3 forgets the type of a form whose body was looked at': ({ kind, isLookedAt }) =>
    agent.startsWith('Bun/1.3') && kind === 'form' && isLookedAt && 'type',
  'a copy of an archive that was coded again may still be coded': ({ content, source }) =>
    content === 'archive' && source === 'copied' && 'label',
  'a copy of binary br with no length to check may still be coded': (given) =>
    given.source === 'copied' &&
    given.coding === 'br' &&
    (given.framing !== 'length' || given.content === 'noise') &&
    // This image begins as br can.
    (knows('brotli') ? given.content === 'image' : isBinary(given.content)) &&
    'label',
};
const isBinary = (content) => ['image', 'wide', 'noise', 'archive'].includes(content);

function* each(dimensions, chosen = {}) {
  const [[name, values] = [], ...rest] = Object.entries(dimensions);
  if (name === undefined) yield chosen;
  else
    for (const value of values) yield* each(Object.fromEntries(rest), { ...chosen, [name]: value });
}

/** `judge` names what is wrong with one case, if anything is. */
async function checkEach(dimensions, judge) {
  const wrong = [];
  for (const given of each(dimensions)) {
    const fault = await judge(given);
    if (fault && !Object.values(UNDECIDABLE).some((excuse) => excuse(given) === fault))
      wrong.push(`${fault}: ${Object.values(given).join(' ')}`);
  }
  expectSame(wrong, []);
}

/** A stream that is asked for each piece. `state.pulls` counts. */
function pulled(pieces, state = {}, before = () => {}) {
  state.pulls = 0;
  async function pull(controller) {
    const piece = pieces[state.pulls++];
    const waiting = before();
    if (waiting) await waiting;
    if (piece === undefined) controller.close();
    else controller.enqueue(typeof piece === 'string' ? bytes(piece) : piece());
  }
  return new ReadableStream({ pull }, { highWaterMark: 0 });
}

const tick = () => new Promise((resolve) => setTimeout(resolve, 1));
const ROWS = Array.from({ length: 300 }, (_, at) => `<p>${at}</p>`);
const PAGES = Array(6).fill('<p>'.padEnd(2 ** 14));
const LONG = 'long '.repeat(20_000);

function refilling() {
  const array = new Uint8Array(4);
  return pulled([...'ABCDEFG'].map((letter) => () => array.fill(letter.charCodeAt(0))));
}

function form() {
  const data = new FormData();
  for (const name of 'abcdefgh') data.set(name, new Blob([name]));
  return data;
}

/** How to make each kind of body, its content, and the type that Fetch gives it. */
const KINDS = {
  string: [() => 'hi', 'hi', 'text/plain'],
  'long string': [() => LONG, LONG, 'text/plain'],
  'markup with a control': [() => '<b>\x01', '<b>\x01', 'text/plain'],
  bytes: [() => bytes('hi'), 'hi'],
  'binary bytes': [() => bytes('\0\x01'), '\0\x01'],
  blob: [() => new Blob(['h', 'i']), 'hi'],
  form: [form, /name="a".*\r\na\r\n.*name="h".*\r\nh\r\n--.*--(\r\n)?$/s, 'multipart/form-data'],
  'one piece': [() => pulled(['hi']), 'hi'],
  'two pieces': [() => pulled(['h', 'i']), 'hi'],
  'many pieces': [() => pulled(ROWS), ROWS.join('')],
  'large pieces': [() => pulled(PAGES), PAGES.join('')],
  slow: [() => pulled(['h', 'i'], {}, tick), 'hi'],
  refilling: [refilling, 'AAAABBBBCCCCDDDDEEEEFFFFGGGG'],
};

async function judgeBuilt({ kind, isTyped, hasLength, isLookedAt, isCopied, method }) {
  const [make, content, ownType] = KINDS[kind];
  const headers = {};
  if (isTyped && kind !== 'form') headers['Content-Type'] = 'a/b';
  if (hasLength && kind !== 'form') headers['Content-Length'] = content.length;
  const isRequest = method === 'POST';
  let given = isRequest
    ? new Request('http://a.test/', { method, headers, body: make(), duplex: 'half' })
    : new Response(make(), { headers });
  if (isLookedAt && !given.body) return 'no body';
  if (isCopied && !isRequest) {
    const init = { headers: given.headers };
    given = new Response(given.body, init);
  }

  const got = isRequest
    ? parseRequest(bytes(await textOf(encodeFetchRequest(given)))).message
    : await ask(() => given, request(`${method} /`));
  const body = text(got.body);
  const isMeant = kind === 'form' ? content.test(body) : body === content;
  if (method === 'HEAD' ? body !== '' : !isMeant) return 'bytes';
  const type = got.headers.get('content-type')?.split(';')[0];
  if (type !== (headers['Content-Type'] ?? ownType)) return 'type';
  if (kind === 'form') return got.contentLength === null && 'length';
  return (got.contentLength ?? content.length) !== content.length && 'length';
}

const CONTENTS = 'text same sequence port digit wide image noise archive events empty'.split(' ');
const CODINGS = ['gzip', 'deflate', 'raw-deflate', 'br', 'zstd'];

async function judgeCoded(origin, { content, coding, source, framing, method }, forms) {
  forms[content] ??= await bareOf(origin, content);
  forms[content + coding] ??= await bareOf(origin, content, coding);
  const [plain, coded] = [forms[content], forms[content + coding]];
  const path = `/${content}?codings=${coding}&${framing}`;
  const headers = { 'Content-Encoding': coding.replace('raw-', ''), Date: 'today' };
  if (content === 'events') headers['Content-Type'] = 'text/event-stream';
  if (framing === 'length') headers['Content-Length'] = (source === 'stale' ? plain : coded).length;
  const build = () => new Response(pulled([coded.slice(0, 1), coded.slice(1)]), { headers });
  const handlers = {
    built: build,
    stale: build,
    fetched: () => fetch(origin + path, { method }),
    copied: () => fetch(origin + path, { method }).then((got) => new Response(got.body, got)),
    'copied from HTTP/2': () =>
      fetch(origin + path).then(
        (got) => new Response(got.body, { headers: withoutHopByHop(got.headers).toJSON() }),
      ),
    forwarded: forwardTo(origin),
    'left coded': () => fetch(origin + path, { decompress: false, encodeResponseBody: 'manual' }),
  };
  const got = await ask(handlers[source], request(`${method} ${path}`));
  if (got.body === undefined) {
    const mayFail = source === 'stale' && framing === 'length' && plain.length !== coded.length;
    return !(mayFail && got.ending === 'reset' && got.errors.length === 1) && 'label';
  }
  const meant = got.headers.has('content-encoding') ? coded : plain;
  if (method === 'GET') return text(got.body) !== meant && 'label';
  return source !== 'stale' && (got.contentLength ?? meant.length) !== meant.length && 'label';
}

/** What has been written, and how often the stream had been pulled by then. */
async function watch(method, headers, pieces, before) {
  const state = {};
  const seen = [];
  const handler = () => new Response(pulled(pieces, state, before), { headers });
  const errors = [];
  const onError = (error) => errors.push(error.message);
  const peer = connectFetch(
    handler,
    { onError },
    (out) => void seen.push([text(out), state.pulls]),
  );
  peer.send(request(`${method} /`));
  await settle();
  return { seen, state, errors, peer };
}

const EVENTS = { 'Content-Type': 'Text/Event-Stream; charset=utf-8' };
const STEPS = Array.from({ length: 100 }, (_, at) => `data: ${at}\n\n`);

const FLUSHED = ['gzip', 'deflate', 'raw-deflate', 'br'];
const canUndo = (coding) => /gzip|deflate/.test(coding) || knows(coding.replace('br', 'brotli'));

async function flushedOf(origin, coding, events) {
  const init = { method: 'POST', body: JSON.stringify(events) };
  return (await fetch(`${origin}/flushed?codings=${coding}`, init)).json();
}

async function until(isSo) {
  for (let tries = 0; tries < 3000 && !isSo(); tries++) await tick();
}

/** Answers one request with an event stream whose label is in doubt. `source` feeds it. */
function serveEvents(coding, write) {
  const source = openStream();
  const errors = [];
  const headers = { ...EVENTS, 'Content-Encoding': coding.replace('raw-', ''), Date: 'today' };
  const onError = ({ message }) => errors.push(message);
  const peer = connectFetch(() => new Response(source.stream, { headers }), { onError }, write);
  peer.send(request('GET /', 'Connection: close\r\n'));
  const bodySoFar = () =>
    peer
      .wire()
      .replace(/^.*?\r\n\r\n/s, '')
      .replace(/[\da-f]+\r\n(.*?)\r\n/gs, '$1');
  return { peer, source, errors, bodySoFar };
}

export const AS_MEANT_CHECKS = {
  'a body that was built arrives as meant, with its type': () =>
    checkEach(
      {
        kind: Object.keys(KINDS),
        isTyped: [false, true],
        hasLength: [false, true],
        isLookedAt: [false, true],
        isCopied: [false, true],
        method: ['GET', 'HEAD', 'POST'],
      },
      judgeBuilt,
    ),

  'a coding label is true of its bytes, wherever the response came from'(origin) {
    const forms = {};
    const dimensions = {
      content: CONTENTS,
      coding: CODINGS,
      source: ['built', 'stale', 'fetched', 'copied', 'forwarded'],
      framing: ['length', 'chunked'],
      method: ['GET', 'HEAD'],
    };
    return checkEach(dimensions, (given) => judgeCoded(origin, given, forms));
  },

  'so is that of text that fetch was told to leave coded'(origin) {
    const dimensions = { content: ['text', 'sequence'], coding: CODINGS, source: ['left coded'] };
    return checkEach({ ...dimensions, framing: ['length', 'chunked'], method: ['GET'] }, (given) =>
      judgeCoded(origin, given, {}),
    );
  },

  'so is that of a fetched body that reads as an empty br stream'(origin) {
    const dimensions = { content: ['semicolon'], coding: ['br'], source: ['fetched', 'copied'] };
    return checkEach({ ...dimensions, framing: ['length', 'chunked'], method: ['GET'] }, (given) =>
      judgeCoded(origin, given, {}),
    );
  },

  'so is that of binary bytes that were left coded, where their coding has a signature'(origin) {
    const content = ['image', 'wide', 'noise'];
    const dimensions = { content, coding: ['gzip', 'deflate', 'zstd'], source: ['left coded'] };
    return checkEach({ ...dimensions, framing: ['length', 'chunked'], method: ['GET'] }, (given) =>
      judgeCoded(origin, given, {}),
    );
  },

  'so is that of an event stream whose head comes first'(origin) {
    const source = ['fetched', 'copied', 'copied from HTTP/2', 'forwarded'];
    const dimensions = { content: ['events'], coding: CODINGS, source, framing: ['chunked&late'] };
    return checkEach({ ...dimensions, method: ['GET'] }, (given) => judgeCoded(origin, given, {}));
  },

  async 'HEAD takes no event from an event stream'() {
    for (const headers of [EVENTS, { ...EVENTS, 'Content-Encoding': 'br', Date: 'today' }]) {
      const { seen, state } = await watch('HEAD', headers, STEPS);
      expectSame([seen.length, state.pulls], [1, 0]);
    }
  },

  async 'a stream that works in each pull sends its first event after the first step, or a few'() {
    for (const [headers, steps] of [
      [EVENTS, 1],
      [{ 'Content-Type': 'application/x-ndjson' }, 4],
      [{ 'Content-Type': 'multipart/x-mixed-replace; boundary=a' }, 4],
      [{}, 4],
    ]) {
      const { seen } = await watch('GET', headers, STEPS);
      expectSame(seen.find(([wire]) => wire.includes('data: 0'))[1], steps);
    }
  },

  async "an idle event stream's head leaves, unless a label in doubt cannot be undone"() {
    const never = () => new Promise(() => {});
    for (const [fields, leaves, keepsLabel] of [
      [{ Date: 'today', 'Transfer-Encoding': 'chunked' }, true, false],
      ...['br', 'gzip', 'deflate', 'zstd', 'gzip, gzip'].flatMap((coding) => [
        [{ 'Content-Encoding': coding }, true, true],
        [{ 'Content-Encoding': coding, Date: 'today' }, canUndo(coding), false],
        [{ 'Content-Encoding': coding, Connection: 'keep-alive' }, canUndo(coding), false],
      ]),
    ]) {
      const { seen, peer } = await watch('GET', { ...EVENTS, ...fields }, STEPS, never);
      peer.connection.abort();
      const hasLabel = peer.wire().includes('content-encoding');
      expectSame([fields, seen.length > 0, hasLabel], [fields, leaves, keepsLabel]);
    }
  },

  async "a fetched event stream's head leaves before its first event"(origin) {
    const url = `${origin}/events?codings=gzip&chunked&late`;
    const copy = (got) => new Response(got.body, got);
    for (const handler of [() => fetch(url), () => fetch(url).then(copy)]) {
      const peer = connectFetch(handler);
      peer.send(request('GET /'));
      peer.connection.end();
      await peer.ended;
      expectSame(text(peer.writes[0]).split('\r\n\r\n').slice(1), ['']);
    }
  },

  async 'under a label in doubt, each event leaves plain as soon as it comes'(origin) {
    const events = [
      ':\n',
      ':\n\n',
      STEPS[0],
      `data: ${ROWS.join('')}${ROWS.toReversed().join('')}\n\n`,
      'data: \x01\n\n',
    ];
    for (const coding of FLUSHED.filter(canUndo)) {
      for (const pieces of [events, await flushedOf(origin, coding, events)]) {
        const { peer, source, errors, bodySoFar } = serveEvents(coding);
        for (const [at, piece] of pieces.entries()) {
          // A piece may be cut anywhere.
          for (const part of [piece[0], piece.slice(1)]) source.controller.enqueue(bytes(part));
          const wanted = events.slice(0, at + 1).join('');
          await until(() => bodySoFar() === wanted);
          expectSame([coding, at, bodySoFar() === wanted], [coding, at, true]);
        }
        source.controller.close();
        expectSame([coding, await peer.ended, errors], [coding, 'close', []]);
      }
    }
  },

  async 'a coded event stream that ends after a flush loses nothing to a slow client'(origin) {
    for (const coding of FLUSHED.filter(canUndo)) {
      const events = [STEPS[0], `data: ${'long '.repeat(100_000)}\n\n`, STEPS[1]];
      const { peer, source, bodySoFar } = serveEvents(coding, tick);
      for (const piece of await flushedOf(origin, coding, events))
        source.controller.enqueue(bytes(piece));
      source.controller.close();
      const ending = await peer.ended;
      expectSame([coding, ending, bodySoFar().length], [coding, 'close', events.join('').length]);
    }
  },

  async 'one that is corrupt, or ends inside an event, is reset'(origin) {
    const [first, second] = await flushedOf(origin, 'gzip', [STEPS[0], STEPS.join('')]);
    for (const coded of [first + second.slice(0, 60), `${first}\xff\xff\xff${second}`]) {
      const { peer, source, errors } = serveEvents('gzip');
      source.controller.enqueue(bytes(coded));
      source.controller.close();
      expectSame([await peer.ended, errors], ['reset', ['the body is not valid gzip']]);
    }
  },

  async 'a client that leaves cancels the source of such a stream'(origin) {
    for (const pieces of [[], [STEPS[0]], await flushedOf(origin, 'gzip', [STEPS[0]])]) {
      const { peer, source, errors, bodySoFar } = serveEvents('gzip');
      for (const piece of pieces) source.controller.enqueue(bytes(piece));
      await until(() => peer.writes.length > 0 && bodySoFar().length >= pieces.length);
      peer.connection.abort();
      await until(() => source.cancelled);
      expectSame([source.cancelled, errors], [true, []]);
    }
  },

  async 'where a label in doubt cannot be undone, the first event settles it'(origin) {
    const coding = ['br', 'zstd'].find((name) => !canUndo(name));
    const coded = coding && (await bareOf(origin, 'events', coding));
    for (const first of coding ? [':\n', ':\n\n', STEPS[0], coded] : []) {
      const { peer, source } = serveEvents(coding);
      source.controller.enqueue(bytes(first));
      await until(() => peer.wire().includes(first));
      peer.connection.abort();
      const wire = peer.wire();
      expectSame([wire.includes(first), wire.includes('content-enc')], [true, first === coded]);
    }
  },

  async "a handler's own br under its text's length fails, though it has a copy's fields"(origin) {
    const coded = await bareOf(origin, 'text', 'br');
    const length = String(coded.length + 500);
    const headers = {
      Connection: 'keep-alive',
      'Content-Encoding': 'br',
      'Content-Length': length,
    };
    const { peer, errors } = await watch('GET', headers, [coded]);
    peer.connection.end();
    await peer.ended;
    expectSame([/Content-Length/.test(errors[0]), / 200 /.test(peer.wire())], [true, false]);
  },

  async 'a response from decodeFetchResponse keeps its label'(origin) {
    const coded = await bareOf(origin, 'events', 'gzip');
    const head = `HTTP/1.1 200 OK\r\nDate: today\r\nContent-Type: text/event-stream\r\nContent-Encoding: gzip\r\nTransfer-Encoding: chunked\r\n\r\n`;
    const rest = `${coded.length.toString(16)}\r\n${coded}\r\n0\r\n\r\n`;
    const got = await ask(() => decodeFetchResponse(pulled([head, rest], {}, settle)));
    expectSame([got.headers.get('content-encoding'), text(got.body)], ['gzip', coded]);
  },

  async 'an event stream that reads the request when it is pulled gets its 100 first'() {
    const handler = (given) =>
      new Response(
        pulled(['a'], {}, () => given.bodyUsed || given.text()),
        { headers: EVENTS },
      );
    const peer = connectFetch(handler);
    peer.send(request('POST /', 'Expect: 100-continue\r\nContent-Length: 1\r\n'));
    await settle();
    peer.send('x');
    expectSame(peer.wire().slice(0, 12), 'HTTP/1.1 100');
  },
};
