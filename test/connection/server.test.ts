import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ServerConnection } from 'h1codec';
import { bodyText, bytes, CHUNKED, drain, get, ok, post, text } from '../support/decode.ts';
import { fed, opened, sent } from '../support/server.ts';

const CONTINUE = 'HTTP/1.1 100 Continue\r\n\r\n';
const EMPTY = ok('Content-Length: 0');
const EXPECTING = post('Expect: 100-continue', 'Content-Length: 2');
const OFFER = get('Connection: upgrade', 'Upgrade: a/1, b');
const CONNECT = 'CONNECT a:1 HTTP/1.1\r\nHost: a\r\n\r\n';
const SWITCH = { status: 101, headers: { Upgrade: 'B' } };
const OUT_OF_ORDER = { code: 'out-of-order' };

test('the state follows a request and its answer', () => {
  const server = new ServerConnection();
  const states = [server.state];
  for (const step of [
    () => server.push(bytes('PO')),
    () => server.push(bytes(post('Content-Length: 1').slice(2))),
    () => server.push(bytes('x')),
    () => server.begin({}),
    () => server.finish(),
    () => server.end(),
  ]) {
    step();
    server.nextRequest();
    states.push(server.state);
  }
  assert.equal(states.join(' '), 'idle receiving receiving answering answering idle closed');
});

test('no request is given before the last is answered, and a paused pull ends the loan', () => {
  const server = new ServerConnection();
  const input = bytes(get() + get().replace('/', '/second'));
  server.push(input);
  server.nextRequest();
  assert.equal(server.nextRequest(), null);
  input.fill(0);
  // Another connection takes over the window, which still held a copy.
  opened(get());
  server.respond({});
  assert.equal(server.nextRequest().path, '/second');
});

test('what is left of a body is skipped, and a fault in it only closes', () => {
  for (const [rest, path, state] of [
    [`0\r\n\r\n${get()}`, '/', 'answering'],
    ['!', undefined, 'closed'],
  ]) {
    const server = opened(`${CHUNKED}1\r\nx\r\n`);
    server.respond({});
    server.push(bytes(rest));
    assert.deepEqual(
      [server.nextRequest()?.path, server.state, sent(server)],
      [path, state, EMPTY],
    );
  }
});

test('small answers leave joined, and a large payload as it is', () => {
  const server = fed(get().repeat(4));
  const large = new Uint8Array(100_000);
  for (const body of ['', '', large]) {
    server.nextRequest();
    server.respond({ body });
  }
  server.nextRequest();
  server.begin({});
  server.write(large);
  const [first, payload, middle, chunk, last] = drain(() => server.takeOutput());
  assert.equal(text(first), EMPTY + EMPTY + ok('Content-Length: 100000'));
  assert.deepEqual(
    [text(middle), text(last)],
    [`${ok('Transfer-Encoding: chunked')}186a0\r\n`, '\r\n'],
  );
  assert.ok(payload === large && chunk === large);
});

test('a large body is framed as a small one is', () => {
  const body = new Uint8Array(20_000);
  for (const [request, response, length] of [
    [
      get(),
      { body, trailers: { A: 'b' } },
      ok('Transfer-Encoding: chunked').length + 6 + 20_000 + 13,
    ],
    [get().replace('GET', 'HEAD'), { body }, ok('Content-Length: 20000').length],
  ]) {
    const server = opened(request);
    assert.throws(() => server.respond({ body, headers: { 'Content-Length': 1 } }), {
      code: 'length-mismatch',
    });
    server.respond(response);
    assert.equal(sent(server).length, length);
  }
});

test('a fault is answered after the requests before it, and reported once', () => {
  const server = fed(`${get()}\0`);
  server.nextRequest();
  server.respond({});
  assert.deepEqual(
    drain(() => server.next()),
    [{ kind: 'error', error: server.error }],
  );
  assert.match(
    sent(server),
    /^HTTP\/1.1 200 .*HTTP\/1.1 400 .*Connection: close.*invalid-method\n$/s,
  );
  server.push(bytes(get()));
  assert.deepEqual([server.state, server.buffered, server.nextRequest()], ['closed', 0, null]);
});

test('the answer to a faulty HEAD has no body, wherever the fault is and however it is cut', () => {
  const head = (...lines) => get(...lines).replace('GET', 'HEAD');
  for (const wire of [
    'HEAD \0',
    head('A B'),
    'HEAD / HTTP/1.1\r\n\r\n',
    head('Content-Length: 99999999'),
    `${head('Transfer-Encoding: chunked')}!`,
    head('Expect: more', 'Connection: close'),
    'HEAD /',
  ]) {
    for (const reads of [[wire], [...wire]]) {
      const server = new ServerConnection();
      for (const read of reads) {
        server.push(bytes(read));
        server.nextRequest();
      }
      server.timeOut();
      assert.match(sent(server), /^HTTP\/1.1 4\d\d .*\r\n\r\n$/s, wire);
    }
  }
});

