// Each thing that can be due, on a server that keeps it and on one that breaks it.
import assert from 'node:assert/strict';
import http from 'node:http';
import { describe, test } from 'node:test';
import { auditServer } from 'h1codec/audit';
import { judge } from '../../fuzz/audit/judge.ts';
import { EXAMPLES } from '../support/example-servers.ts';
import { listen } from '../support/loopback.ts';
import { answer, CLOSE, respondPlainly, serveWith } from '../support/quirky-server.ts';

console.error = () => {};

const replacing = (from, to) => ({ mend: (input) => input.replace(from, to) });
const refusing = (page, rest) => ({
  refuse(socket) {
    socket.write(page);
    return rest;
  },
});
const refusingWith = (page) => ({ refuse: (socket) => void socket.end(page) });
/** `respond` is for the requests that pass the test. */
const when = (applies, respond) => ({
  respond: (socket, request, rest) =>
    (applies(request) ? respond : respondPlainly)(socket, request, rest),
});
const has = (name) => (request) => request.headers.has(name);
const isChunked = has('Transfer-Encoding');
const staysOpen = (socket, request, rest) =>
  respondPlainly(socket, { ...request, keepAlive: true }, rest);
const closes = (socket) => void socket.end(answer(201, CLOSE));
const twice = (ms) => (socket, _, rest) => {
  socket.write(answer(201));
  setTimeout(() => socket.write(answer(201)), ms);
  return rest;
};
const chunksWin = replacing(/Content-Length: \d+\r\n(?=Transfer)/, '');
const unfolding = replacing('b\r\n c', 'b c');
const leavesBody = (socket, request, rest) =>
  respondPlainly(socket, request, Buffer.from(request.body) + rest);

const ROWS = [
  ['chunk-extension', 'reads it', {}, 'pass'],
  ['chunk-extension', 'reads it and closes', when(isChunked, closes), 'pass'],
  ['chunk-extension', 'refuses it', replacing(';a=b', ';'), 'fail'],
  ['chunk-extension', 'waits', when(isChunked, () => {}), 'fail'],
  ['chunk-extension', 'answers it twice', when(isChunked, twice(0)), 'reads on'],
  ['chunk-extension', 'answers it again later', when(isChunked, twice(5)), 'reads on'],
  ['absolute-target', 'misses the route', replacing(/http:\S+/, '/other'), 'fail'],
  ['trailers', 'leaves them unread', replacing('0\r\nServer', '0\r\n\r\nServer'), 'reads on'],

  ['host-twice', 'refuses it', {}, 'pass'],
  ['host-twice', 'only closes', refusingWith(''), 'pass'],
  ['host-twice', 'resets', { refuse: (socket) => void socket.resetAndDestroy() }, 'pass'],
  ['host-twice', 'refuses it and keeps its place', refusing(answer(400), ''), 'pass'],
  ['host-twice', 'says close and lingers', refusing(answer(400, CLOSE)), 'pass'],
  ['host-twice', 'admits it', replacing(/(Host: .*\r\n)\1/, '$1'), 'fail'],
  ['host-twice', 'says 404', refusingWith(answer(404)), 'fail'],
  ['host-twice', 'redirects', refusingWith(answer(301)), 'fail'],
  ['host-twice', 'waits', refusing(''), 'fail'],
  ['host-twice', 'refuses it and leaves its body', refusing(answer(400), 'GET /'), 'reads on'],
  ['host-twice', 'refuses it and goes deaf', refusing(answer(400)), 'reads on'],
  ['target-with-space', 'redirects', refusingWith(answer(301)), 'pass'],
  ['target-with-space', 'redirects for now', refusingWith(answer(302)), 'fail'],
  ['target-with-space', 'sends a bare page and closes', refusingWith('<html>'), 'pass'],
  ['target-with-space', 'sends a bare page and stays', refusing('<html>'), 'fail'],

  ['length-with-plus', 'refuses it', {}, 'pass'],
  ['length-with-plus', 'refuses it and lingers', refusing(answer(400)), 'pass'],
  [
    'length-with-plus',
    'quotes a response',
    refusingWith(`HTTP/1.1 400 \r\n\r\n${answer(200)}`),
    'pass',
  ],
  ['length-with-plus', 'declares too short a page', refusingWith(`${answer(400, CLOSE)}!`), 'pass'],
  [
    'length-with-plus',
    'goes on after so short a page',
    refusing(`${answer(400, CLOSE)}!`, ''),
    'reads on',
  ],
  ['length-with-plus', 'echoes it', refusingWith(answer(200).replace(': 0', ': +0')), 'fail'],
  ['version-in-lower-case', 'echoes it', refusingWith(answer(200).toLowerCase()), 'fail'],
  ['connection-close', 'waits', when(has('Connection'), () => {}), 'fail'],
  ['length-with-plus', 'admits it', replacing(': +', ': '), 'fail'],
  ['length-with-plus', 'refuses it and goes on', refusing(answer(400), ''), 'reads on'],
  ['length-with-plus', 'says close and goes on', refusing(answer(400, CLOSE), ''), 'reads on'],
  [
    'length-with-plus',
    'goes on after no length',
    refusing('HTTP/1.1 400 \r\n\r\n', ''),
    'reads on',
  ],
  ['length-with-plus', 'takes it for 0', replacing(/: \+\d/, ': 0'), 'reads on'],
  ['chunk-size-with-0x', 'refuses it and goes on', refusing(answer(400), ''), 'reads on'],

  ['length-before-chunked', 'refuses it', {}, 'pass'],
  [
    'length-before-chunked',
    'admits it and closes',
    { ...chunksWin, ...when(isChunked, closes) },
    'pass',
  ],
  ['length-before-chunked', 'admits it and stays', chunksWin, 'reads on'],
  ['chunked-on-http-1-0', 'takes no chunks', replacing(/Transfer-Encoding.*\r\n/, ''), 'reads on'],
  ['chunk-size-that-overflows', 'waits for the data', refusing(''), 'pass'],
  ['chunk-size-that-overflows', 'overflows', replacing(/\n10{15}/, '\n'), 'reads on'],
  ['connection-close', 'stays', { respond: staysOpen }, 'reads on'],
  ['http-1-0', 'stays', { respond: staysOpen }, 'reads on'],

  ['value-folded-with-space', 'refuses it', {}, 'pass'],
  ['value-folded-with-space', 'admits it', unfolding, 'pass'],
  [
    'value-folded-with-space',
    'leaves its body',
    { ...unfolding, ...when(has('A'), leavesBody) },
    'reads on',
  ],

  [
    'pipelined',
    'drops the second',
    { respond: (socket, it) => respondPlainly(socket, it, '') },
    'reads on',
  ],
  [
    'one-chunk',
    'never ends its answer',
    when(isChunked, (it) => void it.write(answer(201).replace(': 0', ': 99'))),
    'reads on',
  ],
  ['expect-continue', 'sends no 100', { ignoresExpect: true }, 'fail'],
  ['unknown-upgrade', 'switches', when(has('Upgrade'), (it) => void it.write(answer(101))), 'fail'],
  [
    'answer-to-head',
    'sends a body',
    when(
      (it) => it.method === 'HEAD',
      (it) => it.write(`${answer(200)}hi`) && '',
    ),
    'reads on',
  ],
  ['unread-body-on-get', 'runs it', when((it) => it.method === 'GET', leavesBody), 'reads on'],
  ['unread-body-behind-404', 'runs it', when((it) => it.path !== '/users', leavesBody), 'reads on'],
];

