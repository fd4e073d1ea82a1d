import assert from 'node:assert/strict';
import { test } from 'node:test';
import { HeaderList } from 'h1codec';
import { withoutHopByHop } from 'h1codec/fields';

test('withoutHopByHop drops what speaks of one connection, and keeps the rest in order', () => {
  const headers = {
    Host: 'a',
    connection: ['X-Hop, host', '"content-length, x-two'],
    'X-hop': '1',
    'X-Two': '1',
    'Keep-Alive': 'timeout=5',
    'Proxy-Connection': 'close',
    TE: 'trailers',
    Upgrade: 'h2c',
    'Set-Cookie': ['a=1', 'b=2'],
  };
  assert.deepEqual(
    withoutHopByHop(headers),
    new HeaderList({ Host: 'a', 'Set-Cookie': ['a=1', 'b=2'] }),
  );
});

test('withoutHopByHop leaves the body truly described', () => {
  for (const [headers, wanted] of [
    [{ Connection: 'Content-Length', 'Content-Length': 2 }, ['Content-Length', '2']],
    [{ 'Transfer-Encoding': 'chunked', 'Content-Length': 2 }, []],
    [{ 'Transfer-Encoding': 'identity', 'Content-Length': 2 }, ['Content-Length', '2']],
    [
      { 'Transfer-Encoding': ['gzip', 'Chunked,'], Connection: 'Transfer-Encoding' },
      ['Transfer-Encoding', 'gzip'],
    ],
    [{ 'Transfer-Encoding': 'chunked, gzip' }, ['Transfer-Encoding', 'chunked, gzip']],
  ]) {
    assert.deepEqual(withoutHopByHop(headers).raw, wanted);
  }
});
