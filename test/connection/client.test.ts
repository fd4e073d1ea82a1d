import assert from 'node:assert/strict';
import { test } from 'node:test';
import { ClientConnection } from 'h1codec';
import { bodyText, bytes, CHUNKED, drain, get, ok, text } from '../support/decode.ts';
import { sent } from '../support/server.ts';

const EMPTY = ok('Content-Length: 0');
const SWITCH = 'HTTP/1.1 101 \r\nConnection: upgrade\r\nUpgrade: b\r\n\r\n';
const request = (headers, method) => ({
  method,
  target: '/',
  headers: { Host: 'a.test', ...headers },
});
const GET = request();
const OFFER = request({ Connection: 'Upgrade', Upgrade: 'B' });
const CONNECT = { ...request({}, 'CONNECT'), target: 'a:1' };

function sending(...requests) {
  const client = new ClientConnection();
  for (const each of requests) client.send(each);
  return client;
}

function hear(client, wire) {
  client.push(bytes(wire));
  return drain(() => client.nextResponse());
}

test('pipelined requests leave joined, and each answer is framed by its own', () => {
  const client = sending(request({}, 'HEAD'), GET);
  assert.equal(text(client.takeOutput()), get().replace('GET', 'HEAD') + get());
  const answers = hear(
    client,
    `${ok('Content-Length: 2')}HTTP/1.1 103 \r\n\r\n${ok('Content-Length: 2')}hi`,
  );
  assert.deepEqual(
    [answers.map(bodyText), client.state, client.unanswered],
    [['', '', 'hi'], 'idle', 0],
  );
});

test('a streamed request keeps the connection waiting until it has ended too', () => {
  const client = sending();
  client.begin(request({}, 'POST'));
  assert.throws(() => client.send(GET), { code: 'out-of-order' });
  hear(client, EMPTY);
  assert.equal(client.state, 'waiting');
  client.write('x');
  client.finish();
  assert.deepEqual(
    [text(client.takeOutput()), client.state],
    [`${CHUNKED}1\r\nx\r\n0\r\n\r\n`, 'idle'],
  );
});

test('a final answer in place of 100 ends the connection, and the rest of the body is dropped', () => {
  const client = sending();
  client.begin(request({ Expect: '100-continue' }, 'POST'));
  client.takeOutput();
  hear(client, EMPTY);
  client.write('x');
  assert.deepEqual([client.state, client.error, client.takeOutput()], ['closed', null, null]);
});

test('nothing may follow a request that closes, or an answer that does', () => {
  const ENDED = { code: 'write-after-end' };
  for (const closing of [request({ Connection: 'close' }), { ...GET, version: '1.0' }]) {
    const client = sending(closing);
    assert.throws(() => client.send(GET), ENDED);
    hear(client, EMPTY);
    assert.deepEqual([client.state, client.error], ['closed', null]);
    assert.throws(() => client.begin(GET), ENDED);
  }
  const client = sending(GET);
  hear(client, ok());
  assert.throws(() => client.send(GET), ENDED);
});

test('nothing may follow an offer or CONNECT until it is declined', () => {
  for (const offer of [OFFER, CONNECT]) {
    const client = sending(offer);
    assert.throws(() => client.send(GET), { code: 'out-of-order' });
    hear(client, EMPTY.replace('200', '407'));
    client.send(GET);
    assert.equal(client.unanswered, 1);
  }
});

test('an accepted offer switches, after the request has ended', () => {
  for (const [offer, answer] of [
    [OFFER, SWITCH],
    [CONNECT, ok()],
  ]) {
    const client = sending();
    client.begin(offer);
    hear(client, `${answer}early`);
    assert.equal(client.state, 'waiting');
    client.finish();
    assert.deepEqual([client.state, text(client.takeRest())], ['switched', 'early']);
  }
});

test('bytes or a 101 that nobody asked for end the connection, and never pass for an answer', () => {
  for (const [requests, wire, count] of [
    [[], EMPTY, 0],
    [[GET], `${EMPTY}\r\nx`, 1],
    [[GET], SWITCH, 0],
    [[GET, OFFER], SWITCH, 0],
    [[OFFER], SWITCH.replace(': b', ': c'), 0],
  ]) {
    const client = sending(...requests);
    assert.deepEqual(
      [hear(client, wire).length, client.state, client.error.code],
      [count, 'closed', 'unasked-response'],
    );
    assert.deepEqual(
      drain(() => client.next()),
      [{ kind: 'error', error: client.error }],
    );
  }
  const unpulled = sending();
  unpulled.push(bytes(EMPTY));
  assert.throws(() => unpulled.send(GET), { code: 'write-after-end' });
});

