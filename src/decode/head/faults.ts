// Words for what is wrong in a head or among trailers. But for the name of another protocol, they
// draw only on the byte at fault and those before it, and so do not depend on how the input was cut.
import { Switch } from '../../message/allow.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { toByteString } from '../../syntax/byte-string.js';
import { Byte, ByteClass, skipIn } from '../../syntax/bytes.js';
import { identifyField, isFramingField } from '../../syntax/control-fields.js';
import { quote } from '../../syntax/quote.js';
import { Fault, type Objection, overLimit } from '../fault.js';
import { allows, Line, roomIn, type Section } from './section.js';
import { theWindow } from './window.js';

const LOOK_AHEAD = 4096;

export function sizeFault(section: Section): Fault {
  const { side, settings, input } = section;
  const option = side ? 'maxHeadBytes' : 'maxTrailerBytes';
  const code = side ? 'head-too-large' : 'trailers-too-large';
  return new Fault(input.offset + roomIn(section), overLimit(code, option, settings[option]));
}

/** The scan runs ahead of the size limit. The earlier fault wins, as it would byte by byte. */
function faultAt(section: Section, at: number, objection: Objection): Fault {
  const fault = new Fault(section.input.offsetOf(theWindow().shift + at), objection);
  const overSize = sizeFault(section);
  return fault.offset < overSize.offset ? fault : overSize;
}

/** A fault in what a line means is raised by its LF. Its value lies from `start` to `end`. */
export function lineFault(
  section: Section,
  name: string,
  start: number,
  end: number,
  objection: Objection,
): Fault {
  const [code, problem, remedy] = objection;
  const cause = `${name} ${quote(theWindow().text(start, end))} ${problem}, in the line that ends`;
  return faultAt(section, theWindow().bytes.indexOf(Byte.LF, end), [code, cause, remedy]);
}

/** A fault in what a whole head means is raised by its last byte. */
export function headFault(section: Section, ...[code, cause, remedy]: Objection): Fault {
  return new Fault(section.input.offset - 1, [code, `${cause}, in the head that ends`, remedy]);
}

/** For the byte that stopped a rule of the grammar. The byte may tell a more exact code. */
export function syntaxFault(section: Section, at: number, code: ParseErrorCode): Fault {
  const line = theWindow().text(theWindow().end, at + 1);
  const describe = section.lastLine === Line.None ? describeStartLine : describeFieldLine;
  return faultAt(section, at, describe(section, code, line));
}

function describeStartLine(section: Section, code: ParseErrorCode, line: string): Objection {
  const { forRequests, maxTargetBytes } = section.settings;
  const got = quote(line.slice(-1));
  const [, target, rest] = line.slice(0, -1).split(' ');
  const version = forRequests ? rest + line.slice(-1) : line;
  if (/^[\x15\x16]/.test(line)) {
    const remedy = 'use TLS on both ends, or on neither';
    return ['tls-handshake', 'a TLS record stands in place of HTTP', remedy];
  }
  if (/^[\xef\xfe\xff]/.test(line)) {
    const cause = `the message starts with ${got}, as a byte-order mark does`;
    return ['byte-order-mark', cause, 'save it as UTF-8, without the mark'];
  }
  const other = describeOther(section, code, line);
  if (other !== null) return other;
  const loose = (isRemedy: boolean): string | undefined =>
    isRemedy && !allows(section, Switch.LooseStatusLine) ? 'set allow.looseStatusLine' : undefined;
  switch (code) {
    case 'invalid-method':
      return [code, `method ${quote(line)} is not a token followed by a space`];
    case 'target-too-long':
      return overLimit(code, 'maxTargetBytes', maxTargetBytes);
    case 'invalid-target':
      if (target === '') return [code, `expected a target, got ${got}`];
      if (/[\r\n]/.test(line)) {
        return [
          'invalid-version',
          'the request line has no version, as in HTTP/0.9',
          'send HTTP/1.1',
        ];
      }
      return [code, `target ${quote(target)} is followed by ${got}`, 'percent-encode it'];
    case 'invalid-version': {
      if (/^HTTP\/\d$/.test(version)) {
        const isPreface = line === 'PRI * HTTP/2';
        const cause = `the peer speaks ${version.replace('0', '0.9')}`;
        return [isPreface ? 'http2-preface' : 'unsupported-version', cause, 'send HTTP/1.1'];
      }
      const cause = `expected a version such as "HTTP/1.1", got ${quote(version)}`;
      if (/^[^h ]$/.test(line)) return [code, cause, 'a bare body, as in HTTP/0.9, is not read'];
      if (!forRequests || /^h/i.test(version))
        return [code, cause, loose(/^.{8}\t/.test(line) && !forRequests)];
      return [code, cause, 'a space in a target is written %20'];
    }
    case 'invalid-status':
      return [
        code,
        `expected a status from 100 to 999, got ${quote(line.slice(9))}`,
        loose(/[ \t](\d{3})?[ \t]$/.test(line)),
      ];
    case 'invalid-reason':
      return [code, `the status line has ${got} in its reason`, loose(true)];
    default:
      return describeLineEnd(section, code, line, `the ${forRequests ? 'request' : 'status'} line`);
  }
}

