// Each step takes the window position of its next byte and returns the position after its last.
import { Byte, ByteClass, isBlank } from '../syntax/bytes.js';
import { Field, isFramingField } from '../syntax/control-fields.js';
import { opensTunnel } from '../syntax/status-rules.js';
import { type Fault, overLimit } from './fault.js';
import { identifyName } from './field-names.js';
import { checkHost, noteField } from './field-rules.js';
import { scanLineEnd } from './line-end.js';
import { scanPlainLines } from './plain-lines.js';
import { Line, type Section, Step } from './section.js';
import { foldFault, nameFault, trailerFault } from './syntax-faults.js';
import { byteAt, isCrlf, skip, skipPrintable } from './window.js';

/** *( field-line CRLF ) CRLF */
export function scanFieldLines(section: Section, start: number, end: number): number {
  let at = start;
  while (at < end && section.step !== Step.Complete) {
    if (section.step === Step.LineStart) at = beginLine(section, at, end);
    if (section.step === Step.Name) at = scanName(section, at, end);
    if (section.step === Step.BlanksAfterName) at = scanBlanksAfterName(section, at, end);
    if (section.step === Step.Value) at = scanValue(section, at, end);
    if (section.step === Step.LineEnd) at = endLine(section, at, end);
  }
  return at;
}

function beginLine(section: Section, start: number, end: number): number {
  const at = section.isTrailer ? start : scanPlainLines(section, start);
  section.lineStart = at + section.shift;
  if (isCrlf(at)) {
    section.step = Step.Complete;
    return at + 2;
  }
  if (at === end) return at;
  const byte = byteAt(at);
  if (byte === Byte.CR || byte === Byte.LF) {
    section.kind = Line.Last;
    section.step = Step.LineEnd;
  } else if (isBlank(byte)) beginFoldedLine(section, at);
  else if (++section.fieldCount <= section.settings.maxHeaderCount) section.step = Step.Name;
  else throw tooManyFields(section, at);
  return at;
}

function tooManyFields({ isTrailer, input, settings }: Section, at: number): Fault {
  const subject = `the number of ${isTrailer ? 'trailers' : 'headers'}`;
  const offset = input.offsetInWindow(at);
  return overLimit('too-many-headers', offset, subject, 'maxHeaderCount', settings.maxHeaderCount);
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
  beginValue(section, at);
}

/** field-name ":" */
function scanName(section: Section, start: number, end: number): number {
  const at = skip(ByteClass.Token, start);
  if (at === end) return at;
  section.nameEnd = at + section.shift;
  section.kind = identify(section, at);
  if (byteAt(at) === Byte.COLON && section.nameEnd > section.lineStart) {
    return beginValue(section, at + 1);
  }
  const mayGoOn = !isFramingField(section.kind);
  const mayBeGap = section.settings.allow.spaceBeforeColon || dropsInvalidLines(section);
  if (mayGoOn && mayBeGap && isBlank(byteAt(at))) section.step = Step.BlanksAfterName;
  else if (mayGoOn && dropsInvalidLines(section)) dropLine(section);
  else throw nameFault(section, at);
  return at;
}

/** Which control field the name that ends at `at` is, if it is one that counts here. */
function identify(section: Section, at: number): Field {
  const field = identifyName(section, section.lineStart, section.nameEnd);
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
  if (isColon && section.settings.allow.spaceBeforeColon) return beginValue(section, at + 1);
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

/** Host and Content-Length get narrower classes, so that a hopeless byte fails at once. */
function beginValue(section: Section, at: number): number {
  const { allow } = section.settings;
  if (section.kind !== Line.Folded) section.lastField = section.kind;
  const field = section.lastField;
  if (field === Field.ContentLength) section.valueClass = ByteClass.LengthValue;
  else if (field === Field.Host && !allow.anyHost) section.valueClass = ByteClass.HostValue;
  else section.valueClass = allow.controlsInValues ? ByteClass.Line : ByteClass.Value;
  section.valueStart = at + section.shift;
  section.step = Step.Value;
  return at;
}

/** OWS field-value OWS */
function scanValue(section: Section, start: number, end: number): number {
  const { valueClass } = section;
  const takesPrintable = valueClass === ByteClass.Value || valueClass === ByteClass.Line;
  const at = skip(valueClass, takesPrintable ? skipPrintable(start) : start);
  if (at === end) return at;
  section.valueEnd = at + section.shift;
  section.step = Step.LineEnd;
  return at;
}

function endLine(section: Section, start: number, end: number): number {
  const next = scanLineEnd(section, start, end);
  if (next < 0) return end;
  if (section.kind === Line.Last) section.step = Step.Complete;
  else {
    if (section.kind !== Line.Dropped) markLine(section, next - 1);
    section.step = Step.LineStart;
  }
  return next;
}

function markLine(section: Section, lineFeed: number): void {
  let { valueStart, valueEnd } = section;
  while (valueStart < valueEnd && isBlank(section.byte(valueStart))) valueStart++;
  while (valueEnd > valueStart && isBlank(section.byte(valueEnd - 1))) valueEnd--;
  if (section.kind !== Line.Folded) {
    section.markField(section.lineStart, section.nameEnd, valueStart, valueEnd);
    if (section.kind !== Field.Other) noteField(section, section.kind as Field, lineFeed);
  } else if (valueStart < valueEnd) {
    section.extendLastValue(valueStart, valueEnd);
    if (section.lastField === Field.Host) checkHost(section, lineFeed);
  }
}
