// A short cut for the usual request, which reads it in one pass and keeps its state in locals. It finds
// no fault and reads no switch: at the first line that is not plain, the grammar takes over.
import type { Framing, RequestHead, Version } from '../../message/types.js';
import { Byte, ByteClass, isDigit } from '../../syntax/bytes.js';
import { Field } from '../../syntax/control-fields.js';
import { collectFields } from './collect.js';
import { COMMON_TEXTS, Common, CommonKind, identifyName, matchCommon } from './common-words.js';
import {
  skip,
  skipHost,
  skipPlainName,
  skipPlainPath,
  skipShortPrintable,
  skipValue,
} from './runs.js';
import { FieldIndex, Line, openSection, type Reading, Seen } from './section.js';
import { Mark, Spelt, theWindow } from './window.js';

const enum Plain {
  /** " HTTP/1.1" and CRLF, which follow the target. */
  VersionBytes = 11,
  /** A length of so many digits is still a 32-bit integer. */
  MostDigits = 9,
}

/** Returns null to leave the head to the grammar, which goes on from `reading.section` if that is set. */
export function readPlainRequest(reading: Reading<RequestHead>): RequestHead | null {
  const { input, settings } = reading;
  const window = theWindow();
  const { bytes, view, marks } = window;
  window.loadInput(input);

  // A plain request line is a common method, a path with perhaps a query, and HTTP/1.0 or 1.1.
  // `skipPlainPath` says which bytes the path and the query may have.
  const { start } = window;
  const method = matchCommon(CommonKind.Method, start);
  if (method === null) return null;
  const targetStart = (start + method.size) | 0;
  if (bytes[targetStart] !== Byte.SLASH) return null;
  const pathEnd = skipPlainPath(targetStart) | 0;
  const hasQuery = bytes[pathEnd] === Byte.QUESTION_MARK;
  const targetEnd = hasQuery ? skipPlainPath(pathEnd + 1) | 0 : pathEnd;
  if (bytes[targetEnd] !== Byte.SPACE) return null;
  if (targetEnd - targetStart > settings.maxTargetBytes) return null;
  if (view.getInt32(targetEnd + 1, true) !== Spelt.Http) return null;
  const number = view.getInt32(targetEnd + 5, true);
  if (number !== Spelt.OneOne && number !== Spelt.OneZero) return null;
  if (view.getUint16(targetEnd + 9, true) !== Spelt.Crlf) return null;
  const version: Version = number === Spelt.OneOne ? '1.1' : '1.0';

  // A plain field line is a name, a colon, one space, and a value that starts and ends with no blank.
  let at = (targetEnd + Plain.VersionBytes) | 0;
  let mark = 0;
  let lastLine: Field | Line = Line.Start;
  let host: number = FieldIndex.Absent;
  let connection: number = FieldIndex.Absent;
  let keepAlive = version === '1.1';
  let framing: Framing = 'none';
  let contentLength: number | null = null;
  while (view.getUint16(at, true) !== Spelt.Crlf && mark >> 2 < settings.maxHeaderCount) {
    const word = matchCommon(CommonKind.Name, at);
    const colon = word === null ? skip(ByteClass.Token, skipPlainName(at)) | 0 : at + word.size - 2;
    if (word === null && (colon === at || view.getUint16(colon, true) !== Spelt.ColonSpace)) break;
    const field = word === null ? identifyName(at, colon) | 0 : word.field;
    const value = (colon + 2) | 0;
    let end = field === Field.Host ? skipHost(value) | 0 : skipShortPrintable(value) | 0;
    if (view.getUint16(end, true) !== Spelt.Crlf) {
      if (field !== Field.Other) break;
      // If the grammar takes over, `checked` spares it a second scan of a long value.
      window.checked = end = skipValue(end) | 0;
      if (view.getUint16(end, true) !== Spelt.Crlf) break;
    }
    if (bytes[value] <= Byte.SPACE || bytes[end - 1] <= Byte.SPACE) break;

    // This takes one Host, one Connection and one framing field. Expect and repeats go to the grammar.
    if (field !== Field.Other) {
      if (field === Field.Host && host === FieldIndex.Absent) host = (mark >> 1) + 1;
      else if (field === Field.Connection && connection === FieldIndex.Absent) {
        const option = matchCommon(CommonKind.Value, value);
        if (option === null || option.id === Common.Chunked) break;
        keepAlive = option.id !== Common.Close;
        connection = (mark >> 1) + 1;
      } else if (field === Field.ContentLength && framing === 'none') {
        let length = 0;
        let digit = value;
        for (; isDigit(bytes[digit]); digit++) length = 10 * length + (bytes[digit] - Byte.ZERO);
        if (digit !== end || end - value > Plain.MostDigits) break;
        contentLength = length;
        framing = 'length';
      } else if (field === Field.TransferEncoding && framing === 'none' && version === '1.1') {
        if (matchCommon(CommonKind.Value, value)?.id !== Common.Chunked) break;
        framing = 'chunked';
      } else break;
    }
    marks[mark + Mark.NameStart] = word === null ? at : ~word.id;
    marks[mark + Mark.NameEnd] = colon;
    marks[mark + Mark.ValueStart] = value;
    marks[mark + Mark.ValueEnd] = end;
    mark = (mark + Mark.Size) | 0;
    lastLine = field;
    at = (end + 2) | 0;
  }

  // The grammar goes on from the line at `at`, as if it had read the lines before it. The input has
  // not moved, so the grammar counts those lines against the size limit too.
  const goesOn = view.getUint16(at, true) !== Spelt.Crlf;
  if (goesOn || host === FieldIndex.Absent || at + 2 - start > settings.maxHeadBytes) {
    const section = openSection(settings, input, reading.side);
    window.end = at;
    window.markCount = mark;
    window.method = method.id;
    window.targetStart = targetStart;
    window.pathEnd = pathEnd;
    window.queryEnd = window.targetEnd = targetEnd;
    section.version = version;
    section.lineCount = mark >> 2;
    section.lastLine = lastLine;
    section.host = host;
    section.connection = connection;
    section.contentLength = contentLength;
    if (framing === 'chunked') section.codings = ['chunked'];
    if (host !== FieldIndex.Absent) section.seen |= Seen.HostValue;
    if (method.id === Common.Head) section.seen |= Seen.MethodHead;
    reading.section = section;
    return null;
  }

  input.position = window.toInput + at + 2;
  const text = window.text(start, at);
  const headers = collectFields(text, start, mark);
  const target = text.slice(targetStart - start, targetEnd - start);
  return {
    method: COMMON_TEXTS[method.id],
    target,
    path: hasQuery ? text.slice(targetStart - start, pathEnd - start) : target,
    query: hasQuery ? text.slice(pathEnd + 1 - start, targetEnd - start) : '',
    version,
    host: headers.raw[host],
    headers,
    framing,
    contentLength,
    keepAlive,
    upgrade: false,
    expect: 'none',
  };
}
