// Words for what is wrong in a head or among trailers. Nothing here decides that it is wrong.
import type { ParseErrorCode } from '../../message/errors.js';
import { toByteString } from '../../syntax/byte-string.js';
import { Byte, ByteClass, isBlank, isIn, skipIn } from '../../syntax/bytes.js';
import { identifyField, isFramingField } from '../../syntax/control-fields.js';
import { quote, quoteByte } from '../../syntax/quote.js';
import { Fault, type Objection, overLimit } from '../fault.js';
import { Line, roomIn, type Section } from './section.js';
import { theWindow } from './window.js';

export function sizeFault(section: Section): Fault {
  const { side, settings, input } = section;
  const isTrailer = side === null;
  return new Fault(
    input.offset + roomIn(section),
    isTrailer
      ? overLimit(
          'trailers-too-large',
          'the size of the trailers',
          'maxTrailerBytes',
          settings.maxTrailerBytes,
        )
      : overLimit('head-too-large', 'the size of the head', 'maxHeadBytes', settings.maxHeadBytes),
  );
}

/** The scan runs ahead of the size limit. The earlier fault wins, as it would byte by byte. */
function faultAt(section: Section, at: number, objection: Objection): Fault {
  const { input } = section;
  const offset = input.offsetOf(theWindow().shift + at);
  return offset < input.offset + roomIn(section)
    ? new Fault(offset, objection)
    : sizeFault(section);
}

/** A fault in what a whole line means is raised by its LF. */
export function meaningFault(
  section: Section,
  valueEnd: number,
  name: string,
  value: string,
  [code, problem, remedy]: Objection,
): Fault {
  const cause = `${name} ${quote(value)} ${problem}, in the line that ends`;
  return faultAt(section, theWindow().bytes.indexOf(Byte.LF, valueEnd), [code, cause, remedy]);
}

/** A fault in what a whole head means is raised by its last byte. */
export function headFault(
  section: Section,
  code: ParseErrorCode,
  cause: string,
  remedy?: string,
): Fault {
  return new Fault(section.input.offset - 1, [code, `${cause}, in the head that ends`, remedy]);
}

/** For the byte that stopped the last scan. */
export function syntaxFault(section: Section, at: number, code: ParseErrorCode): Fault {
  const before = theWindow().text(theWindow().end, at);
  const describe = section.lastLine === Line.None ? describeStartLine : describeFieldLine;
  return faultAt(section, at, describe(section, code, before, theWindow().bytes[at]));
}

function describeLineEnd(
  section: Section,
  code: ParseErrorCode,
  line: string,
  before: string,
): Objection {
  const subject = /^\r?$/.test(before) ? 'an empty line' : line;
  if (code === 'bare-cr') return [code, `${subject} has a CR without an LF after it`];
  const option = section.side === null ? '' : ', or set allow.bareLf';
  return [code, `${subject} ends in LF without CR`, `send CRLF${option}`];
}

function describeStartLine(
  section: Section,
  code: ParseErrorCode,
  before: string,
  byte: number,
): Objection {
  const { settings } = section;
  const got = quoteByte(byte);
  const line = before + String.fromCharCode(byte);
  const [, target, version] = before.split(' ');
  if (/^[\x15\x16]/.test(line)) {
    return [
      'tls-handshake',
      'a TLS record stands in place of HTTP',
      'use TLS on both ends, or on neither',
    ];
  }
  if (/^[\xef\xfe\xff]/.test(line)) {
    const remedy = 'save the message as ASCII or UTF-8, without the mark';
    return ['byte-order-mark', `the message starts with ${got}, as a byte-order mark does`, remedy];
  }
  switch (code) {
    case 'invalid-method':
      return [code, `method ${quote(line)} is not a token followed by a space`];
    case 'target-too-long':
      return overLimit(code, 'the size of the target', 'maxTargetBytes', settings.maxTargetBytes);
    case 'invalid-target':
      if (target === '') return [code, `expected a target, got ${got}`];
      if (byte === Byte.CR || byte === Byte.LF) {
        return [
          'invalid-version',
          'the request line ends without a version',
          'send " HTTP/1.1" after the target',
        ];
      }
      return [code, `target ${quote(target)} is followed by ${got}`, 'percent-encode it'];
    case 'invalid-version':
      return describeVersion(line, settings.forRequests ? version + line.at(-1) : line);
    case 'invalid-status':
      return [code, `expected a status from 100 to 999, got ${quote(line.slice(9))}`];
    case 'invalid-reason':
      return [code, `the status line has ${got} in its reason`];
    default:
      return describeLineEnd(
        section,
        code,
        `the ${settings.forRequests ? 'request' : 'status'} line`,
        before,
      );
  }
}

