import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CHUNKED, get, post } from '../support/decode.ts';
import { fed, sent } from '../support/server.ts';

const answer = (response) => (server) => server.respond(response);
const REFUSED = [
  ['\0', 400, 'invalid-method', undefined],
  [`${CHUNKED}!`, 400, 'invalid-chunk-size', 'POST'],
  [post('Content-Length: 99999999'), 413, 'body-too-large', 'POST'],
  [get(`A: ${'a'.repeat(70_000)}`), 431, 'head-too-large', undefined],
  [post('Expect: tea', 'Content-Length: 1'), 417, undefined, 'POST'],
  ['GET', 408, undefined, undefined, (server) => server.timeOut()],
  [CHUNKED, 408, undefined, 'POST', (server) => server.timeOut()],
  [
    'CONNECT a:1 HTTP/1.1\r\nHost: a\r\n\r\n',
    501,
    undefined,
    'CONNECT',
    answer({ body: 'a page' }),
  ],
  [
    'GET / HTTP/1.0\r\n\r\n',
    505,
    undefined,
    'GET',
    answer({ headers: { 'Transfer-Encoding': 'gzip' } }),
  ],
];

function refuse(wire, onRefusal, act = () => {}) {
  const server = fed(wire, { onRefusal });
  server.nextRequest();
  act(server);
  assert.equal(server.state, 'closed');
  return sent(server);
}

test("onRefusal hears of each of the connection's own answers, once", () => {
  for (const [wire, status, code, method, act] of REFUSED) {
    const heard = [];
    const out = refuse(
      wire,
      ({ status, error, head }) => heard.push([status, error?.code, head?.method]),
      act,
    );
    assert.deepEqual([heard, out], [[[status, code, method]], refuse(wire, undefined, act)]);
  }
});

test('what it returns replaces the text and its type, but not the status or the close', () => {
  const page = { status: 200, headers: { Connection: 'keep-alive', A: 'b' }, body: '<p>' };
  for (const [wire, status, , , act] of REFUSED) {
    const rest = 'A: b\r\nContent-Length: 3\r\nConnection: close\r\n\r\n<p>';
    assert.match(
      refuse(wire, () => page, act),
      new RegExp(`^HTTP/1.1 ${status} [^\r]*\r\n${rest}$`),
    );
  }
  assert.match(
    refuse('HEAD \0', () => page),
    /Content-Length: 3\r\nConnection: close\r\n\r\n$/,
  );
});

test('if it throws, or returns what cannot be written, the default is sent', () => {
  for (const onRefusal of [
    () => assert.fail(),
    async () => assert.fail(),
    () => ({ headers: { A: '\r\n' } }),
    () => ({ headers: { 'Content-Length': 9 }, body: 'a' }),
    () => ({ body: 7 }),
  ]) {
    for (const [wire, , , , act] of REFUSED)
      assert.equal(refuse(wire, onRefusal, act), refuse(wire, undefined, act));
  }
});

test('it cannot add a second answer, and does not hear of a fault that gets none', () => {
  const server = fed(`${CHUNKED}!`, { onRefusal: () => server.respond({}) });
  server.next();
  server.next();
  assert.match(sent(server), /^HTTP\/1.1 400 (?!.*HTTP)/s);

  const heard = [];
  const begun = fed(`${CHUNKED}!`, { onRefusal: (refusal) => heard.push(refusal) });
  begun.next();
  begun.begin({});
  begun.next();
  assert.deepEqual([begun.state, heard], ['broken', []]);
});

test('onRefusal can neither pull nor answer the request that gets a 417', () => {
  const seen = [];
  function onRefusal() {
    seen.push(server.next(), server.nextRequest());
    server.respond({ status: 200 });
  }
  const server = fed(get('Expect: more') + get('A: next'), { onRefusal });
  assert.equal(server.next().head.headers.get('a'), 'next');
  assert.deepEqual([seen, sent(server).match(/HTTP\/1.1 \d+/g)], [[null, null], ['HTTP/1.1 417']]);
});

test('if onRefusal aborts, no 417 follows', () => {
  const server = fed(get('Expect: more'), { onRefusal: () => server.abort() });
  assert.deepEqual([server.next(), server.state, sent(server)], [null, 'broken', '']);
});
