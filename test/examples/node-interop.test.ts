import assert from 'node:assert/strict';
import http from 'node:http';
import { test } from 'node:test';
import { RequestEncoder, serializeRequest } from 'h1codec';
import { startTestDouble } from '../../docs/examples/test-double.ts';
import { bodyText, bytes, decodeEveryWay, get, responses } from '../support/decode.ts';
import { exchange, listen } from '../support/loopback.ts';

test("Node's server reads our requests, and we read its responses", async (t) => {
  const server = http.createServer(async (request, response) => {
    const body = (await request.toArray()).join('');
    response.write(`${request.method} ${request.url} ${body} `);
    response.addTrailers({ Seen: request.rawTrailers.join('=') });
    response.end(request.headers.note ?? '');
  });
  const { port } = await listen(t, server);
  const headers = { Host: 'a.test' };
  const encoder = new RequestEncoder({ method: 'PUT', target: '/c', headers });
  const wire = Buffer.concat([
    serializeRequest({
      method: 'POST',
      target: '/a?b',
      headers: { ...headers, Note: 'x' },
      body: 'one',
    }),
    serializeRequest({ method: 'HEAD', target: '/', headers }),
    ...[encoder.head, encoder.write('t'), encoder.write('wo'), encoder.end({ Sum: '2' })],
    serializeRequest({ target: '/d', version: '1.0' }),
  ]);
  const answers = await exchange(port, wire, { end: false });
  const { messages } = decodeEveryWay(responses, answers, { methods: ['POST', 'HEAD'], eof: true });
  assert.deepEqual(messages.map(bodyText), ['POST /a?b one x', '', 'PUT /c two ', 'GET /d  ']);
  assert.deepEqual(
    messages.map(({ framing }) => framing),
    ['chunked', 'none', 'chunked', 'close'],
  );
  assert.equal(messages[2].trailers.get('seen'), 'Sum=2');
});

test('the test double replays in order, records requests, and can be faulty', async (t) => {
  const cutShort = bytes('HTTP/1.1 200 OK\r\nContent-Length: 9\r\n\r\ncut');
  const double = await startTestDouble([{ status: 503 }, { body: 'second' }, cutShort]);
  t.after(() => double.close());
  assert.equal((await fetch(`${double.url}/a`, { method: 'POST', body: 'hi' })).status, 503);
  assert.equal(await (await fetch(`${double.url}/b`)).text(), 'second');
  await assert.rejects(async () => (await fetch(`${double.url}/c`)).text());
  assert.deepEqual(
    double.requests.map((request) => request.path + bodyText(request)),
    ['/ahi', '/b', '/c'],
  );
  const wire = await exchange(new URL(double.url).port, `${get()}\0`, { end: false });
  assert.match(wire, /^HTTP\/1.1 500 .*No canned response.*HTTP\/1.1 400 /s);
});

test('the test double goes on after a canned 1xx, and stops at a canned Connection: close', async (t) => {
  const double = await startTestDouble([{ status: 103 }, { headers: { Connection: 'close' } }, {}]);
  t.after(() => double.close());
  const wire = await exchange(new URL(double.url).port, get() + get(), { end: false });
  assert.deepEqual([wire.match(/HTTP/g).length, double.requests.length], [2, 1]);
});
