// The syntax of a head, read in the window. A rule takes the position where it starts, and returns
// the position after it, or -1 if the bytes end first. It makes no strings, but marks where they lie.
// A line is counted only once it has ended, so a line that is split across reads can be read again.
//
// Two habits in `decode/` and `connection/` are there for V8. `| 0` says that a position is an integer,
// which V8 cannot know of a call's result. `=== true` on a boolean is one comparison, where a bare
// test of a field or result must allow for every type of value.
import { Switch } from '../../message/allow.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { Byte, ByteClass, isBlank, isDigit } from '../../syntax/bytes.js';
import { Field, isFramingField } from '../../syntax/control-fields.js';
import { opensTunnel } from '../../syntax/status-rules.js';
import { Common, CommonKind, identifyName, matchCommon } from './common-words.js';
import { syntaxFault } from './faults.js';
import { checkTarget, noteField, noteFold } from './meaning.js';
import {
  skip,
  skipDigits,
  skipHost,
  skipLongPrintable,
  skipPlainName,
  skipPlainPath,
  skipRun,
  skipShortPrintable,
} from './runs.js';
import { allows, Line, type Section, Seen, type Side } from './section.js';
import { Mark, Size, Spelt, theWindow } from './window.js';

/**
 * Reads lines from the window's `end`, adding to its marks, and returns whether the section has
 * ended. RFC 9112 §2.2 allows the empty lines before the start line.
 *
 *     head = *CRLF start-line CRLF *( field-line CRLF ) CRLF
 */
export function scanLines(section: Section): boolean {
  const window = theWindow();
  let at = window.end;
  while (section.lastLine === Line.None) {
    window.start = window.end = at;
    if (isLineBreak(window.bytes[at])) at = lineEnd(section, at, 'bare-cr');
    else at = (section.side as Side).startLine(section, at);
    if (at < 0) return false;
  }
  at = fieldLines(section, at);
  if (at >= 0) at = lineEnd(section, at, 'bare-cr');
  if (at >= 0) window.end = at;
  return at >= 0;
}

/** request-line = method SP request-target SP HTTP-version */
export function requestLine(section: Section, start: number): number {
  const window = theWindow();
  const { bytes } = window;
  const word = matchCommon(CommonKind.Method, start);
  const space = word === null ? skip(ByteClass.Token, start) : start + word.size - 1;
  if (space === start || bytes[space] !== Byte.SPACE) {
    return stop(section, space, 'invalid-method', ByteClass.Token);
  }
  window.method = word === null ? -1 : word.id;
  if (window.method === Common.Head) section.seen |= Seen.MethodHead;

  const target = space + 1;
  const limit = section.settings.maxTargetBytes;
  let end = skipPlainPath(target) | 0;
  window.pathEnd = window.queryEnd = end;
  if (bytes[end] !== Byte.SPACE) end = restOfTarget(end) | 0;
  window.targetStart = target;
  window.targetEnd = end;
  if (end - target > limit) return stop(section, target + limit, 'target-too-long');
  if (end === target || bytes[end] !== Byte.SPACE) {
    return stop(section, end, 'invalid-target', ByteClass.Target);
  }

  let next = version(section, end + 1);
  if (next >= 0) next = lineEnd(section, next, 'invalid-version');
  if (next < 0) return next;
  // The target's form is checked last, so that another protocol or version is reported as that. A path
  // is a valid form for every common method.
  if (word === null || bytes[target] !== Byte.SLASH) checkTarget(section);
  section.lastLine = Line.Start;
  return next;
}

/** The rest of the path, and [ "?" query ]. Some clients add a fragment, which is in neither. */
function restOfTarget(start: number): number {
  const window = theWindow();
  let at = skip(ByteClass.Path, start);
  window.pathEnd = at;
  if (window.bytes[at] === Byte.QUESTION_MARK) at = skip(ByteClass.Query, skipPlainPath(at + 1));
  window.queryEnd = at;
  return skip(ByteClass.Target, at);
}

