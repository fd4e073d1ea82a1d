// Nearly every header line is plain: a name, ": ", printable ASCII, CRLF. This loop takes such lines
// in one go. It refuses nothing: at any other line it stops, and the steps of field-lines.ts decide.
import { Byte, ByteClass, isDigit } from '../syntax/bytes.js';
import { Field } from '../syntax/control-fields.js';
import { opensTunnel } from '../syntax/status-rules.js';
import { matchName } from './common-words.js';
import { identifyName } from './field-names.js';
import type { Section } from './section.js';
import { skip, skipPrintable, windowBytes, windowView } from './window.js';

const bytes: Uint8Array = windowBytes;
const view: DataView = windowView;
const CRLF: number = Byte.CR | (Byte.LF << 8);

/** Any number of so many digits is below 2^53. */
const SAFE_DIGITS = 15;

/** "chunked" as little-endian words, from its first and from its fourth byte. */
const enum Chunked {
  Start = 0x6e756863,
  End = 0x64656b6e,
  Size = 7,
}

/** Returns the start of the first line that is not plain, or not all in the window. */
export function scanPlainLines(section: Section, start: number): number {
  const { shift, marks } = section;
  const { maxHeaderCount } = section.settings;
  let { lastField, fieldCount, markCount: mark } = section;
  // `| 0` tells V8 that a position is an integer, which it cannot know of a call's result.
  let at = start | 0;
  for (; bytes[at] > Byte.SPACE && fieldCount < maxHeaderCount; fieldCount++) {
    const word = matchName(at);
    let nameMark = at + shift;
    let valueStart: number;
    let field: Field;
    if (word !== null) {
      nameMark = ~word.id;
      valueStart = at + word.size;
      field = word.field | 0;
    } else {
      valueStart = skipPlainName(at) | 0;
      if (valueStart === at) break;
      field = identifyName(section, nameMark, valueStart - 2 + shift) | 0;
    }

    let valueEnd =
      field === Field.Host ? skipPlainHost(valueStart) | 0 : skipPrintable(valueStart) | 0;
    if (view.getUint16(valueEnd, true) !== CRLF) {
      if (field !== Field.Other) break;
      valueEnd = skip(ByteClass.Value, valueEnd) | 0;
      if (view.getUint16(valueEnd, true) !== CRLF) break;
    }
    if (bytes[valueStart] <= Byte.SPACE || bytes[valueEnd - 1] <= Byte.SPACE) break;
    if (field !== Field.Other) {
      const valueIndex = (mark >> 1) + 1;
      if (!notePlainField(section, field, valueIndex, valueStart, valueEnd)) break;
    }

    marks[mark] = nameMark;
    marks[mark + 1] = valueStart - 2 + shift;
    marks[mark + 2] = valueStart + shift;
    marks[mark + 3] = valueEnd + shift;
    mark += 4;
    lastField = field;
    at = valueEnd + 2;
  }
  section.markCount = mark;
  section.fieldCount = fieldCount;
  section.lastField = lastField;
  return at;
}

/** Returns the position after the name's colon and space, or `start` if there is no such name. */
function skipPlainName(start: number): number {
  const colon = skip(ByteClass.Token, start);
  const isName = colon > start && bytes[colon] === Byte.COLON && bytes[colon + 1] === Byte.SPACE;
  return isName ? colon + 2 : start;
}

/** A registered name without escapes, and perhaps a port. */
function skipPlainHost(start: number): number {
  let at = skip(ByteClass.RegName, start);
  if (at > start && bytes[at] === Byte.COLON) {
    do at++;
    while (isDigit(bytes[at]));
  }
  return at;
}

/** Returns false, with nothing changed, unless the field is beyond doubt. */
function notePlainField(
  section: Section,
  field: Field,
  valueIndex: number,
  start: number,
  end: number,
): boolean {
  if (field === Field.Host) {
    if (section.hostIndex >= 0 || !section.settings.forRequests) return false;
    section.hostIndex = valueIndex;
    return true;
  }
  if (field === Field.Connection) {
    section.connectionIndex = valueIndex;
    section.connectionCount++;
    return true;
  }
  if (section.contentLength !== null || section.codings !== null) return false;
  if (opensTunnel(section.status, section.method)) return false;
  if (field === Field.ContentLength) return notePlainLength(section, start, end);
  return field === Field.TransferEncoding && notePlainChunked(section, start, end);
}

function notePlainLength(section: Section, start: number, end: number): boolean {
  if (end - start > SAFE_DIGITS) return false;
  let length = 0;
  for (let at = start; at < end; at++) {
    if (!isDigit(bytes[at])) return false;
    length = length * 10 + (bytes[at] - Byte.ZERO);
  }
  section.contentLength = length;
  return true;
}

function notePlainChunked(section: Section, start: number, end: number): boolean {
  if (end - start !== Chunked.Size || section.version !== '1.1') return false;
  if (view.getInt32(start, true) !== Chunked.Start) return false;
  if (view.getInt32(start + 3, true) !== Chunked.End) return false;
  section.codings = ['chunked'];
  return true;
}
