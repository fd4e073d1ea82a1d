// What a whole line of a control field means. Each rule returns its objection, if it has one.
import { Switch } from '../../message/allow.js';
import { Byte } from '../../syntax/bytes.js';
import {
  FIELD_NAMES,
  Field,
  parseCoding,
  parseLength,
  splitTokens,
} from '../../syntax/control-fields.js';
import { isHostValue } from '../../syntax/host.js';
import { splitOutsideQuotes } from '../../syntax/list.js';
import { splitTarget } from '../../syntax/target.js';
import type { Objection } from '../fault.js';
import { meaningFault } from './faults.js';
import { allows, Place, type Section, Seen } from './section.js';
import { Mark, theWindow } from './window.js';

/** RFC 9112 §3.2. `at` is the LF of the request line. */
export function checkTarget(section: Section, at: number): void {
  const window = theWindow();
  const { start, targetStart, targetEnd } = window;
  const target = window.text(targetStart, targetEnd);
  section.seen |= Seen.OtherForm;
  const parts = splitTarget(window.text(start, targetStart - 1), target);
  if (typeof parts === 'string')
    throw meaningFault(section, at, 'target', target, ['invalid-target', parts]);
}

/** For the field at `mark`. */
export const noteField = (section: Section, field: Field, mark: number, isPlain: boolean): void => {
  const { marks } = theWindow();
  const start = marks[mark + Mark.ValueStart];
  const end = marks[mark + Mark.ValueEnd];
  const index = (mark >> 1) + 1;
  let objection: Objection | null = null;
  if (field === Field.Host) {
    if (section.host !== Place.Nowhere) objection = ['repeated-host', 'is a second Host'];
    else if (isPlain !== true) objection = checkHost(section, start, end);
    section.host = index;
    if (start < end) section.seen |= Seen.HostValue;
  } else if (field === Field.Connection) {
    section.connection = section.connection === Place.Nowhere ? index : Place.Several;
  } else if (field === Field.Expect) section.seen |= Seen.Expect;
  else objection = noteFraming(section, field, start, end, isPlain);
  if (objection !== null)
    throw meaningFault(section, end, FIELD_NAMES[field], theWindow().text(start, end), objection);
};

function noteFraming(
  section: Section,
  field: Field,
  start: number,
  end: number,
  isPlain: boolean,
): Objection | null {
  const window = theWindow();
  let objection: Objection | null = null;
  if (field === Field.TransferEncoding) objection = noteCodings(section, start, end);
  else if (isPlain && start < end) {
    let length = 0;
    for (let at = start; at < end; at++) length = 10 * length + (window.bytes[at] - Byte.ZERO);
    objection = noteLength(section, length);
  } else {
    for (const member of splitTokens(window.text(start, end)))
      objection ??= noteLength(section, parseLength(member));
  }
  return objection ?? checkOneFraming(section);
}

/** Takes a folded line into the value before `mark`, line break and all. */
export function noteFold(section: Section, mark: number, start: number, end: number): void {
  const window = theWindow();
  if (start === end) return;
  section.seen |= Seen.Fold;
  if (mark > 0) window.marks[mark - Mark.Size + Mark.ValueEnd] = end;
  if (section.lastLine !== Field.Host) return;
  const objection = checkHost(section, section.seen & Seen.HostValue ? start - 1 : start, end);
  if (objection !== null)
    throw meaningFault(section, end, 'Host', window.text(start, end), objection);
  section.seen |= Seen.HostValue;
}

function checkHost(section: Section, start: number, end: number): Objection | null {
  if (allows(section, Switch.AnyHost) || isHostValue(theWindow().text(start, end))) return null;
  return ['invalid-host', 'is not a host and port', 'send host:port, or set allow.anyHost'];
}

/** RFC 9112 §6.3: a repeated length can be read only if every one is the same. */
function noteLength(section: Section, length: number): Objection | null {
  const earlier = section.contentLength;
  if (length < 0) return ['invalid-content-length', 'is not a number'];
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
  if (section.version === '1.0') return ['invalid-transfer-encoding', 'is not allowed in HTTP/1.0'];
  section.codings ??= [];
  if (end - start === 'chunked'.length && theWindow().spells(start, 'chunked'))
    return noteCoding(section, section.codings, 'chunked');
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
    section.seen |= Seen.Doubt;
    if (allows(section, Switch.LegacyTransferEncoding)) return null;
    const problem = coding === 'identity' ? 'names identity' : 'repeats chunked';
    return [code, problem, 'set allow.legacyTransferEncoding to ignore it'];
  } else if (coding === 'chunked' && codings.includes(coding))
    return [code, 'applies chunked twice'];
  codings.push(coding);
  return null;
}

/** RFC 9112 §6.3: a message with both framings is how requests are smuggled. */
function checkOneFraming(section: Section): Objection | null {
  const { contentLength, codings, settings } = section;
  if (contentLength === null || !codings?.length) return null;
  section.seen |= Seen.Doubt;
  if (allows(section, Switch.ChunkedWithLength)) return null;
  const mayBeAllowed = !settings.forRequests && codings.at(-1) === 'chunked';
  const remedy = `send Content-Length or Transfer-Encoding${mayBeAllowed ? ', or set allow.chunkedWithLength' : ''}`;
  return ['conflicting-framing', 'frames the message a second way', remedy];
}
