import assert from 'node:assert/strict';
import { RequestDecoder, ResponseDecoder } from 'h1codec';
import { bytes, text } from './byte-strings.ts';

export { bytes, text };
export const bodyText = (message) => text(message.body);

export const requests = (options) => new RequestDecoder(options);
export const responses = (options) => new ResponseDecoder(options);

/** A request with a Host, these further lines, and a blank line. */
export const get = (...lines) => ['GET / HTTP/1.1', 'Host: a.test', ...lines, '', ''].join('\r\n');
export const post = (...lines) => get(...lines).replace('GET', 'POST');
export const ok = (...lines) => ['HTTP/1.1 200 OK', ...lines, '', ''].join('\r\n');
export const CHUNKED = post('Transfer-Encoding: chunked');

/** Everything that a pull function has for now. */
export function drain(pull) {
  const results = [];
  for (let result = pull(); result !== null; result = pull()) results.push(result);
  return results;
}

/** Feeds the reads through one buffer, which is overwritten as soon as the borrowing rule allows. */
export function decodeReads(open, reads, { methods = [], eof = false, ...options } = {}) {
  const decoder = open(options);
  for (const method of methods) decoder.expect(method);
  const messages = [];
  let error = null;
  const pull = () => {
    for (let result = decoder.nextMessage(); result !== null; result = decoder.nextMessage()) {
      assert.equal(error, null, 'nothing comes after an error');
      if (result.kind === 'error') error = result.error;
      if (result.kind !== 'message') continue;
      messages.push({ ...result.message, body: result.message.body.slice() });
    }
  };
  const buffer = new Uint8Array(Math.max(0, ...reads.map((read) => read.length)));
  for (const read of reads) {
    buffer.set(read);
    decoder.push(buffer.subarray(0, read.length));
    pull();
    buffer.fill(0x0a);
  }
  if (eof) decoder.end();
  pull();
  const { state } = decoder;
  return { messages, error, state, rest: state === 'done' ? text(decoder.takeRest()) : '' };
}

/** Decodes whole, cut in two at every point, and byte by byte. All must agree. */
export function decodeEveryWay(open, wire, options) {
  const all = bytes(wire);
  const whole = decodeReads(open, [all], options);
  const check = (reads, how) => {
    const result = decodeReads(open, reads, options);
    // Comparing an Error looks at its message and its own properties, not at its stack.
    assert.deepEqual(result, whole, `${how}: ${JSON.stringify(wire.slice(0, 200))}`);
  };
  for (let cut = 1; cut < all.length; cut++) {
    check([all.subarray(0, cut), all.subarray(cut)], `cut at ${cut}`);
  }
  check(
    Array.from(all, (byte) => Uint8Array.of(byte)),
    'byte by byte',
  );
  return whole;
}

/** The one message that the wire must hold. */
export function accepted(open, wire, options) {
  const { messages, error } = decodeEveryWay(open, wire, options);
  assert.ifError(error);
  assert.equal(messages.length, 1);
  return messages[0];
}

/** The error that the wire must give. Unless it is the EOF, the byte at its offset must raise it. */
export function refused(open, wire, code, options) {
  const { error } = decodeEveryWay(open, wire, options);
  assert.equal(error?.code, code, JSON.stringify(wire));
  if (code !== 'truncated') {
    const upTo = (end) =>
      decodeReads(open, [bytes(wire.slice(0, end))], { ...options, eof: false });
    assert.equal(upTo(error.offset).error, null);
    assert.deepEqual(upTo(error.offset + 1).error, error);
    const oneByOne = Array.from(bytes(wire.slice(0, error.offset + 1)), (byte) =>
      Uint8Array.of(byte),
    );
    assert.deepEqual(decodeReads(open, oneByOne, { ...options, eof: false }).error, error);
  }
  return error;
}