describe('a server', { concurrency: 4 }, () => {
  for (const [name, does, quirks, wanted] of ROWS) {
    test(`${name}: one that ${does} gives "${wanted}"`, async (t) => {
      const { url } = await serveWith(t, quirks);
      const { ok, results } = await auditServer({ url, body: '{}', only: [name], waitMs: 700 });
      const [{ verdict, readsOn, saw }] = results;
      assert.deepEqual([readsOn ? 'reads on' : verdict, ok], [wanted, wanted === 'pass'], saw);
    });
  }
});

const failuresOf = ({ results }) =>
  results
    .filter(({ verdict }) => verdict !== 'pass')
    .map(({ name, verdict }) => `${name} ${verdict}`);

test('a strict server passes every case, also if it closes after each answer', async (t) => {
  const closing = (socket, request) => respondPlainly(socket, { ...request, keepAlive: false });
  for (const quirks of [{}, { respond: closing }])
    assert.deepEqual(failuresOf(await auditServer({ url: (await serveWith(t, quirks)).url })), []);
});

for (const [name, create] of Object.entries(EXAMPLES)) {
  test(`${name} passes, with only the fragment known`, async (t) => {
    const port = await (await create(t, {})).listen(t);
    const url = `http://127.0.0.1:${port}/${name === 'safe-server.ts' ? '' : 'read'}`;
    const report = await auditServer({ url, known: ['target-with-fragment'] });
    assert.deepEqual([report.ok, failuresOf(report)], [true, ['target-with-fragment known']]);
  });
}

test("a status for the audit's own close is no answer too many, but a late one for the plain request is", async (t) => {
  for (const [status, verdict] of [
    [400, 'pass'],
    [201, 'fail'],
  ]) {
    const { url, server } = await serveWith(t);
    server.on('connection', (socket) => socket.on('end', () => socket.write(answer(status))));
    assert.equal((await auditServer({ url, only: ['one-chunk'] })).results[0].verdict, verdict);
  }
});

