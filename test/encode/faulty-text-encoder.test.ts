// `encodeInto` may stop before the text's end though there is room, as it does on Node 26.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseResponse, serializeResponse } from 'h1codec';
import { assertBytes, checkWriter, junk, WRITERS } from '../support/text-writers.ts';
import { utf8Of } from '../support/utf8.ts';

const TOO_LONG_TO_KEEP = Math.floor(2 ** 22 / 3) + 1;
const { encodeInto } = TextEncoder.prototype;

/** Each says how many code units the platform reads. A cut may fall inside a surrogate pair. */
const STOPS = {
  'at once': () => 0,
  'after one code unit': () => 1,
  halfway: ({ length }) => length >> 1,
  'before the last code unit': ({ length }) => length - 1,
  'only when the room is tight': ({ length }, target) =>
    target.length < 3 * length ? length - 2 : length,
};

for (const [where, stop] of Object.entries(STOPS)) {
  test(`a text is whole though the platform stops ${where}`, (t) => {
    const { mock } = t.mock.method(TextEncoder.prototype, 'encodeInto', function (text, target) {
      return encodeInto.call(this, text.slice(0, stop(text, target)), target);
    });
    for (const unit of ['a', 'п', '😀', '\ud83d語']) {
      for (const length of [2, 50, 5002, TOO_LONG_TO_KEEP]) {
        const body = ''.padEnd(length, unit);
        const utf8 = utf8Of(body);
        for (const writer of length < TOO_LONG_TO_KEEP ? WRITERS : WRITERS.slice(0, 1))
          checkWriter(writer, body, utf8);
      }
    }
    assert.ok(mock.callCount() > 0);
  });
}

test('a body that yields fewer bytes than were counted throws, so that no old memory is sent', (t) => {
  const memory = new ArrayBuffer(9, { maxByteLength: 9 });
  const shrinking = (size) => {
    memory.resize(1);
    return junk(size);
  };
  assert.throws(
    () => serializeResponse({ body: new Uint8Array(memory) }, { allocate: shrinking }),
    /RangeError: body: expected 9 bytes, got 1/,
  );

  const body = 'п'.repeat(TOO_LONG_TO_KEEP);
  t.mock.method(TextEncoder.prototype, 'encodeInto', function (text, target) {
    const { written } = encodeInto.call(this, text === body ? text.slice(1) : text, target);
    return { read: text.length, written };
  });
  assert.throws(() => serializeResponse({ body }, { allocate: junk }), /RangeError: body: /);
});

test('a string is parsed whole though `encode` spoils its last character, as on Bun 1.3', (t) => {
  t.mock.method(TextEncoder.prototype, 'encode', (text) => utf8Of(`${text.slice(0, -1)}\0`));
  const { message } = parseResponse('HTTP/1.1 200 OK\r\n\r\ncafé', { eof: true });
  assertBytes(message.body, utf8Of('café'), 'parseResponse');
});