/** status-line = HTTP-version SP 3DIGIT SP [ reason-phrase ]. Some servers omit the last SP too. */
export function statusLine(section: Section, start: number): number {
  const window = theWindow();
  const { bytes } = window;
  const isLoose = allows(section, Switch.LooseStatusLine);
  const isIcy = isLoose && bytes[start] === Byte.UPPER_I;
  const versionEnd = isIcy ? icy(section, start) : version(section, start);
  if (versionEnd < 0) return versionEnd;
  let at = gap(section, versionEnd);
  if (at === versionEnd) return stop(section, at, 'invalid-version');
  if (isLoose) at = skip(ByteClass.Blank, at);
  if (at > versionEnd + 1) section.seen |= Seen.Looseness;

  let status = 0;
  for (; status < 100; at++) {
    const run = isLoose && status === 0 ? ByteClass.Blank : ByteClass.None;
    status = 10 * status + (bytes[at] - Byte.ZERO);
    if (!isDigit(bytes[at]) || status === 0) return stop(section, at, 'invalid-status', run);
  }
  const reason = gap(section, at);
  if (reason === at && !isLineBreak(bytes[at])) return stop(section, at, 'invalid-status');

  at = skip(ByteClass.Value, reason);
  // A loose reason may hold a NUL, so `skip` would run past the end of the window's bytes.
  for (; isLoose && at < window.length && !isLineBreak(bytes[at]); at++)
    section.seen |= Seen.Looseness;
  window.targetStart = reason;
  window.targetEnd = at;
  const next = lineEnd(
    section,
    at,
    'invalid-reason',
    isLoose ? ByteClass.LooseReason : ByteClass.Value,
  );
  if (next < 0) return next;
  section.status = status;
  section.lastLine = Line.Start;
  return next;
}

/** SP, or in a loose status line HTAB. Returns `at` if neither stands there. */
function gap(section: Section, at: number): number {
  const byte = theWindow().bytes[at];
  if (byte !== Byte.TAB || !allows(section, Switch.LooseStatusLine))
    return byte === Byte.SPACE ? at + 1 : at;
  section.seen |= Seen.Looseness;
  return at + 1;
}

/** What SHOUTcast servers say for HTTP/1.0. */
function icy(section: Section, start: number): number {
  section.version = '1.0';
  section.seen |= Seen.Looseness;
  const end = skipText('ICY', start);
  return end === start + 3 ? end : stop(section, end, 'invalid-version');
}

/** HTTP-version = "HTTP/1." DIGIT */
function version(section: Section, start: number): number {
  const { view } = theWindow();
  // If only the last digit differs from "/1.0", the top byte of this is that digit's value.
  const difference = view.getInt32(start + 4, true) ^ Spelt.OneZero;
  const isOurs = view.getInt32(start, true) === Spelt.Http && difference << 8 === 0;
  if (!isOurs || difference >>> 24 > 9)
    return stop(section, skipText('HTTP/1.', start), 'invalid-version');
  if (difference === 0) section.version = '1.0';
  return start + 8;
}

/** The first position whose byte departs from the text. */
function skipText(text: string, start: number): number {
  let at = start;
  while (theWindow().bytes[at] === text.charCodeAt(at - start)) at++;
  return at;
}

/**
 * Reads field lines up to the empty line, and returns where that starts, or -1 if the bytes end first.
 *
 *     *( field-line CRLF )
 *     field-line = field-name ":" OWS field-value OWS
 *
 * This is the hot loop, so it is one function with its state in locals. Each turn reads one line, and
 * sets `next` to the start of the next line, or to -1. For a field line it writes four marks at `mark`; a
 * folded line extends the value before it. Each step first tries the usual case, and calls a slower
 * function only for anything else. `mark` moves on only when a field line has ended, so the marks of an
 * unfinished or dropped line are overwritten.
 */