test('an answer that is unfinished has lost the place, and a last one may be followed by silence', () => {
  const open = { kind: 'answer', status: 201, isLast: false, isEndless: false };
  const passes = (it, first, ...later) =>
    judge({ due: 'read', ...it }, { plain: 201, first, later }).passes;
  assert.equal(passes({}, { ...open, isEndless: true }, open), false);
  assert.equal(
    passes({ isPipelined: true }, open, { ...open, isLast: true }, { kind: 'silence' }),
    true,
  );
});

test('a server that answers Expect at once, and stays open, is sent the body', async (t) => {
  const server = http.createServer((request, response) => request.resume() && response.end());
  server.on('checkContinue', (request, response) => {
    // Otherwise node:http would close.
    response.setHeader('Connection', 'keep-alive');
    server.emit('request', request, response);
  });
  const { url } = await listen(t, server);
  const [{ verdict, saw }] = (await auditServer({ url, only: ['expect-continue'] })).results;
  assert.deepEqual(
    [verdict, saw],
    ['pass', 'answered 200, then answered 200 when the plain request followed'],
  );
});

test('a further answer is found though it comes in pieces, behind one without a length', async (t) => {
  function refuse(socket) {
    socket.write('HTTP/1.1 400 \r\n\r\n');
    socket.once('data', () =>
      socket.write('HTTP/1.1 2', () => setTimeout(() => socket.end('01 \r\n\r\n'), 50)),
    );
  }
  const { url } = await serveWith(t, { refuse });
  assert.equal((await auditServer({ url, only: ['length-with-plus'] })).results[0].readsOn, true);
});

test('a route that gives 301 to anything has not refused by that', () => {
  const first = { kind: 'answer', status: 301, isLast: true, isEndless: false };
  const it = { due: 'refuse', isOfRequestLine: true };
  const passes = (plain) => judge(it, { plain, first, later: [] }).passes;
  assert.deepEqual([passes(200), passes(301)], [true, false]);
});

test('a case ends, however a server goes on', async (t) => {
  const chunked = 'HTTP/1.1 400 \r\nTransfer-Encoding: chunked\r\n\r\n';
  for (const [first, again, words] of [
    ['', 'HTTP/1.1 102 \r\n\r\n', /nothing but 1xx/],
    [chunked, `ffff\r\n${'x'.repeat(0xffff)}\r\n`, /400 with a body that had not ended/],
    ['', 'x'.repeat(2 ** 16), /no response, then stayed open/],
    ['', answer(400), /answered 400, then answered 400 when the plain/],
  ]) {
    function refuse(socket) {
      const flood = () => socket.writable && socket.write(again, () => setImmediate(flood));
      socket.write(first, flood);
    }
    const { url } = await serveWith(t, { refuse });
    const { results } = await auditServer({ url, only: ['host-twice'], waitMs: 500 });
    assert.match(`${results[0].verdict}: ${results[0].saw}`, RegExp(`^fail: .*${words.source}`));
  }
});

test('the audit does not run on a wrong aim, and says what to change', async (t) => {
  const giving =
    (...statuses) =>
    (_, response) =>
      response.writeHead(statuses.shift()).end();
  for (const [handler, words] of [
    [giving(404), /answered 404; give the URL/],
    [giving(401), /401; give valid credentials/],
    [giving(400), /400; give headers and a body/],
    [giving(201, 409), /201 at first, but after the same request .* 409; choose a route/],
    [() => {}, /no answer within 500 ms; if it is slow/],
    [(_, response) => response.write('.'), /had not ended.*choose a route whose answer ends/],
    [({ socket }) => socket.write('HTTP/1.1 200 \r\n\r\n'), /choose a route whose answer ends/],
    [({ socket }) => socket.end('SSH-2.0\r\n'), /no response; check that it speaks/],
  ]) {
    const { url } = await listen(t, http.createServer(handler));
    await assert.rejects(auditServer({ url, waitMs: 500 }), words);
  }
});

test('a server that dies or changes at a case, even the last, is no pass', async (t) => {
  for (const [change, words] of [
    [(server) => server.close(), /died after the case host-twice.*ECONNREFUSED/],
    [
      (server) => server.on('connection', (it) => it.destroy()),
      /after the case host-twice .* closed/,
    ],
    [(server) => server.on('connection', (it) => it.end(answer(429))), /429.*rate/],
  ]) {
    const { url, server } = await serveWith(t, {
      refuse: (it) => change(server) && void it.destroy(),
    });
    await assert.rejects(auditServer({ url, only: ['host-twice'] }), words);
  }
});
