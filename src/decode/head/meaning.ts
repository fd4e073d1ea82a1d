// Checks the meaning of each line as soon as the grammar has read it, and notes that in the section.
import { Switch } from '../../message/allow.js';
import { Byte, ByteClass, isDigit } from '../../syntax/bytes.js';
import { FIELD_NAMES, Field, parseCoding } from '../../syntax/control-fields.js';
import { isHostValue } from '../../syntax/host.js';
import { splitOutsideQuotes } from '../../syntax/list.js';
import { splitTarget } from '../../syntax/target.js';
import type { Objection } from '../fault.js';
import { Common, CommonKind, matchCommon } from './common-words.js';
import { lineFault } from './faults.js';
import type { HeldText } from './held-text.js';
import { skip } from './runs.js';
import { allows, FieldIndex, type Section, Seen } from './section.js';
import { Mark, theWindow } from './window.js';

/** RFC 9112 §3.2 */
export function checkTarget(section: Section): void {
  const window = theWindow();
  const { start, targetStart, targetEnd } = window;
  const text = window.text(start, targetEnd);
  const method = text.slice(0, targetStart - 1 - start);
  const parts = splitTarget(method, text.slice(targetStart - start), window.pathEnd - targetStart);
  if (typeof parts !== 'string') section.parts = parts;
  else if (!allows(section, Switch.AnyTarget)) {
    const objection = ['invalid-target', parts, 'set allow.anyTarget to admit it'] as const;
    throw lineFault(section, 'target', targetStart, targetEnd, objection);
  }
}

/** Notes the field at `mark`, which the codec acts on. `isCheckedHost` spares a Host its check. */
export function noteField(
  section: Section,
  field: Field,
  mark: number,
  isCheckedHost: boolean,
): void {
  const { marks } = theWindow();
  const start = marks[mark + Mark.ValueStart];
  const end = marks[mark + Mark.ValueEnd];
  // Each field has four marks and two strings, so this is the index of the value in `headers.raw`.
  const index = ((section.held === null ? mark : mark + section.held.markCount) >> 1) + 1;
  let objection: Objection | null = null;
  if (field === Field.Host) {
    if (section.host !== FieldIndex.Absent) objection = ['repeated-host', 'is a second Host'];
    else if (isCheckedHost !== true) objection = checkHost(section, start, end);
    section.host = index;
    if (start < end) section.seen |= Seen.HostValue;
  } else if (field === Field.Connection) {
    section.connection = section.connection === FieldIndex.Absent ? index : FieldIndex.Repeated;
  } else if (field === Field.Expect) section.seen |= Seen.Expect;
  else {
    const note = field === Field.ContentLength ? noteLengths : noteCodings;
    objection = note(section, start, end) ?? checkOneFraming(section);
  }
  if (objection !== null) throw lineFault(section, FIELD_NAMES[field], start, end, objection);
}

/** Extends the last field's value over a folded line. `unfold` removes the line break later. */
export function noteFold(section: Section, mark: number, start: number, end: number): void {
  if (start === end) return;
  section.seen |= Seen.Fold;
  if (mark > 0) theWindow().marks[mark - Mark.Size + Mark.ValueEnd] = end;
  else {
    // The value began in an earlier scan, so its marks are in the held text.
    const { marks, markCount, toHeld } = section.held as HeldText;
    marks[markCount - Mark.Size + Mark.ValueEnd] = end + toHeld;
  }
  if (section.lastLine !== Field.Host) return;
  // If the Host already has text, the fold puts a blank inside it, and the check must see that blank.
  const first = section.seen & Seen.HostValue ? start - 1 : start;
  const objection = checkHost(section, first, end);
  if (objection !== null) throw lineFault(section, 'folded Host', start, end, objection);
  section.seen |= Seen.HostValue;
}

function checkHost(section: Section, start: number, end: number): Objection | null {
  if (allows(section, Switch.AnyHost) || isHostValue(theWindow().text(start, end))) return null;
  return ['invalid-host', 'is not a host and port', 'send host:port, or set allow.anyHost'];
}

