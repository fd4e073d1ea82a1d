import assert from 'node:assert/strict';
import { test } from 'node:test';
import fc from 'fast-check';
import { serializeRequest, serializeResponse } from 'h1codec';
import { parseSavedRequest, parseSavedResponse } from 'h1codec/testing';
import { checkSaved } from '../../fuzz/checks/saved.ts';
import { bytes, text } from '../support/byte-strings.ts';
import { anyScenario, check, VALID } from '../support/properties.ts';

const read = (file, method) =>
  method === undefined ? parseSavedRequest(file) : parseSavedResponse(file, { method });

/** The message's head as lines, and the rest of its wire. */
function split(wire) {
  const all = text(wire).replace(/^\r\n/, '');
  const end = all.indexOf('\r\n\r\n');
  return [[...all.slice(0, end).split('\r\n'), ''], all.slice(end + 4)];
}

/** How a file may be saved. Its body is left alone. */
const habits = fc.record({
  preamble: fc.constantFrom('', '\n', ' \r\n', '# a\n', '// GET /b HTTP/1.1\r\n###\r\n'),
  endings: fc.constantFrom(['\r\n'], ['\n'], ['\r'], ['\r\r\n'], ['\n', '\r\n']),
  blanks: fc.constantFrom('', ' ', '\t '),
  mark: fc.constantFrom('', '\xef\xbb\xbf'),
  trailing: fc.constantFrom('', '\n', '\r\n\r\n', ' \n'),
});

function save(wire, { framing }, { preamble, endings, blanks, mark, trailing }) {
  const [lines, body] = split(wire);
  const head = lines.map((line, at) => line + blanks + endings[at % endings.length]).join('');
  const before = preamble.replace(/\r?\n/g, endings[0]);
  return bytes(mark + before + head + body + (framing === 'close' ? '' : trailing));
}

for (const side of ['request', 'response']) {
  test(`a sound ${side} comes through unchanged`, () => {
    check(VALID[side], ({ wire, message, method }) => {
      assert.deepEqual(read(wire, method), { kind: 'message', message, repairs: [] });
    });
  });

  test(`however a ${side} is saved, it reads as the clean one`, () => {
    // Two of these begin as a comment does, and the last cannot be told from an editor's blanks.
    const plain = VALID[side].filter(
      ({ message }) =>
        message.method?.[0] !== '#' &&
        !message.headers.toJSON().some(([name]) => name[0] === '#') &&
        !/[ \t]$/.test(message.reason ?? ''),
    );
    check(plain, habits, ({ wire, message, method }, habit) => {
      assert.deepEqual(read(save(wire, message, habit), method).message, message);
    });
  });

  test(`whatever a saved ${side} declares, its body is the rest of the file`, () => {
    const lies = fc.constantFrom(
      'Content-Length: 9999',
      'Content-Length: -1',
      'Transfer-Encoding: chunked',
    );
    const start = side === 'request' ? 'PUT /\nHost: a' : 'HTTP/2 200';
    const serialize = side === 'request' ? serializeRequest : serializeResponse;
    check(fc.uint8Array(), lies, (data, lie) => {
      const body = `{${text(data)}`;
      const { message } = read(
        bytes(`${start}\n${lie}\n\n${body}`),
        side === 'request' ? undefined : 'GET',
      );
      assert.ok(text(serialize(message)).endsWith(`Content-Length: ${body.length}\r\n\r\n${body}`));
    });
  });

  test(`any file gives a ${side} that can be written, or an error inside the file`, () => {
    check(anyScenario(side), (scenario) => {
      checkSaved(scenario);
    });
  });
}
