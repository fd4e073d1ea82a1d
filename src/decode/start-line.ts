// Each step takes the window position of its next byte and returns the position after its last.
import { Byte, ByteClass, isDigit } from '../syntax/bytes.js';
import { quote } from '../syntax/quote.js';
import { splitTarget } from '../syntax/target.js';
import { matchMethod } from './common-words.js';
import { type Fault, overLimit } from './fault.js';
import { scanLineEnd } from './line-end.js';
import { Line, type Section, Step } from './section.js';
import { methodFault, statusFault, targetFault, versionFault } from './syntax-faults.js';
import { byteAt, isCrlf, skip, skipVisible, wordAt } from './window.js';

const VERSION_PREFIX = 'HTTP/1.';

/** "HTTP/1.1" as `wordAt` reads it. */
const enum Http11 {
  Name = 0x50545448,
  Number = 0x312e312f,
  Size = 8,
}

const enum StatusLine {
  CodeStart = 9,
  CodeEnd = 12,
}

/**
 * One empty line, which RFC 9112 §2.2 says to ignore, or the start line.
 *
 *     request-line = method SP request-target SP HTTP-version
 *     status-line  = HTTP-version SP status-code SP [ reason-phrase ]
 */
export function scanStartLine(section: Section, start: number, end: number): number {
  let at = start;
  if (section.step === Step.MessageStart && section.settings.forRequests) {
    at = scanPlainRequestLine(section, at);
    if (at > start) return at;
  }
  if (section.step === Step.MessageStart) beginMessage(section, at);
  if (section.step === Step.Method) at = scanMethod(section, at, end);
  if (section.step === Step.Target) at = scanTarget(section, at, end);
  if (section.step === Step.Version) at = scanVersion(section, at, end);
  if (section.step === Step.Status) at = scanStatus(section, at, end);
  if (section.step === Step.Reason) at = scanReason(section, at, end);
  if (section.step === Step.StartLineEnd) at = endStartLine(section, at, end);
  return at;
}

/** A common method, a path and HTTP/1.1, in one go. It refuses nothing, and moves only if it can. */
function scanPlainRequestLine(section: Section, start: number): number {
  const method = matchMethod(start);
  if (method === null) return start;
  const target = start + method.size;
  const space = skipVisible(target);
  const isPlain =
    byteAt(target) === Byte.SLASH &&
    byteAt(space) === Byte.SPACE &&
    isHttp11(space + 1) &&
    isCrlf(space + 1 + Http11.Size);
  if (!isPlain || space - target > section.settings.maxTargetBytes) return start;
  section.shift = 0 - start;
  section.kind = Line.Start;
  section.method = method.text;
  section.targetStart = method.size;
  section.targetEnd = space - start;
  section.step = Step.LineStart;
  return space + 1 + Http11.Size + 2;
}

function isHttp11(at: number): boolean {
  return wordAt(at) === Http11.Name && wordAt(at + 4) === Http11.Number;
}

function beginMessage(section: Section, at: number): void {
  const byte = byteAt(at);
  const isEmpty = byte === Byte.CR || byte === Byte.LF;
  section.shift = 0 - at;
  section.kind = isEmpty ? Line.Leading : Line.Start;
  if (isEmpty) section.step = Step.StartLineEnd;
  else section.step = section.settings.forRequests ? Step.Method : Step.Version;
}

/** method = token */
function scanMethod(section: Section, start: number, end: number): number {
  const at = skip(ByteClass.Token, start);
  if (at === end) return at;
  if (byteAt(at) !== Byte.SPACE || at + section.shift === 0) throw methodFault(section, at);
  section.method = section.lineText(at);
  section.targetStart = at + 1 + section.shift;
  section.step = Step.Target;
  return at + 1;
}

/** Only its bytes are checked here. Its form waits for the version, which may not be ours. */
function scanTarget(section: Section, start: number, end: number): number {
  const at = skip(ByteClass.Target, skipVisible(start));
  const length = at + section.shift - section.targetStart;
  if (length > section.settings.maxTargetBytes) throw targetTooLong(section);
  if (at === end) return at;
  if (byteAt(at) !== Byte.SPACE || length === 0) throw targetFault(section, at);
  section.targetEnd = at + section.shift;
  section.valueStart = section.targetEnd + 1;
  section.step = Step.Version;
  return at + 1;
}

function targetTooLong({ settings, input, targetStart, shift }: Section): Fault {
  const limit = settings.maxTargetBytes;
  const offset = input.offsetInWindow(targetStart - shift + limit);
  return overLimit('target-too-long', offset, 'the size of the target', 'maxTargetBytes', limit);
}

/** HTTP-version = "HTTP/" DIGIT "." DIGIT. It starts at `valueStart`: 0 in a status line. */
function scanVersion(section: Section, start: number, end: number): number {
  const first = section.valueStart - section.shift;
  if (start !== first || !isHttp11(start)) {
    let at = start;
    const minor = first + VERSION_PREFIX.length;
    while (at < minor && byteAt(at) === VERSION_PREFIX.charCodeAt(at - first)) at++;
    if (at === end) return at;
    if (at < minor || !isDigit(byteAt(at))) throw versionFault(section, at);
    if (byteAt(at) === Byte.ZERO) section.version = '1.0';
  }
  section.step = section.settings.forRequests ? Step.StartLineEnd : Step.Status;
  return first + Http11.Size;
}

/** SP 3DIGIT, then the space before the reason, which some servers leave out with the reason. */
function scanStatus(section: Section, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    const column = at + section.shift;
    if (column < StatusLine.CodeStart) {
      if (byte !== Byte.SPACE) throw versionFault(section, at);
    } else if (column < StatusLine.CodeEnd) {
      section.status = section.status * 10 + (byte - Byte.ZERO);
      if (!isDigit(byte) || section.status === 0) throw statusFault(section, at);
    } else {
      if (byte !== Byte.SPACE && byte !== Byte.CR && byte !== Byte.LF) {
        throw statusFault(section, at);
      }
      const reasonStart = byte === Byte.SPACE ? at + 1 : at;
      section.targetStart = reasonStart + section.shift;
      section.step = Step.Reason;
      return reasonStart;
    }
  }
  return end;
}

/** reason-phrase = 1*( HTAB / SP / VCHAR / obs-text ) */
function scanReason(section: Section, start: number, end: number): number {
  const at = skip(ByteClass.Value, start);
  section.targetEnd = at + section.shift;
  if (at < end) section.step = Step.StartLineEnd;
  return at;
}

function endStartLine(section: Section, start: number, end: number): number {
  const next = scanLineEnd(section, start, end);
  if (next < 0) return end;
  if (section.kind === Line.Leading) section.step = Step.MessageStart;
  else {
    if (section.settings.forRequests) checkTargetForm(section, next - 1);
    section.step = Step.LineStart;
  }
  return next;
}

function checkTargetForm(section: Section, at: number): void {
  const { method, targetStart } = section;
  if (section.byte(targetStart) === Byte.SLASH && method !== 'CONNECT') return;
  const target = section.text(targetStart, section.targetEnd);
  const parts = splitTarget(method, target);
  if (typeof parts === 'string') {
    const cause = `target ${quote(target)} ${parts}, in the line that ends`;
    throw section.fault('invalid-target', at, cause);
  }
}