/** What was sent in place of the message. Its first letter may be at fault, so this looks further. */
function describeOther(section: Section, code: ParseErrorCode, line: string): Objection | null {
  const { end, length } = theWindow();
  const { forRequests } = section.settings;
  if (/^.?\0$/s.test(line))
    return [code, 'the message starts with a NUL, as UTF-16 does', 'save it as UTF-8'];
  if (forRequests && line === 'HTTP/') return [code, 'a response stands in place of a request'];
  if (code !== 'invalid-version' && code !== 'invalid-method') return null;
  const ahead = theWindow().text(end, Math.min(length, end + line.length + LOOK_AHEAD));
  const name = /^(?:\S+ \S+ )?(RTSP|SIP|ICE|SSH)[/-]\d/.exec(ahead)?.[1];
  if (name !== undefined) return [code, `the peer speaks ${name}, not HTTP`];
  if (forRequests)
    return /^ICY \d+ /.test(line) ? [code, 'a response stands in place of a request'] : null;
  if (/^[A-Z-]+ \S+ HTTP\//.test(ahead)) return [code, 'a request stands in place of a response'];
  const cause = 'the status line starts with "I", as ICY does';
  return line === 'I' ? [code, cause, 'set allow.looseStatusLine to read ICY'] : null;
}

function describeFieldLine(section: Section, code: ParseErrorCode, line: string): Objection {
  const { side, settings, lastLine } = section;
  const noun = side ? 'header' : 'trailer';
  const name = nameIn(code === 'obs-fold' ? lastFieldLine(section) : line);
  const subject = name === '' ? `a ${noun} line` : `${noun} ${quote(name)}`;
  switch (code) {
    case 'too-many-headers':
      return overLimit(code, 'maxHeaderCount', settings.maxHeaderCount);
    case 'forbidden-trailer':
      return [code, `${subject} is a framing field`];
    case 'obs-fold': {
      const option = isFramingField(lastLine) ? '' : ', or set allow.obsFold';
      return [code, `${subject} is folded onto another line`, `send it on one line${option}`];
    }
    case 'invalid-header-name': {
      const rest = quote(line.slice(name.length));
      const cause = `${subject} has ${rest} in place of a ${name === '' ? 'name' : 'colon'}`;
      if (settings.forRequests || isFramingField(identifyField(name))) return [code, cause];
      if (name !== '' && /[ \t:]$/.test(line)) {
        return [code, cause, 'allow.spaceBeforeColon admits blanks before a colon'];
      }
      return side ? [code, cause, 'set allow.invalidHeaderLines to drop the line'] : [code, cause];
    }
    case 'invalid-header-value': {
      const { run } = theWindow();
      const cause = `${subject} has ${quote(line.slice(-1))}`;
      if (run === ByteClass.LengthValue) return ['invalid-content-length', cause, 'send digits'];
      if (run !== ByteClass.HostValue) {
        return [
          code,
          cause,
          `remove it${/\0/.test(line) ? '' : ', or set allow.controlsInValues'}`,
        ];
      }
      const isValue = skipIn(ByteClass.Value, line, 0) === line.length;
      return ['invalid-host', cause, `send host:port${isValue ? ', or set allow.anyHost' : ''}`];
    }
    default:
      return describeLineEnd(section, code, line, subject);
  }
}

function describeLineEnd(
  { side }: Section,
  code: ParseErrorCode,
  line: string,
  name: string,
): Objection {
  const subject = /^[\r\n]/.test(line) ? 'an empty line' : name;
  if (code === 'bare-cr') return [code, `${subject} has a CR without an LF after it`];
  const remedy = `send CRLF${side ? ', or set allow.bareLf' : ''}`;
  return [code, `${subject} ends in LF without CR`, remedy];
}

const nameIn = (line: string): string => line.slice(0, skipIn(ByteClass.Token, line, 0));

function lastFieldLine({ held }: Section): string {
  const { start, end } = theWindow();
  const earlier = held === null ? '' : toByteString(held.bytes, 0, held.lineStart);
  const lines = (earlier + theWindow().text(start, end)).split('\n');
  return lines.filter((line) => /^\S/.test(line)).pop() as string;
}
