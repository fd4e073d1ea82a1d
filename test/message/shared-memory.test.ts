// Outputs are typed as lying in an ArrayBuffer, so none may be a view of shared memory.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { parseRequest, ResponseEncoder, serializeResponse } from 'h1codec';
import { cutIntoReads } from 'h1codec/arbitraries';
import { bytes, post, requests, text } from '../support/decode.ts';

const allocate = (size) => new Uint8Array(new SharedArrayBuffer(size));

function shared(wire) {
  const array = allocate(wire.length);
  array.set(bytes(wire));
  return array;
}

test('no output lies in shared memory, though the input does', () => {
  const wire = shared(`${post('Content-Length: 2')}hihi`);
  const decoder = requests();
  decoder.push(wire);
  decoder.next();
  const outputs = [
    parseRequest(wire).message.body,
    decoder.next().bytes,
    decoder.takeRest(),
    new ResponseEncoder({}).writeParts(shared('hi'))[1],
    serializeResponse({ body: shared('hi') }, { allocate }).subarray(-2),
  ];
  for (const output of outputs)
    assert.deepEqual([text(output), output.buffer.constructor], ['hi', ArrayBuffer]);
  for (const read of fc.sample(cutIntoReads(wire), { seed: 1 }).flat())
    assert.equal(read.buffer.constructor, ArrayBuffer);
});

test('a body read from a resizable buffer suits the platform too', async () => {
  const wire = bytes(`${post('Content-Length: 2')}hi`);
  const input = new Uint8Array(new ArrayBuffer(wire.length, { maxByteLength: 1000 }));
  input.set(wire);
  assert.equal(await new Response(parseRequest(input).message.body).text(), 'hi');
});
