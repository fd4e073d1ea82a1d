// The syntax of a head, read in the window. Each function takes the position where its rule starts,
// and returns the position after it or, through `stop`, -1. It makes no strings, but marks where
// they lie. A line counts only once it has ended, so one that was cut can be read again.
import { Switch } from '../../message/allow.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { Byte, ByteClass, isBlank, isDigit } from '../../syntax/bytes.js';
import { FIELD_NAMES, Field, fieldOfLength, isFramingField } from '../../syntax/control-fields.js';
import { opensTunnel } from '../../syntax/status-rules.js';
import { matchWord, Word } from './common-words.js';
import { syntaxFault } from './faults.js';
import { checkTarget, noteField, noteFold } from './field-rules.js';
import { allows, Line, type Section, Seen, type Side } from './section.js';
import { Mark, skip, skipPlainPath, skipPrintable, theWindow } from './window.js';

const CRLF = Byte.CR | (Byte.LF << 8);

/** The rule cannot go on: the input has ended, inside a run of this class, or the byte raises `code`. */
const stop = (section: Section, at: number, code: ParseErrorCode, run = ByteClass.None): -1 => {
  const window = theWindow();
  window.run = run;
  if (at < window.length) throw syntaxFault(section, at, code);
  return -1;
};

const isLineBreak = (byte: number): boolean => byte === Byte.CR || byte === Byte.LF;

/**
 * Reads on in a section, and returns whether it has ended. RFC 9112 §2.2 adds the first CRLFs.
 *
 *     head = *CRLF start-line CRLF *( field-line CRLF ) CRLF
 */
export const scanLines = (section: Section): boolean => {
  const window = theWindow();
  let at = window.start;
  while (section.lastLine === Line.None) {
    window.start = window.end = at;
    at = isLineBreak(window.bytes[at])
      ? lineEnd(section, at, 'bare-cr', ByteClass.None)
      : (section.side as Side).startLine(section, at);
    if (at < 0) return false;
  }
  return fieldLines(section, at);
};

/** CRLF, after a run of the class. Any other byte raises `code`. */
const lineEnd = (section: Section, at: number, code: ParseErrorCode, run: ByteClass): number => {
  const { bytes } = theWindow();
  if (bytes[at] === Byte.CR)
    return bytes[at + 1] === Byte.LF ? at + 2 : stop(section, at + 1, 'bare-cr');
  if (bytes[at] !== Byte.LF) return stop(section, at, code, run);
  return allows(section, Switch.BareLf) ? at + 1 : stop(section, at, 'bare-lf');
};

/** request-line = method SP request-target SP HTTP-version */
export const requestLine = (section: Section, start: number): number => {
  const window = theWindow();
  const { bytes, view } = window;
  const word = matchWord(Word.Method, start);
  const space = word === null ? skip(ByteClass.Token, start) : start + word.size - 1;
  if (word === null && (space === start || bytes[space] !== Byte.SPACE)) {
    return stop(section, space, 'invalid-method', ByteClass.Token);
  }
  window.method = word === null ? -1 : word.id;

  const target = space + 1;
  let targetEnd = skipPlainPath(target) | 0;
  window.pathEnd = window.queryEnd = targetEnd;
  if (bytes[targetEnd] !== Byte.SPACE) targetEnd = restOfTarget(targetEnd) | 0;
  const { maxTargetBytes } = section.settings;
  window.targetStart = target;
  window.targetEnd = targetEnd;
  if (targetEnd - target > maxTargetBytes)
    return stop(section, target + maxTargetBytes, 'target-too-long');
  if (targetEnd === target || bytes[targetEnd] !== Byte.SPACE) {
    return stop(section, targetEnd, 'invalid-target', ByteClass.Target);
  }

  const end = targetEnd + 1 + Version.Size;
  if (!version(section, targetEnd + 1)) return versionStop(section, targetEnd + 1);
  const next =
    view.getUint16(end, true) === CRLF
      ? end + 2
      : lineEnd(section, end, 'invalid-version', ByteClass.None);
  if (next < 0) return next;
  // The target's form waits for the version, which may not be ours. A path suits any common method.
  if (word === null || bytes[target] !== Byte.SLASH) checkTarget(section, next - 1);
  section.lastLine = Line.Start;
  return next;
};

