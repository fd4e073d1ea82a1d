// Each step takes the window position of its next byte and returns the position after its last.
import { Byte, ByteClass, isDigit } from '../syntax/bytes.js';
import { overLimit } from './fault.js';
import { Line, type Section, Step } from './section.js';
import { methodFault, statusFault, targetFault, versionFault } from './syntax-faults.js';
import { byteAt, skip } from './window.js';

const VERSION_PREFIX = 'HTTP/1.';

const enum StatusLine {
  CodeStart = 9,
  CodeEnd = 12,
}

/**
 * request-line = method SP request-target SP HTTP-version
 * status-line  = HTTP-version SP status-code SP [ reason-phrase ]
 */
export function scanStartLine(section: Section, start: number, end: number): number {
  let at = start;
  if (section.step === Step.MessageStart) beginMessage(section, at);
  if (section.step === Step.Method) at = scanMethod(section, at, end);
  if (section.step === Step.Target) at = scanTarget(section, at, end);
  if (section.step === Step.Version) at = scanVersion(section, at, end);
  if (section.step === Step.Status) at = scanStatus(section, at, end);
  if (section.step === Step.Reason) at = scanReason(section, at, end);
  return at;
}

/** RFC 9112 §2.2: empty lines before a message are ignored. */
function beginMessage(section: Section, at: number): void {
  const byte = byteAt(at);
  if (byte === Byte.CR || byte === Byte.LF) {
    section.kind = Line.Leading;
    section.step = Step.LineEnd;
  } else {
    section.kind = Line.Start;
    section.step = section.settings.forRequests ? Step.Method : Step.Version;
  }
}

/** method = token */
function scanMethod(section: Section, start: number, end: number): number {
  const at = skip(ByteClass.Token, start);
  if (at === end) return at;
  if (byteAt(at) !== Byte.SPACE || at === section.lineStart) throw methodFault(section, at);
  section.nameEnd = at - section.lineStart;
  section.step = Step.Target;
  return at + 1;
}

/** Only its bytes are checked here; `splitTarget` judges its form. */
function scanTarget(section: Section, start: number, end: number): number {
  const at = skip(ByteClass.Target, start);
  const first = section.lineStart + section.nameEnd + 1;
  const limit = section.settings.maxTargetBytes;
  if (at - first > limit) {
    const offset = section.offsetOf(first + limit);
    throw overLimit('target-too-long', offset, 'the size of the target', 'maxTargetBytes', limit);
  }
  if (at === end) return at;
  if (byteAt(at) !== Byte.SPACE || at === first) throw targetFault(section, at);
  section.valueStart = at + 1 - section.lineStart;
  section.step = Step.Version;
  return at + 1;
}

/** HTTP-version = "HTTP/" DIGIT "." DIGIT. It starts at `valueStart`: 0 in a status line. */
function scanVersion(section: Section, start: number, end: number): number {
  const first = section.lineStart + section.valueStart;
  const minor = first + VERSION_PREFIX.length;
  let at = start;
  while (at < minor && byteAt(at) === VERSION_PREFIX.charCodeAt(at - first)) at++;
  if (at === end) return at;
  if (at < minor || !isDigit(byteAt(at))) throw versionFault(section, at);
  section.version = byteAt(at) === Byte.ZERO ? '1.0' : '1.1';
  section.step = section.settings.forRequests ? Step.LineEnd : Step.Status;
  return at + 1;
}

/** SP 3DIGIT, then the space before the reason, which some servers leave out with the reason. */
function scanStatus(section: Section, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    const column = at - section.lineStart;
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
      section.valueStart = reasonStart - section.lineStart;
      section.step = Step.Reason;
      return reasonStart;
    }
  }
  return end;
}

/** reason-phrase = 1*( HTAB / SP / VCHAR / obs-text ) */
function scanReason(section: Section, start: number, end: number): number {
  const at = skip(ByteClass.Value, start);
  if (at < end) section.step = Step.LineEnd;
  return at;
}