function describeVersion(line: string, version: string): Objection {
  if (line === 'PRI * HTTP/2') return ['http2-preface', 'the peer speaks HTTP/2', 'send HTTP/1.1'];
  if (/^HTTP\/\d$/.test(version)) {
    return ['unsupported-version', `${version} is not supported`, 'send HTTP/1.1'];
  }
  const cause = `expected a version such as "HTTP/1.1", got ${quote(version)}`;
  const mayBeTarget = line !== version && !/^h/i.test(version);
  return ['invalid-version', cause, mayBeTarget ? 'a space in a target is written %20' : undefined];
}

function describeFieldLine(
  section: Section,
  code: ParseErrorCode,
  before: string,
  byte: number,
): Objection {
  const { settings, lastLine } = section;
  const isTrailer = section.side === null;
  const noun = isTrailer ? 'trailer' : 'header';
  const name = before.slice(0, skipIn(ByteClass.Token, before, 0));
  const got = quoteByte(byte);
  const subject = name === '' ? `a ${noun} line` : `${noun} ${quote(name)}`;
  switch (code) {
    case 'too-many-headers':
      return overLimit(code, `the number of ${noun}s`, 'maxHeaderCount', settings.maxHeaderCount);
    case 'forbidden-trailer':
      return [code, `framing field ${quote(name)} is among the trailers`];
    case 'obs-fold': {
      const cause = `${noun} ${quote(lastName(section))} is folded onto another line`;
      return [
        code,
        cause,
        `send it on one line${isFramingField(lastLine) ? '' : ', or set allow.obsFold'}`,
      ];
    }
    case 'invalid-header-name': {
      const rest = quote(before.slice(name.length) + String.fromCharCode(byte));
      const cause =
        name === ''
          ? `${subject} starts with ${got} in place of a name`
          : `${noun} name ${quote(name)} is followed by ${rest} in place of a colon`;
      if (settings.forRequests || isFramingField(identifyField(name))) return [code, cause];
      if (name !== '' && (isBlank(byte) || byte === Byte.COLON)) {
        return [code, cause, 'allow.spaceBeforeColon admits blanks before a colon'];
      }
      return [code, cause, isTrailer ? undefined : 'set allow.invalidHeaderLines to drop the line'];
    }
    case 'invalid-header-value':
      return describeValue(`${subject} has ${got}`, byte);
    default:
      return describeLineEnd(section, code, subject, before);
  }
}

function describeValue(cause: string, byte: number): Objection {
  if (theWindow().run === ByteClass.LengthValue) {
    return ['invalid-content-length', cause, 'a length is digits alone'];
  }
  if (theWindow().run === ByteClass.HostValue) {
    const remedy = isIn(ByteClass.Value, byte)
      ? 'send host:port, or set allow.anyHost'
      : 'remove it';
    return ['invalid-host', cause, remedy];
  }
  const remedy = byte === Byte.NUL ? undefined : 'remove it, or set allow.controlsInValues';
  return ['invalid-header-value', cause, remedy];
}

function lastName({ held }: Section): string {
  const { start, end } = theWindow();
  const earlier = held === null ? '' : toByteString(held.bytes, 0, held.lineStart);
  const lines = (earlier + theWindow().text(start, end)).split('\n');
  const line = lines.filter((text) => /^\S/.test(text)).pop() as string;
  return line.slice(0, skipIn(ByteClass.Token, line, 0));
}
