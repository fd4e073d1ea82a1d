import assert from 'node:assert/strict';
import { test } from 'node:test';
import { CLIENT_REQUESTS } from '../../fuzz/client-requests.ts';
import { REQUESTS } from '../../src/decode/head/requests.ts';
import { MessageReader } from '../../src/decode/message-reader.ts';
import { REQUEST_DEFAULTS } from '../../src/decode/options.ts';
import { bytes, get } from '../support/decode.ts';

function readByShortCut(text) {
  const reader = new MessageReader(REQUESTS, REQUEST_DEFAULTS);
  reader.input.push(bytes(text));
  return { head: REQUESTS.readPlain(reader), section: reader.section };
}

for (const [client, texts] of Object.entries(CLIENT_REQUESTS)) {
  test(`the short cut reads what is sent by ${client}`, () => {
    for (const text of texts) {
      const lowerNames = text.replace(/\n[\w-]+:/g, (name) => name.toLowerCase());
      for (const each of [text, lowerNames])
        assert.equal(readByShortCut(each).head?.target, text.split(' ')[1]);
    }
  });
}

test('at a line that is not plain, the grammar gets the lines before it', () => {
  const { head, section } = readByShortCut(get('A: b', 'Expect: 100-continue', 'C: d'));
  assert.equal(head, null);
  assert.equal(section.lineCount, 2);
});