test('a fault after the answer has begun breaks the connection, and then answering does nothing', () => {
  const server = opened(`${CHUNKED}!`);
  server.begin({});
  assert.equal(server.next().kind, 'error');
  server.write('x');
  server.finish();
  server.respond({});
  assert.deepEqual([server.state, sent(server)], ['broken', ok('Transfer-Encoding: chunked')]);
});

test('417 comes with the head, and closes only if a body may follow', () => {
  const withBody = fed(post('Expect: more', 'Content-Length: 2'));
  assert.deepEqual([withBody.next(), withBody.state], [null, 'closed']);
  assert.match(sent(withBody), /^HTTP\/1.1 417 .*Connection: close/s);
  const without = fed(get('Expect: more') + get());
  assert.equal(without.nextRequest().expect, 'none');
  assert.match(sent(without), /^HTTP\/1.1 417 (?!.*Connection)/s);
});

test('100 comes once, when the body is first asked for', () => {
  for (const pull of ['next', 'nextRequest']) {
    const server = opened(EXPECTING);
    assert.equal(sent(server), '');
    server[pull]();
    server[pull]();
    server.push(bytes('hi'));
    assert.equal(bodyText(server.nextRequest()), 'hi');
    server.respond({});
    assert.equal(sent(server), CONTINUE + EMPTY);
  }
});

test('a final answer to a client that awaits 100 closes, unless the caller sent the 100', () => {
  const refused = opened(EXPECTING);
  refused.respond({ status: 103 });
  refused.respond({ status: 403 });
  assert.match(sent(refused), /^HTTP\/1.1 103 .*403 .*Connection: close\r\n\r\n$/s);
  assert.equal(refused.state, 'closed');
  const invited = opened(EXPECTING);
  invited.respond({ status: 100 });
  invited.next();
  invited.respond({});
  assert.equal(sent(invited), CONTINUE + EMPTY);
});

test('with a clock, a final answer gets a Date unless it has one', () => {
  const server = fed(`${get()}${get()}\0`, { clock: () => 784111777999 });
  for (const headers of [{}, { date: 'mine' }]) {
    server.nextRequest();
    server.respond({ status: 103 });
    server.respond({ headers });
  }
  server.nextRequest();
  const date = 'Date: Sun, 06 Nov 1994 08:49:37 GMT';
  assert.deepEqual(sent(server).match(/date:.*/gi), [date, 'date: mine', date]);
  assert.throws(() => opened(get(), { clock: () => Number.NaN }).respond({}), RangeError);
});

test('a call out of order, or an answer that cannot be written, throws and changes nothing', () => {
  const server = fed(post('Content-Length: 1'));
  assert.throws(() => server.respond({}), OUT_OF_ORDER);
  server.nextRequest();
  assert.throws(() => server.begin({}), OUT_OF_ORDER);
  server.push(bytes('x'));
  server.nextRequest();
  for (const call of ['write', 'finish', 'takeRest'])
    assert.throws(() => server[call](''), OUT_OF_ORDER);
  for (const [call, code] of [
    [() => server.respond({ headers: { Connection: 'close', A: '\n' } }), 'invalid-header-value'],
    [() => server.respond({ status: 205, body: 'x' }), 'body-not-allowed'],
    [() => server.begin({ status: 205, headers: { 'Content-Length': 1 } }), 'body-not-allowed'],
    [() => server.begin({ status: 103 }), 'invalid-status'],
    [() => server.respond(SWITCH), 'invalid-status'],
  ]) {
    assert.throws(call, { code });
  }
  server.begin({ headers: { 'Content-Length': 1 } });
  assert.throws(() => server.respond({ status: 500 }), OUT_OF_ORDER);
  assert.throws(() => server.finish(), { code: 'length-mismatch' });
  server.write('x');
  server.finish();
  assert.deepEqual([sent(server), server.state], [`${ok('Content-Length: 1')}x`, 'idle']);
});

test('a 205 takes no streamed content either', () => {
  const server = opened(get());
  server.begin({ status: 205 });
  assert.throws(() => server.write('x'), { code: 'body-not-allowed' });
});

test('a 101 must name what was offered; declined, the connection goes on', () => {
  const server = opened(OFFER + get());
  for (const headers of [{}, { Upgrade: 'c' }, { Upgrade: 'b, c' }]) {
    assert.throws(() => server.respond({ status: 101, headers }), { code: 'invalid-status' });
  }
  server.respond({});
  assert.equal(server.nextRequest().upgrade, false);
});

test('a 101 follows any 100 owed, and switches once the body has ended', () => {
  const server = opened(
    OFFER.replace('\r\n\r\n', '\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\n'),
  );
  server.respond(SWITCH);
  assert.equal(
    sent(server),
    `${CONTINUE}HTTP/1.1 101 Switching Protocols\r\nUpgrade: B\r\nConnection: Upgrade\r\n\r\n`,
  );
  assert.equal(server.state, 'receiving');
  server.push(bytes(`hi${get()}`));
  assert.deepEqual([server.next(), server.next(), server.state], [null, null, 'switched']);
  assert.equal(text(server.takeRest()), get());
});

