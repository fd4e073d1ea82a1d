// Words for the byte that stopped the scanner. They draw only on that byte and those before it,
// so that they do not depend on how the input was cut.
import { Byte, ByteClass, isBlank, isDigit, isIn, skipIn } from '../syntax/bytes.js';
import { Field, isFramingField } from '../syntax/control-fields.js';
import { quote, quoteByte } from '../syntax/quote.js';
import type { Fault } from './fault.js';
import { Line, type Section } from './section.js';
import { byteAt } from './window.js';

const TLS_ALERT = 0x15;
const TLS_HANDSHAKE = 0x16;
/** The first bytes of the UTF-8 and UTF-16 byte-order marks. */
const MARK_STARTS: readonly number[] = [0xef, 0xfe, 0xff];

function isLineBreak(byte: number): boolean {
  return byte === Byte.CR || byte === Byte.LF;
}

function describeLine(section: Section): string {
  switch (section.kind) {
    case Line.Leading:
    case Line.Last:
      return 'an empty line';
    case Line.Start:
      return section.settings.forRequests ? 'the request line' : 'the status line';
    case Line.Folded:
      return 'a folded line';
    case Line.Dropped:
      return 'an invalid header line';
    default:
      return describeField(section, section.text(section.lineStart, section.nameEnd));
  }
}

function describeField(section: Section, name: string): string {
  return `${section.isTrailer ? 'trailer' : 'header'} ${quote(name)}`;
}

/** A first byte that gives away what was sent in place of HTTP. */
function foreignFault(section: Section, at: number): Fault | null {
  const byte = byteAt(at);
  if (at + section.shift !== section.lineStart) return null;
  if (byte === TLS_HANDSHAKE || byte === TLS_ALERT) {
    const remedy = 'use TLS on both ends, or on neither';
    return section.fault('tls-handshake', at, 'a TLS record stands in place of HTTP', remedy);
  }
  if (!MARK_STARTS.includes(byte)) return null;
  const remedy = 'save the message as ASCII or UTF-8, without the mark';
  return section.fault(
    'byte-order-mark',
    at,
    `the message starts with ${quoteByte(byte)}, as a byte-order mark does`,
    remedy,
  );
}

export function methodFault(section: Section, at: number): Fault {
  const cause = `method ${quote(section.lineText(at + 1))} is not a token followed by a space`;
  return foreignFault(section, at) ?? section.fault('invalid-method', at, cause);
}

export function targetFault(section: Section, at: number): Fault {
  const byte = byteAt(at);
  const target = section.text(section.targetStart, at + section.shift);
  if (target === '') {
    return section.fault('invalid-target', at, `expected a target, got ${quoteByte(byte)}`);
  }
  if (isLineBreak(byte)) {
    const remedy = 'send " HTTP/1.1" after the target';
    return section.fault('invalid-version', at, 'the request line ends without a version', remedy);
  }
  const cause = `target ${quote(target)} is followed by ${quoteByte(byte)}`;
  return section.fault('invalid-target', at, cause, 'percent-encode it');
}

export function versionFault(section: Section, at: number): Fault {
  const line = section.lineText(at + 1);
  const version = line.slice(section.valueStart);
  if (line === 'PRI * HTTP/2') {
    return section.fault('http2-preface', at, 'the peer speaks HTTP/2', 'send HTTP/1.1');
  }
  if (version.length === 'HTTP/1'.length && isDigit(byteAt(at))) {
    return section.fault('unsupported-version', at, `${version} is not supported`, 'send HTTP/1.1');
  }
  const cause = `expected a version such as "HTTP/1.1", got ${quote(version)}`;
  const mayBeTarget = section.settings.forRequests && !/^h/i.test(version);
  const remedy = mayBeTarget ? 'a space in a target is written %20' : undefined;
  return foreignFault(section, at) ?? section.fault('invalid-version', at, cause, remedy);
}

export function statusFault(section: Section, at: number): Fault {
  const status = section.lineText(at + 1).slice('HTTP/1.1 '.length);
  const cause = `expected a status from 100 to 999, got ${quote(status)}`;
  return section.fault('invalid-status', at, cause);
}

export function nameFault(section: Section, at: number): Fault {
  const byte = byteAt(at);
  const line = section.lineText(at + 1);
  const name = line.slice(0, skipIn(ByteClass.Token, line, 0));
  const noun = section.isTrailer ? 'trailer' : 'header';
  const cause =
    name === ''
      ? `a ${noun} line starts with ${quoteByte(byte)} in place of a name`
      : `${noun} name ${quote(name)} is followed by ${quote(line.slice(name.length))} in place of a colon`;
  let remedy: string | undefined;
  if (!section.settings.forRequests && !(name !== '' && isFramingField(section.kind))) {
    const isGap = name !== '' && (isBlank(byte) || byte === Byte.COLON);
    if (isGap) remedy = 'allow.spaceBeforeColon admits blanks before a colon';
    else if (!section.isTrailer) remedy = 'set allow.invalidHeaderLines to drop the line';
  }
  return section.fault('invalid-header-name', at, cause, remedy);
}

export function foldFault(section: Section, at: number): Fault {
  const cause = `${describeField(section, section.lastName())} is folded onto another line`;
  const option = isFramingField(section.lastField) ? '' : ', or set allow.obsFold';
  return section.fault('obs-fold', at, cause, `send it on one line${option}`);
}

export function trailerFault(section: Section, at: number): Fault {
  const cause = `framing field ${quote(section.lineText(at))} is among the trailers`;
  return section.fault('forbidden-trailer', at, cause);
}

export function bareCrFault(section: Section, at: number): Fault {
  return section.fault('bare-cr', at, `${describeLine(section)} has a CR without an LF after it`);
}

/** The line's content has stopped, and this byte does not end the line. */
export function lineEndFault(section: Section, at: number): Fault {
  const byte = byteAt(at);
  const subject = describeLine(section);
  if (byte === Byte.LF) {
    const remedy = section.isTrailer ? 'send CRLF' : 'send CRLF, or set allow.bareLf';
    return section.fault('bare-lf', at, `${subject} ends in LF without CR`, remedy);
  }
  const cause = `${subject} has ${quoteByte(byte)}`;
  if (section.kind === Line.Start) {
    return section.settings.forRequests
      ? section.fault('invalid-version', at, `${cause} after its version`)
      : section.fault('invalid-reason', at, `${cause} in its reason`);
  }
  if (section.lastField === Field.ContentLength) {
    return section.fault('invalid-content-length', at, cause, 'a length is digits alone');
  }
  if (section.valueClass === ByteClass.HostValue) {
    const remedy = isIn(ByteClass.Value, byte)
      ? 'send host:port, or set allow.anyHost'
      : 'remove it';
    return section.fault('invalid-host', at, cause, remedy);
  }
  const remedy = byte === Byte.NUL ? undefined : 'remove it, or set allow.controlsInValues';
  return section.fault('invalid-header-value', at, cause, remedy);
}