/** [ "?" query ], after the rest of the path. Some clients add a fragment, which is in neither. */
const restOfTarget = (from: number): number => {
  const window = theWindow();
  let at = skip(ByteClass.Path, from);
  window.pathEnd = at;
  if (window.bytes[at] === Byte.QUESTION_MARK) at = skip(ByteClass.Query, skipPlainPath(at + 1));
  window.queryEnd = at;
  return skip(ByteClass.Target, at);
};

/** status-line = HTTP-version SP 3DIGIT SP [ reason-phrase ]. Some servers omit the last SP too. */
export const statusLine = (section: Section, start: number): number => {
  const window = theWindow();
  const { bytes } = window;
  if (!version(section, start)) return versionStop(section, start);
  let at = start + Version.Size;
  if (bytes[at] !== Byte.SPACE) return stop(section, at, 'invalid-version');

  let status = 0;
  for (at++; status < 100; at++) {
    status = 10 * status + (bytes[at] - Byte.ZERO);
    if (!isDigit(bytes[at]) || status === 0) return stop(section, at, 'invalid-status');
  }
  if (bytes[at] === Byte.SPACE) at++;
  else if (!isLineBreak(bytes[at])) return stop(section, at, 'invalid-status');

  window.targetStart = at;
  window.targetEnd = skip(ByteClass.Value, at);
  const next = lineEnd(section, window.targetEnd, 'invalid-reason', ByteClass.Value);
  if (next < 0) return next;
  section.status = status;
  section.lastLine = Line.Start;
  return next;
};

const enum Version {
  /** "HTTP" and "/1.0" as little-endian words. */
  Name = 0x50545448,
  Number = 0x302e312f,
  Size = 8,
}

/** HTTP-version = "HTTP/1." DIGIT. Returns whether it stands here. */
const version = (section: Section, start: number): boolean => {
  const { view } = theWindow();
  const difference = view.getInt32(start + 4, true) ^ Version.Number;
  if (view.getInt32(start, true) !== Version.Name || (difference & 0xffffff) !== 0) return false;
  if (difference === 0) section.version = '1.0';
  return difference >>> 24 <= 9;
};

const versionStop = (section: Section, start: number): number => {
  let matched = 0;
  while (theWindow().bytes[start + matched] === 'HTTP/1.'.charCodeAt(matched)) matched++;
  return stop(section, start + matched, 'invalid-version');
};

/** *( field-line CRLF ) CRLF, where field-line = field-name ":" OWS field-value OWS */
const fieldLines = (section: Section, from: number): boolean => {
  const window = theWindow();
  const { bytes, view, marks } = window;
  let mark = 0;
  for (let start = from | 0, next = 0; start >= 0; start = next) {
    window.end = start;
    if (bytes[start] <= Byte.SPACE) {
      if (isLineBreak(bytes[start])) {
        window.markCount = mark;
        window.end = start + 2;
        return view.getUint16(start, true) === CRLF || lastLine(section, start);
      }
      if (isBlank(bytes[start])) {
        next = foldedLine(section, start, mark) | 0;
        continue;
      }
    }
    if (section.lineCount >= section.settings.maxHeaderCount) {
      next = stop(section, start, 'too-many-headers');
      continue;
    }

    const word = matchWord(Word.Name, start);
    let field: Field;
    let value: number;
    if (word !== null) {
      marks[mark + Mark.NameStart] = ~word.id;
      value = start + word.size;
      field =
        word.field === Field.Other ? Field.Other : controlField(section, word.field, value - 2) | 0;
    } else {
      let colon = skip(ByteClass.Token, start) | 0;
      marks[mark + Mark.NameStart] = start;
      marks[mark + Mark.NameEnd] = colon;
      field = identifyName(section, start, colon) | 0;
      if (bytes[colon] !== Byte.COLON || colon === start) {
        colon = missingColon(section, field, colon) | 0;
        if (colon <= start || bytes[colon] !== Byte.COLON) {
          next = colon < 0 ? colon : droppedLine(section, colon, 1) | 0;
          continue;
        }
      }
      value = colon + 1;
    }

    if (bytes[value] <= Byte.SPACE) value = skip(ByteClass.Blank, value) | 0;
    const isNarrow = field === Field.Host || field === Field.ContentLength;
    const plainEnd = isNarrow ? skipPlainValue(field, value) | 0 : skipPrintable(value) | 0;
    let end = plainEnd;
    next = end + 2;
    if (view.getUint16(end, true) !== CRLF || bytes[end - 1] === Byte.SPACE) {
      next = valueEnd(section, field, end) | 0;
      if (next < 0) continue;
      end = trimEnd(value, next) | 0;
    }

    marks[mark + Mark.ValueStart] = value;
    marks[mark + Mark.ValueEnd] = end;
    if (field !== Field.Other) noteField(section, field, mark, end === plainEnd);
    mark += Mark.Size;
    section.lineCount++;
    section.lastLine = field;
  }
  return false;
};

