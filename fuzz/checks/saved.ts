import assert from 'node:assert/strict';
import {
  type HttpRequest,
  type HttpResponse,
  parseRequest,
  parseResponse,
  serializeRequest,
  serializeResponse,
} from 'h1codec';
import { parseSavedRequest, parseSavedResponse, type SavedResult } from 'h1codec/testing';
import type { Scenario } from './scenario.ts';

type Message = HttpRequest | HttpResponse;

const PRINTABLE = /^[ -~]+$/;
const EDITOR_LINE = /(^|[\r\n])(> \{%|< \.\/)/;
const BYTE_ORDER_MARK = Buffer.from([0xef, 0xbb, 0xbf]);
/** The manual's exceptions to a sound response coming through unchanged. */
const ONLY_SEEMS_SOUND =
  /skipped a (proxy's answer|redirect)|dropped (blanks at line ends|Content-Encoding)/;

function readSaved({ side, options, methods }: Scenario, file: Uint8Array): SavedResult<Message> {
  return side === 'request'
    ? parseSavedRequest(file, options)
    : parseSavedResponse(file, { ...options, method: methods[0] });
}

function soundMessage({ side, wire, options, methods }: Scenario): Message | null {
  const strict = { ...options, allow: { ...options.allow, bareLf: false }, eof: true };
  const result =
    side === 'request'
      ? parseRequest(wire, strict)
      : parseResponse(wire, { ...strict, method: methods[0] });
  return result.kind === 'message' && result.consumed === wire.length ? result.message : null;
}

function serialize(message: Message, { options: { allow }, methods }: Scenario): Uint8Array {
  if ('target' in message) return serializeRequest(message, { allow });
  const request = { method: methods[0] ?? 'GET', version: '1.1', keepAlive: true } as const;
  return serializeResponse(message, { allow, request });
}

/** What holds for any file. */
export function checkSaved(scenario: Scenario): SavedResult<Message> {
  const { wire } = scenario;
  const file = Buffer.from(wire);
  const result = readSaved(scenario, file);
  assert.ok(file.equals(wire), 'the file was written to');
  const sound = soundMessage(scenario);
  const isPlain = wire[0] > 0 && wire[0] < 0x80 && wire[1] !== 0;
  const marked = isPlain ? readSaved(scenario, Buffer.concat([BYTE_ORDER_MARK, wire])) : null;

  if (result.kind === 'error') {
    const { code, offset, message } = result.error;
    assert.ok(
      sound === null ||
        (sound.framing === 'close' && /^(HTTP|ICY)/.test(`${Buffer.from(sound.body)}`)),
      'a sound message was refused',
    );
    assert.ok(offset >= 0 && offset <= wire.length);
    assert.match(message, PRINTABLE);
    assert.ok(message.includes(` at byte ${offset}`));
    if (marked !== null) {
      assert.deepEqual(marked.kind === 'error' && [marked.error.code, marked.error.offset], [
        code,
        offset + 3,
      ]);
    }
    return result;
  }

  const { message, repairs } = result;
  for (const repair of repairs) assert.match(repair, PRINTABLE);
  assert.ok(sound !== null || repairs.length > 0, 'a repair was not reported');
  if (sound !== null && !ONLY_SEEMS_SOUND.test(repairs.join()))
    assert.deepEqual([message, repairs], [sound, []]);
  if (marked !== null) assert.deepEqual(marked.kind === 'message' && marked.message, message);
  if (message.framing !== 'chunked' && !/UTF-16|undid the chunks/.test(repairs.join())) {
    const [text, body] = [file, Buffer.from(message.body)].map((bytes) => {
      let whole = bytes.toString('latin1');
      // A multipart body may gain line ends, and lose the blanks of a delimiter or a blank line.
      if (/dropped blanks around/.test(repairs.join()))
        whole = whole.replace(/^(--.*?)?[ \t]+$/gm, '$1');
      return /body's parts/.test(repairs.join()) ? whole.replace(/[\r\n]/g, '') : whole;
    });
    const start = text.lastIndexOf(body);
    assert.ok(start >= 0, 'the body was changed');
    if (!/after the request/.test(repairs.join()))
      assert.match(text.slice(start + body.length), /^[ \t\r\n]*$/);
  }
  if (sound === null && 'target' in message && /set Content-Length/.test(repairs.join())) {
    const isBare =
      !/chunk/.test(repairs.join()) &&
      !/length:/i.test(file.toString('latin1').replaceAll('\0', ''));
    if (isBare)
      assert.doesNotMatch(
        `${Buffer.from(message.body)}`,
        EDITOR_LINE,
        "an editor's line is in the body",
      );
  }
  const { allow } = scenario.options;
  const again = readSaved({ ...scenario, options: { allow } }, serialize(message, scenario));
  assert.deepEqual(again.kind === 'message' && again.message.body, message.body);
  return result;
}
