// The syntax of a head, read in the window. Each function takes the position where its rule starts,
// and returns the position after it or, through `stop`, -1. It makes no strings, but marks where
// they lie. A line counts only once it has ended, so one that was cut can be read again.
import { Switch } from '../../message/allow.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { Byte, ByteClass, isBlank, isDigit } from '../../syntax/bytes.js';
import { FIELD_NAMES, Field, fieldOfLength, isFramingField } from '../../syntax/control-fields.js';
import { opensTunnel } from '../../syntax/status-rules.js';
import { matchWord } from './common-words.js';
import { Line, type Section, type Side } from './section.js';
import { byteAt, EachByte, firstSet, Size, skip, skipAscii, window, wordAt } from './window.js';

/** The numbers that `marks` holds for each line. */
export const enum Mark {
  /** A `Field` or a `Line`. */
  Kind,
  /** Of the name or method; `~id` for a common word. */
  NameStart,
  NameEnd,
  /** Of the value, target or reason. */
  ValueStart,
  ValueEnd,
  Size,
}

/** What the last scan found. */
class Scan {
  /** The shortest line has two bytes. */
  readonly marks: Int32Array = new Int32Array((Size.Piece / 2 + 1) * Mark.Size);
  markCount = 0;
  /** The position after the last whole line. */
  end = 0;
  /** Where the next line stopped: at the end of the window, or at a byte that raises `code`. */
  stoppedAt = 0;
  code: ParseErrorCode = 'truncated';
  /** Up to `room` more bytes of this class would only have moved that place on. */
  run: ByteClass = ByteClass.None;
  room = 0;
}

export const scan: Scan = /* @__PURE__ */ new Scan();

function stop(at: number, code: ParseErrorCode, run = ByteClass.None, room = Infinity): -1 {
  scan.stoppedAt = at;
  scan.code = code;
  scan.run = run;
  scan.room = room;
  return -1;
}

function mark(kind: Field | Line, name: number, nameEnd: number, start: number, end: number): void {
  const { marks, markCount } = scan;
  marks[markCount + Mark.Kind] = kind;
  marks[markCount + Mark.NameStart] = name;
  marks[markCount + Mark.NameEnd] = nameEnd;
  marks[markCount + Mark.ValueStart] = start;
  marks[markCount + Mark.ValueEnd] = end;
  scan.markCount = markCount + Mark.Size;
}

const isLineBreak = (byte: number): boolean => byte === Byte.CR || byte === Byte.LF;

/**
 * Reads on in a section, and returns whether it has ended. RFC 9112 §2.2 adds the first CRLFs.
 *
 *     head = *CRLF start-line CRLF *( field-line CRLF ) CRLF
 */
export function scanLines(section: Section, start: number): boolean {
  scan.markCount = 0;
  for (let at = start; ; ) {
    const isEmpty = isLineBreak(byteAt(at));
    const hasBegun = section.lastLine !== Line.None;
    let next: number;
    if (isEmpty) next = lineEnd(section, at, 'bare-cr', ByteClass.None);
    else next = hasBegun ? fieldLine(section, at) : (section.side as Side).startLine(section, at);
    if (next >= 0) at = next;
    if (next < 0 || (isEmpty && hasBegun)) {
      scan.end = at;
      return next >= 0;
    }
  }
}

/** CRLF, after a run of the class. Any other byte raises `code`. */
function lineEnd(section: Section, at: number, code: ParseErrorCode, run: ByteClass): number {
  const byte = byteAt(at);
  if (byte === Byte.CR) return byteAt(at + 1) === Byte.LF ? at + 2 : stop(at + 1, 'bare-cr');
  if (byte !== Byte.LF) return stop(at, code, run);
  return section.allows(Switch.BareLf) ? at + 1 : stop(at, 'bare-lf');
}

/** request-line = method SP request-target SP HTTP-version */
export function requestLine(section: Section, start: number): number {
  const word = matchWord(start);
  const methodEnd = word === null ? skip(ByteClass.Token, start) : start + word.length;
  if (methodEnd === start || byteAt(methodEnd) !== Byte.SPACE) {
    return stop(methodEnd, 'invalid-method', ByteClass.Token);
  }

  // Only the target's bytes are checked here. Its form waits for the version, which may not be ours.
  const target = methodEnd + 1;
  const targetEnd = skip(ByteClass.Target, skipAscii(EachByte.PastSpace, target));
  const room = section.settings.maxTargetBytes - (targetEnd - target);
  if (room < 0) return stop(targetEnd + room, 'target-too-long');
  if (targetEnd === target || byteAt(targetEnd) !== Byte.SPACE) {
    return stop(targetEnd, 'invalid-target', ByteClass.Target, room);
  }

  const end = version(section, targetEnd + 1);
  const next = end < 0 ? end : lineEnd(section, end, 'invalid-version', ByteClass.None);
  if (next < 0) return next;
  mark(Line.Start, word === null ? start : ~word.id, methodEnd, target, targetEnd);
  section.lastLine = Line.Start;
  return next;
}

/** status-line = HTTP-version SP 3DIGIT SP [ reason-phrase ]. Some servers omit the last SP too. */
export function statusLine(section: Section, start: number): number {
  let at = version(section, start);
  if (at < 0) return at;
  if (byteAt(at) !== Byte.SPACE) return stop(at, 'invalid-version');

  let status = 0;
  for (at++; status < 100; at++) {
    status = 10 * status + (byteAt(at) - Byte.ZERO);
    if (!isDigit(byteAt(at)) || status === 0) return stop(at, 'invalid-status');
  }
  if (byteAt(at) === Byte.SPACE) at++;
  else if (!isLineBreak(byteAt(at))) return stop(at, 'invalid-status');

  const end = skip(ByteClass.Value, at);
  const next = lineEnd(section, end, 'invalid-reason', ByteClass.Value);
  if (next < 0) return next;
  mark(Line.Start, start, start, at, end);
  section.status = status;
  section.lastLine = Line.Start;
  return next;
}

