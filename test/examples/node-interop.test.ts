import assert from 'node:assert/strict';
import http from 'node:http';
import { test } from 'node:test';
import { RequestEncoder, serializeRequest } from 'h1codec';
import { bodyText, decodeEveryWay, responses } from '../support/decode.ts';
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