const lastLine = (section: Section, start: number): boolean => {
  theWindow().end = start;
  const end = lineEnd(section, start, 'bare-cr', ByteClass.None);
  if (end < 0) return false;
  theWindow().end = end;
  return true;
};

/** Passes what a Host or Content-Length mostly is, and is valid as: reg-name [ ":" port ], or digits. */
const skipPlainValue = (field: Field, start: number): number => {
  const { bytes } = theWindow();
  let at = start;
  if (field === Field.Host) {
    at = skip(ByteClass.RegName, start);
    if (at === start || bytes[at] !== Byte.COLON) return at;
    at++;
  }
  while (isDigit(bytes[at])) at++;
  return at;
};

/** Which control field a name is, in any case. */
const identifyName = (section: Section, start: number, end: number): Field => {
  const field = fieldOfLength(end - start);
  const isControl = field !== Field.Other && theWindow().spells(start, FIELD_NAMES[field]);
  return isControl ? controlField(section, field, end) : Field.Other;
};

/** The field, if the codec acts on it here. */
const controlField = (section: Section, field: Field, nameEnd: number): Field => {
  const { side } = section;
  if (!isFramingField(field)) {
    const counts =
      side !== null && (section.settings.forRequests === true || field === Field.Connection);
    return counts ? field : Field.Other;
  }
  // RFC 9110 §6.5.1
  if (side === null) stop(section, nameEnd, 'forbidden-trailer');
  return opensTunnel(section.status, side?.answeredMethod ?? '') ? Field.Other : field;
};

/** No colon follows the name. Returns where a later one stands, or where to drop the line from. */
const missingColon = (section: Section, field: Field, nameEnd: number): number => {
  const { bytes, length } = theWindow();
  const maySpace = allows(section, Switch.SpaceBeforeColon) && !isFramingField(field);
  const mayDrop = allows(section, Switch.InvalidHeaderLines) && !isFramingField(field);
  const at = maySpace || mayDrop ? skip(ByteClass.Blank, nameEnd) : nameEnd;
  const isSpaced = at > nameEnd && bytes[at] === Byte.COLON;
  if (isSpaced ? maySpace : mayDrop && at < length) return at;
  return stop(section, at, 'invalid-header-name', at > nameEnd ? ByteClass.Blank : ByteClass.Token);
};

/** obs-fold = OWS CRLF RWS. With no field to continue, it is an invalid line (RFC 9112 §2.2). */
const foldedLine = (section: Section, start: number, mark: number): number => {
  const { lastLine } = section;
  if (lastLine >= Line.Start) {
    if (allows(section, Switch.InvalidHeaderLines)) return droppedLine(section, start, 0);
    return stop(section, start, 'invalid-header-name');
  }
  if (!allows(section, Switch.ObsFold) || isFramingField(lastLine))
    return stop(section, start, 'obs-fold');
  const value = skip(ByteClass.Blank, start);
  const next = valueEnd(section, lastLine, value);
  if (next >= 0) noteFold(section, mark, value, trimEnd(value, next));
  return next;
};

const droppedLine = (section: Section, from: number, count: 0 | 1): number => {
  const next = valueEnd(section, Line.Dropped, from);
  if (next < 0) return next;
  section.seen |= Seen.Doubt;
  section.lineCount += count;
  section.lastLine = Line.Dropped;
  return next;
};

/** The rest of a value, and CRLF. Host and Content-Length are narrow, so that a hopeless byte fails at once. */
const valueEnd = (section: Section, line: Field | Line, from: number): number => {
  let run = ByteClass.Value;
  if (line === Field.ContentLength) run = ByteClass.LengthValue;
  else if (line === Field.Host && !allows(section, Switch.AnyHost)) run = ByteClass.HostValue;
  else if (line === Line.Dropped || allows(section, Switch.ControlsInValues)) run = ByteClass.Line;
  return lineEnd(section, skip(run, from), 'invalid-header-value', run);
};

/** Where a value ends, without its blanks and line break. */
const trimEnd = (start: number, next: number): number => {
  const { bytes } = theWindow();
  let end = next;
  while (end > start && (isLineBreak(bytes[end - 1]) || isBlank(bytes[end - 1]))) end--;
  return end;
};