test('a bare 2xx to CONNECT switches, and a refusal closes', () => {
  for (const [answer, state, wire, rest] of [
    [(server) => server.respond({}), 'switched', /^HTTP\/1.1 200 OK\r\n\r\n$/, 'early'],
    [
      (server) => [server.begin({}), server.finish()],
      'switched',
      /^HTTP\/1.1 200 OK\r\n\r\n$/,
      'early',
    ],
    [(server) => server.respond({ status: 403 }), 'closed', /^HTTP\/1.1 403 .*close/s, ''],
    [(server) => server.respond({ body: 'a page' }), 'closed', /^HTTP\/1.1 501 /, ''],
    [
      (server) => [server.begin({}), server.write('a page'), server.finish()],
      'closed',
      /^HTTP\/1.1 501 /,
      '',
    ],
    [(server) => [server.begin({}), server.finish({ A: 'b' })], 'closed', /^HTTP\/1.1 501 /, ''],
  ]) {
    const server = opened(`${CONNECT}early`);
    answer(server);
    assert.match(sent(server), wire);
    assert.deepEqual([server.state, text(server.takeRest())], [state, rest]);
  }
});

test('an answer that only this peer cannot take is declined, but a faulty one still throws', () => {
  const server = opened('GET / HTTP/1.0\r\n\r\n');
  assert.throws(() => server.respond({ headers: new Map([['A', '\n']]).entries() }), {
    code: 'invalid-header-value',
  });
  server.respond({ headers: { 'Transfer-Encoding': 'gzip' } });
  assert.match(sent(server), /^HTTP\/1.1 505 /);
});

test('timeOut closes, answers 408, breaks or does nothing, by what is awaited', () => {
  const begun = opened(CHUNKED);
  begun.begin({});
  sent(begun);
  for (const [server, state, status] of [
    [opened('\r\n'), 'closed', ''],
    [opened('GET'), 'closed', '408'],
    [opened(CHUNKED), 'closed', '408'],
    [opened(get()), 'answering', ''],
    [begun, 'broken', ''],
  ]) {
    server.timeOut();
    assert.deepEqual([server.state, sent(server).slice(9, 12)], [state, status]);
  }
});

test('a client that has closed its side still gets its answers', () => {
  const server = fed(get() + get());
  server.end();
  while (server.nextRequest()) server.respond({});
  assert.deepEqual([sent(server), server.state, server.error], [EMPTY + EMPTY, 'closed', null]);
});

test('input that piles up behind an open request is let go, and that request is the last', () => {
  for (const [wire, code] of [
    [get(), 'rest-too-large'],
    [get('Connection: close'), undefined],
  ]) {
    const server = fed(wire);
    server.nextRequest();
    for (let count = 0; count < 20; count++) server.push(new Uint8Array(2 ** 20));
    assert.deepEqual([server.buffered, server.error?.code], [0, code]);
    server.respond({});
    assert.deepEqual(
      [sent(server), server.state],
      [ok('Content-Length: 0', 'Connection: close'), 'closed'],
    );
  }
});

test('wrong options and arguments throw', () => {
  for (const options of [{ clock: 0 }, { allocate: {} }, { request: {} }, null]) {
    assert.throws(() => new ServerConnection(options), TypeError);
  }
  assert.throws(() => new ServerConnection().push('GET'), TypeError);
  assert.throws(() => opened(get()).respond({ statusCode: 404 }), TypeError);
});

test('a refusal that closes may be finished, however its request then fails', () => {
  for (const cut of [
    (server) => server.end(),
    (server) => server.push(bytes('!')),
    (server) => server.timeOut(),
  ]) {
    const server = opened(CHUNKED);
    server.begin({ status: 413, headers: { Connection: 'close' } });
    cut(server);
    assert.deepEqual(
      drain(() => server.next()),
      [{ kind: 'error', error: server.error }],
    );
    server.push(bytes(get()));
    assert.deepEqual([server.state, server.buffered], ['answering', 0]);
    server.write('no');
    server.finish();
    assert.equal(server.state, 'closed');
    assert.match(sent(server), /^HTTP\/1.1 413 .*\r\nno\r\n0\r\n\r\n$/s);
  }
});

test('an echo, or a refusal that stays open, still breaks when its request is cut short', () => {
  for (const head of [{ headers: { Connection: 'close' } }, { status: 413 }]) {
    const server = opened(CHUNKED);
    server.begin(head);
    server.end();
    server.next();
    assert.equal(server.state, 'broken');
  }
});

test('a 101 to an Upgrade without its Connection option names that option', () => {
  assert.throws(() => opened(get('Upgrade: b')).respond(SWITCH), /"Connection: upgrade"/);
});

test('awaitsContinue holds until a 100, an answer or a byte of the body', () => {
  assert.equal(opened(get('Expect: 100-continue')).awaitsContinue, false);
  for (const end of [
    (server) => server.next(),
    (server) => server.respond({ status: 100 }),
    (server) => server.begin({}),
    (server) => server.push(bytes('h')),
    (server) => server.abort(),
  ]) {
    const server = opened(EXPECTING);
    server.respond({ status: 103 });
    assert.equal(server.awaitsContinue, true);
    end(server);
    assert.equal(server.awaitsContinue, false);
  }
});