/** "HTTP" and "/1." as `wordAt` reads them. */
const enum VersionWord {
  Name = 0x50545448,
  Major = 0x2e312f,
  MajorMask = 0xffffff,
}

/** HTTP-version = "HTTP/1." DIGIT */
function version(section: Section, start: number): number {
  const inName = wordAt(start) ^ VersionWord.Name;
  if (inName !== 0) return stop(start + firstSet(inName), 'invalid-version');
  const inMajor = (wordAt(start + 4) & VersionWord.MajorMask) ^ VersionWord.Major;
  if (inMajor !== 0) return stop(start + 4 + firstSet(inMajor), 'invalid-version');
  const minor = byteAt(start + 7);
  if (!isDigit(minor)) return stop(start + 7, 'invalid-version');
  if (minor === Byte.ZERO) section.version = '1.0';
  return start + 8;
}

/** field-line = field-name ":" OWS field-value OWS */
function fieldLine(section: Section, start: number): number {
  if (isBlank(byteAt(start))) return foldedLine(section, start);
  if (section.lineCount >= section.settings.maxHeaderCount) return stop(start, 'too-many-headers');

  const word = matchWord(start);
  const nameEnd = word === null ? skip(ByteClass.Token, start) : start + word.length;
  let field = word === null ? identifyName(start, nameEnd) : word.field;
  if (field !== Field.Other) {
    // RFC 9110 §6.5.1
    if (section.isTrailer && isFramingField(field)) {
      return stop(nameEnd, 'forbidden-trailer', ByteClass.Token);
    }
    if (!actsOn(section, field)) field = Field.Other;
  }

  let kind: Field | Line = field;
  let colon = nameEnd;
  if (nameEnd === start || byteAt(colon) !== Byte.COLON) {
    colon = missingColon(section, field, nameEnd);
    if (colon < 0) return colon;
    if (nameEnd === start || byteAt(colon) !== Byte.COLON) kind = Line.Dropped;
  }

  const name = word === null ? start : ~word.id;
  const next = value(section, kind, name, nameEnd, kind === Line.Dropped ? colon : colon + 1);
  if (next >= 0) section.lineCount++;
  return next;
}

/** Which control field a name is, in any case. */
function identifyName(start: number, end: number): Field {
  const field = fieldOfLength(end - start);
  const name = FIELD_NAMES[field];
  for (let index = 0; index < name.length; index++) {
    if (((byteAt(start + index) ^ name.charCodeAt(index)) & ~Byte.CASE_BIT) !== 0)
      return Field.Other;
  }
  return field;
}

function actsOn(section: Section, field: Field): boolean {
  if (isFramingField(field))
    return !opensTunnel(section.status, section.side?.answeredMethod ?? '');
  return !section.isTrailer && (section.settings.forRequests || field === Field.Connection);
}

/** No colon follows the name. Returns where a later one stands, or where to drop the line from. */
function missingColon(section: Section, field: Field, nameEnd: number): number {
  const maySpace = section.allows(Switch.SpaceBeforeColon) && !isFramingField(field);
  const mayDrop = section.allows(Switch.InvalidHeaderLines) && !isFramingField(field);
  const at = maySpace || mayDrop ? skip(ByteClass.Blank, nameEnd) : nameEnd;
  const isSpaced = at > nameEnd && byteAt(at) === Byte.COLON;
  if (isSpaced ? maySpace : mayDrop && at < window.length) return at;
  return stop(at, 'invalid-header-name', at > nameEnd ? ByteClass.Blank : ByteClass.Token);
}

/** obs-fold = OWS CRLF RWS. With no field to continue, it is an invalid line (RFC 9112 §2.2). */
function foldedLine(section: Section, start: number): number {
  const { lastLine } = section;
  if (lastLine === Line.Start || lastLine === Line.Dropped) {
    if (!section.allows(Switch.InvalidHeaderLines)) return stop(start, 'invalid-header-name');
    return value(section, Line.Dropped, start, start, start);
  }
  if (!section.allows(Switch.ObsFold) || isFramingField(lastLine)) return stop(start, 'obs-fold');
  return value(section, Line.Folded, start, start, start);
}

/** OWS field-value OWS CRLF */
function value(
  section: Section,
  kind: Field | Line,
  name: number,
  nameEnd: number,
  from: number,
): number {
  const owner = kind === Line.Folded ? section.lastLine : kind;
  // Host and Content-Length have narrower classes, so that a hopeless byte fails at once.
  let run = ByteClass.Value;
  let end = from;
  if (owner === Field.ContentLength) run = ByteClass.LengthValue;
  else if (owner === Field.Host && !section.allows(Switch.AnyHost)) run = ByteClass.HostValue;
  else {
    if (owner === Line.Dropped || section.allows(Switch.ControlsInValues)) run = ByteClass.Line;
    end = skipAscii(EachByte.Space, from);
  }
  end = skip(run, end);
  const next = lineEnd(section, end, 'invalid-header-value', run);
  if (next < 0) return next;

  const start = skip(ByteClass.Blank, from);
  while (end > start && isBlank(byteAt(end - 1))) end--;
  mark(kind, name, nameEnd, start, end);
  section.lastLine = owner;
  return next;
}