function fieldLines(section: Section, from: number): number {
  const window = theWindow();
  const { bytes, view, marks } = window;
  let mark = window.markCount | 0;
  let next = from | 0;
  while (next >= 0) {
    const start = next;
    window.end = start;
    // One comparison rules out both the empty line and a folded line.
    if (bytes[start] <= Byte.SPACE) {
      if (isLineBreak(bytes[start])) break;
      if (isBlank(bytes[start])) {
        next = foldedLine(section, start, mark) | 0;
        continue;
      }
    }
    if (section.lineCount >= section.settings.maxHeaderCount) {
      next = stop(section, start, 'too-many-headers');
      break;
    }

    // field-name ":"
    // A common name is matched together with its colon and space. `field` says which of the fields
    // that the codec acts on this is, if any.
    const word = matchCommon(CommonKind.Name, start);
    let colon =
      word === null ? skip(ByteClass.Token, skipPlainName(start)) | 0 : start + word.size - 2;
    let field = word === null ? identifyName(start, colon) | 0 : word.field;
    if (field !== Field.Other) field = actedOn(section, field, colon) | 0;
    marks[mark + Mark.NameStart] = word === null ? start : ~word.id;
    marks[mark + Mark.NameEnd] = colon;
    if (word === null && (bytes[colon] !== Byte.COLON || colon === start)) {
      colon = missingColon(section, field, colon) | 0;
      // Unless a switch admitted blanks before a colon, the bytes have ended or the line is dropped.
      if (colon < 0 || colon === start || bytes[colon] !== Byte.COLON) {
        next = colon < 0 ? colon : droppedLine(section, colon, 1) | 0;
        continue;
      }
    }

    // OWS field-value OWS CRLF
    let value = word === null ? colon + 1 : colon + 2;
    while (bytes[value] <= Byte.SPACE && isBlank(bytes[value])) value++;
    // `plainEnd` is the end of what such a value usually holds. If CRLF follows, with no blank before
    // it, the line is done. Otherwise `restOfValue` reads on by the full rule.
    let plainEnd: number;
    if (field === Field.Host) plainEnd = skipHost(value) | 0;
    else if (field === Field.ContentLength) plainEnd = skipDigits(value) | 0;
    else {
      plainEnd = skipShortPrintable(value) | 0;
      if (plainEnd - value === Size.ShortValue) plainEnd = skipLongPrintable(plainEnd) | 0;
    }
    let end = plainEnd;
    next = end + 2;
    if (view.getUint16(end, true) !== Spelt.Crlf || bytes[end - 1] <= Byte.SPACE) {
      next = restOfValue(section, field, end) | 0;
      if (next < 0) break;
      end = trimEnd(value, next) | 0;
    }

    marks[mark + Mark.ValueStart] = value;
    marks[mark + Mark.ValueEnd] = end;
    if (field !== Field.Other) noteField(section, field, mark, end === plainEnd);
    mark += Mark.Size;
    section.lineCount++;
    section.lastLine = field;
  }
  window.markCount = mark;
  return next;
}

/** Returns `Field.Other` where the codec does not act on the field, as for Host in a response. */
function actedOn(section: Section, field: Field, nameEnd: number): Field {
  const { side, settings } = section;
  if (!isFramingField(field)) {
    const counts = settings.forRequests === true || field === Field.Connection;
    return counts && side !== null ? field : Field.Other;
  }
  // RFC 9110 §6.5.1
  if (side === null) stop(section, nameEnd, 'forbidden-trailer');
  return opensTunnel(section.status, side?.answeredMethod ?? '') ? Field.Other : field;
}

/**
 * Handles a name that is empty or has no colon right after it. If a switch admits the line, this returns
 * the position of a colon after blanks, or else the position from which to drop the line. It returns -1
 * if the bytes end first.
 */