test('empty lines after an answer, and a close while idle, are no fault', () => {
  const client = sending(GET);
  hear(client, `${EMPTY}\r\n`);
  assert.deepEqual([client.state, client.buffered], ['idle', 0]);
  client.end();
  assert.deepEqual([client.state, client.error], ['closed', null]);
});

test('a close while an answer is owed is an error, and unanswered counts those not begun', () => {
  for (const [wire, unanswered] of [
    ['', 3],
    ['\r\n', 3],
    ['H', 2],
    ['HTTP/1.1 100 \r\n\r\n', 2],
    [EMPTY, 2],
    [`${EMPTY}H`, 1],
    [ok('Content-Length: 0', 'Connection: close'), 2],
  ]) {
    const client = sending(GET, GET, GET);
    client.push(bytes(wire));
    client.end();
    drain(() => client.nextResponse());
    assert.deepEqual(
      [client.error.code, client.state, client.unanswered],
      ['truncated', 'closed', unanswered],
      wire,
    );
  }
});

test('a request that cannot be written changes nothing, and abort breaks', () => {
  const client = sending();
  assert.throws(() => client.send({ target: '/' }), { code: 'missing-host' });
  assert.deepEqual([client.state, client.takeOutput()], ['idle', null]);
  client.begin(GET);
  client.abort();
  assert.equal(client.state, 'broken');
});

test('bytes that came before a request was sent are not its answer', () => {
  const client = sending(GET);
  client.push(bytes(EMPTY + EMPTY));
  client.send(GET);
  assert.deepEqual([hear(client, '').length, client.error.code], [1, 'unasked-response']);
});

test('an abort counts no request as unanswered whose answer may be among the unread bytes', () => {
  const client = sending(GET, GET);
  client.push(bytes(EMPTY + EMPTY));
  client.send(GET);
  client.abort();
  assert.equal(client.unanswered, 1);
});

test('a client that has begun its body no longer waits for 100, so an early answer ends nothing', () => {
  const client = sending();
  client.begin(request({ Expect: '100-continue' }, 'POST'));
  client.write('a');
  sent(client);
  hear(client, EMPTY.replace('200', '202'));
  client.write('b');
  client.finish();
  assert.deepEqual([sent(client), client.state], ['1\r\nb\r\n0\r\n\r\n', 'idle']);
});

test('a request that has not been taken is dropped when the answer before it closes or fails', () => {
  const closing = ok('Content-Length: 1', 'Connection: close');
  for (const wire of [`${closing}x`, closing, ok(), 'HTTP/1.1 !']) {
    const client = sending(GET);
    sent(client);
    client.begin(request({}, 'DELETE'));
    hear(client, wire);
    assert.equal(sent(client), '');
    client.write('x');
    assert.deepEqual([sent(client), client.unanswered], ['', 1]);
  }
});

test('the request that such an answer is for still leaves whole', () => {
  const client = sending(
    { ...request({}, 'PUT'), body: new Uint8Array(20_000) },
    request({}, 'DELETE'),
  );
  client.takeOutput();
  hear(client, ok());
  assert.equal(sent(client), '\0'.repeat(20_000));
});

test('an error says why a 101 was not offered, and that a 408 timed out an idle connection', () => {
  for (const [requests, wire, words] of [
    [[request({ Upgrade: 'b' })], SWITCH, /"Connection: upgrade"/],
    [[{ ...OFFER, version: '1.0' }], SWITCH, /HTTP\/1.0/],
    [[], '\r\nHTTP/1.1 408 Request Timeout\r\n', /server timed out/],
    [[GET], `${EMPTY}HTTP/1.0 408`, /server timed out/],
  ]) {
    const client = sending(...requests);
    hear(client, wire);
    assert.equal(client.error.code, 'unasked-response');
    assert.match(client.error.message, words);
  }
});
