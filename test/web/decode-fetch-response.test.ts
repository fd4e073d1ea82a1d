import assert from 'node:assert/strict';
import http from 'node:http';
import { connect } from 'node:net';
import { Duplex } from 'node:stream';
import { test } from 'node:test';
import { decodeFetchResponse, encodeFetchRequest } from 'h1codec/web';
import { bytes, ok } from '../support/decode.ts';
import { listen } from '../support/loopback.ts';
import { manualStream, streamOf } from '../support/streams.ts';

test('a client makes one request after another on a raw socket', async (t) => {
  const { url, port, sockets } = await listen(
    t,
    http.createServer((request, response) => request.pipe(response)),
  );
  const { readable, writable } = Duplex.toWeb(connect(port, '127.0.0.1').on('error', () => {}));
  for (const [method, body] of [
    ['PUT', 'one'],
    ['HEAD', null],
    ['PUT', 'two'],
  ]) {
    const headers = body ? { Expect: '100-continue' } : {};
    await encodeFetchRequest(new Request(url, { method, body, headers })).pipeTo(writable, {
      preventClose: true,
    });
    assert.equal(await (await decodeFetchResponse(readable, { method })).text(), body ?? '');
  }
  assert.equal(sockets.size, 1);
});

test('204, 205 and 304 decode with a null body', async () => {
  for (const rest of [
    '204 \r\n\r\n',
    '205 \r\n\r\n',
    '205 \r\nContent-Length: 1\r\n\r\nx',
    '304 \r\nContent-Length: 9\r\n\r\n',
  ]) {
    assert.equal((await decodeFetchResponse(streamOf(`HTTP/1.1 ${rest}`))).body, null);
  }
});

test('a faulty head rejects, and a body that breaks off fails its read', async () => {
  await assert.rejects(decodeFetchResponse(streamOf('junk')), {
    code: 'invalid-version',
    status: 502,
  });
  await assert.rejects(decodeFetchResponse(streamOf()), { code: 'truncated' });
  await assert.rejects(decodeFetchResponse(streamOf('HTTP/1.1 101 \r\n\r\n')), RangeError);
  await assert.rejects(decodeFetchResponse(streamOf('HTTP/1.1 999 \r\n\r\n')), RangeError);
  await assert.rejects((await decodeFetchResponse(streamOf(ok('Content-Length: 2'), 'h'))).text(), {
    code: 'truncated',
  });
});

test('a connection that cannot be used again is cancelled', async () => {
  for (const [wire, use] of [
    [`${ok('Content-Length: 1')}xextra`, 'text'],
    [ok('Content-Length: 0', 'Connection: close'), 'text'],
    [ok('Content-Length: 9'), 'cancel'],
  ]) {
    const socket = manualStream();
    socket.controller.enqueue(bytes(wire));
    const response = await decodeFetchResponse(socket.stream);
    await (use === 'text' ? response.text() : response.body.cancel());
    assert.ok(socket.cancelled);
  }
});
