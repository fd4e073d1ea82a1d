import assert from 'node:assert/strict';
import { test } from 'node:test';

const ALL_BYTES = Array.from({ length: 256 }, (_, byte) => String.fromCharCode(byte)).join('');

// The conversion is chosen as the module loads, so each run loads a copy of its own.
async function loadWith(buffer, name) {
  const original = Object.getOwnPropertyDescriptor(globalThis, 'Buffer');
  Object.defineProperty(globalThis, 'Buffer', { value: buffer, configurable: true });
  try {
    return await import(`../../src/syntax/byte-string.ts?${name}`);
  } finally {
    Object.defineProperty(globalThis, 'Buffer', original);
  }
}

for (const [name, buffer] of [
  ['native', Buffer],
  ['missing', undefined],
  ['faulty', { prototype: { latin1Slice: () => '\u20ac\xff' } }],
]) {
  test(`every byte becomes its own code unit where Buffer is ${name}`, async () => {
    const { fromByteString, toByteString } = await loadWith(buffer, name);
    for (const text of [
      '',
      'ascii',
      '\xef\xbb\xbfa',
      '\xc3\xa9',
      '\xef\xbf\xbd',
      ...ALL_BYTES,
      ALL_BYTES.repeat(40),
    ]) {
      assert.equal(toByteString(fromByteString(`<${text}>`), 1, text.length + 1), text);
    }
  });
}