/** Content-Length = 1*DIGIT, perhaps repeated as a list. */
function noteLengths(section: Section, start: number, end: number): Objection | null {
  const { bytes } = theWindow();
  for (let first = start; ; ) {
    let at = first;
    let length = 0;
    for (; isDigit(bytes[at]); at++) length = 10 * length + (bytes[at] - Byte.ZERO);
    const comma = at < end ? skip(ByteClass.Blank, at) : end;
    if (at === first || (comma < end && bytes[comma] !== Byte.COMMA)) {
      return ['invalid-content-length', 'is not a number'];
    }
    const objection = noteLength(section, length);
    if (objection !== null || comma === end) return objection;
    first = skip(ByteClass.Blank, comma + 1);
  }
}

/** RFC 9112 §6.3: a repeated length can be read only if every one is the same. */
function noteLength(section: Section, length: number): Objection | null {
  const earlier = section.contentLength;
  if (length > Number.MAX_SAFE_INTEGER) {
    return ['body-too-large', `passes the limit of ${Number.MAX_SAFE_INTEGER}`];
  }
  if (earlier !== null && earlier !== length) {
    return ['conflicting-content-length', `contradicts the length ${earlier}`];
  }
  if (earlier !== null && !allows(section, Switch.RepeatedContentLength)) {
    const remedy = 'send it once, or set allow.repeatedContentLength';
    return ['repeated-content-length', 'repeats the length', remedy];
  }
  section.contentLength = length;
  return null;
}

function noteCodings(section: Section, start: number, end: number): Objection | null {
  if (section.version === '1.0') {
    const objection = legacyCoding(section, 'is not allowed in HTTP/1.0');
    if (objection !== null) return objection;
  }
  section.codings ??= [];
  // The usual value is matched in the window, since making a string costs as much as several lines.
  const isChunked = matchCommon(CommonKind.Value, start)?.id === Common.Chunked;
  if (isChunked) return noteCoding(section, section.codings, 'chunked');
  let objection: Objection | null = null;
  for (const member of splitOutsideQuotes(theWindow().text(start, end), Byte.COMMA)) {
    // Proxies disagree on "chunked,", so only a response may have empty members.
    if (member === '' && !section.settings.forRequests) continue;
    objection ??= noteCoding(section, section.codings, parseCoding(member));
  }
  return objection;
}

/** RFC 9112 §6.1: chunked is applied once at most, and in a request last. */
function noteCoding(section: Section, codings: string[], coding: string | null): Objection | null {
  const code = 'invalid-transfer-encoding';
  const followsChunked = codings.at(-1) === 'chunked';
  if (coding === null) return [code, 'is not a list of codings'];
  if (section.settings.forRequests) {
    if (followsChunked) return [code, 'goes on after chunked'];
  } else if (coding === 'identity' || (coding === 'chunked' && followsChunked)) {
    return legacyCoding(section, coding === 'identity' ? 'names identity' : 'repeats chunked');
  } else if (coding === 'chunked' && codings.includes(coding))
    return [code, 'applies chunked twice'];
  codings.push(coding);
  return null;
}

function legacyCoding(section: Section, problem: string): Objection | null {
  section.seen |= Seen.AmbiguousFraming;
  if (allows(section, Switch.LegacyTransferEncoding)) return null;
  const remedy = section.settings.forRequests ? undefined : 'set allow.legacyTransferEncoding';
  return ['invalid-transfer-encoding', problem, remedy];
}

/** RFC 9112 §6.3: a message with both framings is how requests are smuggled. */
function checkOneFraming(section: Section): Objection | null {
  const { contentLength, codings, settings } = section;
  if (contentLength === null || !codings?.length) return null;
  section.seen |= Seen.AmbiguousFraming;
  if (allows(section, Switch.ChunkedWithLength)) return null;
  const mayBeAllowed = !settings.forRequests && codings.at(-1) === 'chunked';
  const remedy = `send Content-Length or Transfer-Encoding${mayBeAllowed ? ', or set allow.chunkedWithLength' : ''}`;
  return ['conflicting-framing', 'frames the message a second way', remedy];
}