function missingColon(section: Section, field: Field, nameEnd: number): number {
  const { bytes, length } = theWindow();
  const maySpace = allows(section, Switch.SpaceBeforeColon) && !isFramingField(field);
  const mayDrop = allows(section, Switch.InvalidHeaderLines) && !isFramingField(field);
  const at = maySpace || mayDrop ? skip(ByteClass.Blank, nameEnd) : nameEnd;
  const isSpaced = at > nameEnd && bytes[at] === Byte.COLON;
  if (isSpaced ? maySpace : mayDrop && at < length) return at;
  return stop(section, at, 'invalid-header-name', at > nameEnd ? ByteClass.Blank : ByteClass.Token);
}

/**
 * Reads to the end of a value, and returns the position after its CRLF. Host and Content-Length admit
 * fewer bytes than other values, so a byte that can never be valid there fails without waiting for more.
 */
function restOfValue(section: Section, line: Field | Line, start: number): number {
  let run = ByteClass.Value;
  if (line === Field.ContentLength) run = ByteClass.LengthValue;
  else if (line === Field.Host && !allows(section, Switch.AnyHost)) run = ByteClass.HostValue;
  else if (line === Line.Dropped || allows(section, Switch.ControlsInValues)) run = ByteClass.Line;
  return lineEnd(section, skipRun(run, start), 'invalid-header-value', run);
}

/** Where a value ends, without its blanks and line break. */
function trimEnd(start: number, next: number): number {
  const { bytes } = theWindow();
  let end = next;
  while (end > start && (isLineBreak(bytes[end - 1]) || isBlank(bytes[end - 1]))) end--;
  return end;
}

/** obs-fold = OWS CRLF RWS. With no field to continue, it is an invalid line (RFC 9112 §2.2). */
function foldedLine(section: Section, start: number, mark: number): number {
  const { lastLine } = section;
  if (lastLine >= Line.Start) {
    if (allows(section, Switch.InvalidHeaderLines)) return droppedLine(section, start, 0);
    return stop(section, start, 'invalid-header-name');
  }
  const mayFold = allows(section, Switch.ObsFold) && !isFramingField(lastLine);
  if (!mayFold) return stop(section, start, 'obs-fold');
  const value = skip(ByteClass.Blank, start);
  const next = restOfValue(section, lastLine, value);
  if (next >= 0) noteFold(section, mark, value, trimEnd(value, next));
  return next;
}

/** Skips an invalid line. `count` says whether it counts against `maxHeaderCount`. */
function droppedLine(section: Section, start: number, count: 0 | 1): number {
  const next = restOfValue(section, Line.Dropped, start);
  if (next < 0) return next;
  section.seen |= Seen.AmbiguousFraming;
  section.lineCount += count;
  section.lastLine = Line.Dropped;
  return next;
}

const isLineBreak = (byte: number): boolean => byte === Byte.CR || byte === Byte.LF;

/** Expects CRLF at `at`, and raises `code` for another byte. `run` is the class of the bytes before it. */
const lineEnd = (section: Section, at: number, code: ParseErrorCode, run?: ByteClass): number =>
  theWindow().view.getUint16(at, true) === Spelt.Crlf ? at + 2 : noCrlf(section, at, code, run);

function noCrlf(section: Section, at: number, code: ParseErrorCode, run?: ByteClass): number {
  const byte = theWindow().bytes[at];
  if (byte === Byte.CR) return stop(section, at + 1, 'bare-cr');
  if (byte !== Byte.LF) return stop(section, at, code, run);
  return allows(section, Switch.BareLf) ? at + 1 : stop(section, at, 'bare-lf');
}

/**
 * Ends a rule that cannot go on. If there is a byte at `at`, it is wrong, and this throws. Otherwise the
 * bytes have ended, and `run` tells the reader which class of bytes may follow without a new scan.
 */
function stop(section: Section, at: number, code: ParseErrorCode, run = ByteClass.None): -1 {
  const window = theWindow();
  window.run = run;
  if (at < window.length) throw syntaxFault(section, at, code);
  return -1;
}
