// Each step takes the window position of its next byte and returns the position after its last.
import { Byte, ByteClass, isBlank } from '../syntax/bytes.js';
import {
  FIELD_NAMES,
  Field,
  fieldOfLength,
  identifyField,
  isFramingField,
} from '../syntax/control-fields.js';
import { opensTunnel } from '../syntax/status-rules.js';
import { overLimit } from './fault.js';
import { Mark, marks } from './marks.js';
import { Line, type Section, Step } from './section.js';
import { bareCrFault, foldFault, lineEndFault, nameFault, trailerFault } from './syntax-faults.js';
import { byteAt, skip, skipPrintable, spells } from './window.js';

/** *( field-line CRLF ) CRLF, and the CRLF of whatever line came before. */
export function scanFieldLines(section: Section, start: number, end: number): number {
  let at = start;
  while (at < end && section.step >= Step.LineStart && section.step !== Step.Complete) {
    if (section.step === Step.LineStart) beginLine(section, at);
    if (section.step === Step.Name) at = scanName(section, at, end);
    if (section.step === Step.BlanksAfterName) at = scanBlanksAfterName(section, at, end);
    if (section.step === Step.Value) at = scanValue(section, at, end);
    if (section.step >= Step.LineEnd) at = scanLineEnd(section, at, end);
  }
  return at;
}

function beginLine(section: Section, at: number): void {
  const byte = byteAt(at);
  if (byte === Byte.CR || byte === Byte.LF) {
    section.kind = Line.Last;
    section.step = Step.LineEnd;
  } else if (isBlank(byte)) {
    beginFoldedLine(section, at);
  } else if (++section.fieldCount <= section.settings.maxHeaderCount) {
    section.step = Step.Name;
  } else {
    const subject = `the number of ${section.isTrailer ? 'trailers' : 'headers'}`;
    const limit = section.settings.maxHeaderCount;
    throw overLimit('too-many-headers', section.offsetOf(at), subject, 'maxHeaderCount', limit);
  }
}

/** obs-fold = OWS CRLF RWS. With no field to continue, it is an invalid line (RFC 9112 §2.2). */
function beginFoldedLine(section: Section, at: number): void {
  const { lastField } = section;
  if (lastField === Line.Start || lastField === Line.Dropped) {
    if (!dropsInvalidLines(section)) throw nameFault(section, at);
    dropLine(section);
    return;
  }
  if (!section.settings.allow.obsFold || isFramingField(lastField)) throw foldFault(section, at);
  section.kind = Line.Folded;
  section.valueStart = 0;
  section.step = Step.Value;
}

/** field-name ":" */
function scanName(section: Section, start: number, end: number): number {
  const at = skip(ByteClass.Token, start);
  if (at === end) return at;
  section.nameEnd = at - section.lineStart;
  section.kind =
    fieldOfLength(section.nameEnd) === Field.Other ? Field.Other : identify(section, at);
  if (byteAt(at) === Byte.COLON && section.nameEnd > 0) return beginValue(section, at);

  const mayGoOn = !isFramingField(section.kind);
  const mayBeGap = section.settings.allow.spaceBeforeColon || dropsInvalidLines(section);
  if (mayGoOn && mayBeGap && isBlank(byteAt(at))) section.step = Step.BlanksAfterName;
  else if (mayGoOn && dropsInvalidLines(section)) dropLine(section);
  else throw nameFault(section, at);
  return at;
}

/** Which control field the name that ends at `at` is, if it is one that counts here. */
function identify(section: Section, at: number): Field {
  let field = fieldOfLength(section.nameEnd);
  if (section.lineStart < section.runStart) field = identifyField(section.lineText(at));
  else if (!spells(FIELD_NAMES[field], section.lineStart)) return Field.Other;

  if (!isFramingField(field)) {
    const counts = section.settings.forRequests || field === Field.Connection;
    return counts && !section.isTrailer ? field : Field.Other;
  }
  if (section.isTrailer) throw trailerFault(section, at);
  return opensTunnel(section.status, section.method) ? Field.Other : field;
}

function scanBlanksAfterName(section: Section, start: number, end: number): number {
  let at = start;
  while (isBlank(byteAt(at))) at++;
  if (at === end) return at;
  const isColon = byteAt(at) === Byte.COLON;
  if (isColon && section.settings.allow.spaceBeforeColon) return beginValue(section, at);
  if (isColon || !dropsInvalidLines(section)) throw nameFault(section, at);
  dropLine(section);
  return at;
}

/** Not in trailers: by then the head has already said whether the connection stays. */
function dropsInvalidLines(section: Section): boolean {
  return section.settings.allow.invalidHeaderLines && !section.isTrailer;
}

function dropLine(section: Section): void {
  section.kind = section.lastField = Line.Dropped;
  section.valueClass = ByteClass.Line;
  section.mustClose = true;
  section.step = Step.Value;
}

function beginValue(section: Section, colon: number): number {
  const { kind } = section;
  const { allow } = section.settings;
  if (kind === Field.ContentLength) section.valueClass = ByteClass.LengthValue;
  else if (kind === Field.Host && !allow.anyHost) section.valueClass = ByteClass.HostValue;
  else section.valueClass = allow.controlsInValues ? ByteClass.Line : ByteClass.Value;
  section.lastField = kind;
  section.valueStart = colon + 1 - section.lineStart;
  section.step = Step.Value;
  return colon + 1;
}

/** OWS field-value OWS */
function scanValue(section: Section, start: number, end: number): number {
  const { valueClass } = section;
  const at = skip(valueClass, valueClass < ByteClass.HostValue ? skipPrintable(start) : start);
  if (at < end) section.step = Step.LineEnd;
  return at;
}

/** CRLF, or LF alone in a head where that is allowed. */
function scanLineEnd(section: Section, start: number, end: number): number {
  let at = start;
  if (section.step === Step.LineEnd) {
    section.valueEnd = at - section.lineStart;
    if (byteAt(at) === Byte.CR) at++;
    else if (byteAt(at) !== Byte.LF || !section.settings.allow.bareLf || section.isTrailer) {
      throw lineEndFault(section, at);
    }
    section.step = Step.LineFeed;
  }
  if (at === end) return at;
  if (byteAt(at) !== Byte.LF) throw bareCrFault(section, at);
  finishLine(section, at + 1);
  return at + 1;
}

function finishLine(section: Section, next: number): void {
  const { kind, lineStart, markCount } = section;
  section.lineStart = next;
  if (kind === Line.Last) section.step = Step.Complete;
  else if (kind === Line.Leading) section.step = Step.MessageStart;
  else {
    section.step = Step.LineStart;
    marks[markCount + Mark.Kind] = kind;
    marks[markCount + Mark.Start] = lineStart;
    marks[markCount + Mark.NameEnd] = lineStart + section.nameEnd;
    marks[markCount + Mark.ValueStart] = lineStart + section.valueStart;
    marks[markCount + Mark.ValueEnd] = lineStart + section.valueEnd;
    marks[markCount + Mark.End] = next;
    section.markCount = markCount + Mark.PerLine;
  }
}
