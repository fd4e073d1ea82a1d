// Each platform has a UTF-8 encoder of its own, with faults of its own, so every runtime runs this file.
import assert from 'node:assert/strict';
import { test } from 'node:test';
import { parseResponse } from 'h1codec';
import { assertBytes, checkWriter, WRITERS } from '../support/text-writers.ts';
import { utf8Of } from '../support/utf8.ts';

const repeated = (unit) => (length) => ''.padEnd(length, unit);
const endingIn = (last) => (length) => 'a'.repeat(Math.max(0, length - last.length)) + last;

/** An engine stores Latin-1, wider text and joined strings in different ways. */
const SCRIPTS = {
  ASCII: repeated('plain text '),
  'Latin-1': repeated('é'),
  'two-byte characters': repeated('п'),
  'three-byte characters': repeated('語'),
  'four-byte characters': repeated('😀'),
  'four-byte characters at odd places': (length) => `a${repeated('😀')(length - 1)}`,
  'lone surrogates': repeated('\ude00\ud83d\ud83da'),
  'a mix': repeated('aé\0п語😀\ud83d\x7f\x80\u07ff\u0800\uffff'),
  'ASCII that ends in Latin-1': endingIn('é'),
  'ASCII that ends in a two-byte character': endingIn('п'),
};

const near = (size) => [size - 1, size, size + 1];
/** A code unit becomes one, two or three bytes. */
const nearBytes = (size) => [1, 2, 3].flatMap((width) => near(Math.floor(size / width)));

const LONGEST_KEPT = Math.floor(2 ** 22 / 3);
const LENGTHS = [
  1,
  2,
  ...near(32), // Node 26 takes another way from here on.
  ...near(48), // Text.Short
  ...near(1024), // Bun 1.3 does so from here on.
  ...nearBytes(4096), // WORTH_A_VIEW
  ...nearBytes(2 ** 14), // LARGE
  ...nearBytes(2 ** 16), // SLICE_BYTES
];
const GREAT_LENGTHS = [
  2 ** 18 + 1, // Size.Usual
  ...near(LONGEST_KEPT), // Text.KeptBytes
  ...near(86 * 2 ** 14), // The next multiple of Text.Piece.
  3_000_001,
];

test('the encoder that judges the others gives the bytes of RFC 3629', () => {
  assert.deepEqual(
    Array.from(utf8Of('A\u2262\u0391\u{233b4}\ud83d')),
    [0x41, 0xe2, 0x89, 0xa2, 0xce, 0x91, 0xf0, 0xa3, 0x8e, 0xb4, 0xef, 0xbf, 0xbd],
  );
});

for (const [script, textOf] of Object.entries(SCRIPTS)) {
  test(`a body of ${script} is written whole near every threshold`, () => {
    for (const length of LENGTHS) {
      const utf8 = utf8Of(textOf(length));
      for (const writer of WRITERS) checkWriter(writer, textOf(length), utf8);
    }
  });

  test(`a body of ${script} is written whole when it is too long to keep`, () => {
    for (const [turn, length] of GREAT_LENGTHS.entries()) {
      const body = textOf(length);
      const utf8 = utf8Of(body);
      // To save time, the writers take turns. Each gets a text that is too long to keep.
      for (const writer of WRITERS.filter((_, index) => index % 4 === turn % 4))
        checkWriter(writer, body, utf8);
    }
  });

  test(`a string of ${script} is parsed as its UTF-8`, () => {
    const head = 'HTTP/1.1 200 OK\r\n\r\n';
    for (const length of [...LENGTHS, ...near(1024 - head.length)]) {
      const { body } = parseResponse(head + textOf(length), { eof: true }).message;
      assertBytes(body, utf8Of(textOf(length)), `${length} code units`);
    }
  });
}
