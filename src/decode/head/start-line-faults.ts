// The error messages for a start line. `line` is its text up to and including the byte at fault. To name
// another protocol we also look past that byte, since it may be the first letter of the name.
import { Switch } from '../../message/allow.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { quote, quoteToFault } from '../../syntax/quote.js';
import { type Objection, overLimit } from '../fault.js';
import { describeLineEnd, nameTarget } from './faults.js';
import { allows, type Section, type Side } from './section.js';
import { theWindow } from './window.js';

export const describeRequestLine: Side['describe'] = (section, code, line) =>
  nameMistake(section, line, describeRequestByte(section, code, line));

export const describeStatusLine: Side['describe'] = (section, code, line) =>
  nameMistake(section, line, describeStatusByte(section, code, line));

function describeRequestByte(section: Section, code: ParseErrorCode, line: string): Objection {
  const got = line.slice(-1);
  const [, target, rest] = line.slice(0, -1).split(' ');
  const other = describeOther(code, line);
  if (other !== null) return other;
  if (/^(HTTP\/|ICY \d+ .)$/.test(line)) return [code, 'a response stands in place of a request'];
  switch (code) {
    case 'invalid-method':
      // What precedes the byte may be the user info of a URL that has no method before it.
      return [code, `expected a method followed by a space, got ${quoteToFault(got)}`];
    case 'target-too-long':
      return overLimit(code, 'maxTargetBytes', section.settings.maxTargetBytes);
    case 'invalid-target':
      if (target === '') return [code, `expected a target, got ${quoteToFault(got)}`];
      if (/[\r\n]/.test(got)) {
        const name = got === '\n' ? 'LF' : 'CR';
        const cause = `${name} ends the line before any version, as in HTTP/0.9,`;
        return ['invalid-version', cause, `${SEND}, and percent-encode any ${name} in a target`];
      }
      return [code, `${nameTarget(target)} is followed by ${quote(got)}`, 'percent-encode it'];
    case 'invalid-version': {
      if (line === 'PRI * HTTP/2') return ['http2-preface', 'the peer speaks HTTP/2', SEND];
      const remedy = /^h/i.test(rest + got) ? undefined : 'a space in a target is written %20';
      return describeVersion(rest + got, remedy);
    }
    default:
      return describeLineEnd(section, code, line, 'the request line');
  }
}

function describeStatusByte(section: Section, code: ParseErrorCode, line: string): Objection {
  const other = describeOther(code, line);
  if (other !== null) return other;
  const remedy = allows(section, Switch.LooseStatusLine) ? undefined : 'set allow.looseStatusLine';
  switch (code) {
    case 'invalid-version':
      if (/^[A-Z-]+ \S+ HTTP\//.test(ahead(line)))
        return [code, 'a request stands in place of a response'];
      if (line === 'I') return [code, 'the status line starts with "I", as ICY does', remedy];
      if (/^[^h ]$/.test(line))
        return describeVersion(line, 'a bare body, as in HTTP/0.9, is not read');
      return describeVersion(line, /^.{8}\t/.test(line) ? remedy : undefined);
    case 'invalid-status': {
      const cause = `expected a status from 100 to 999, got ${quoteToFault(line.slice(9))}`;
      return [code, cause, /[ \t](\d{3})?[ \t]$/.test(line) ? remedy : undefined];
    }
    case 'invalid-reason':
      return [code, `the status line has ${quote(line.slice(-1))} in its reason`, remedy];
    default:
      return describeLineEnd(section, code, line, 'the status line');
  }
}

/** `curl -v` marks its own lines, and those that it sends and receives. */
export const VERBOSE_CURL = /^(\* |> [A-Z]+ \S+ HTTP\/|< HTTP\/)/;

export function verboseCurl(code: ParseErrorCode): Objection {
  return [code, 'the output of curl -v stands in place of HTTP', 'use curl -i'];
}

const SEND = 'send HTTP/1.1';

const enum Look {
  /** How far past the byte at fault a protocol's name is looked for. */
  Ahead = 4096,
}

/** The faulty line, and as much of what follows as is in the window. */
function ahead(line: string): string {
  const { end, length } = theWindow();
  return theWindow().text(end, Math.min(length, end + line.length + Look.Ahead));
}

/** Rewords the usual error for two common mistakes. Its code stays the same. */
function nameMistake(section: Section, line: string, usual: Objection): Objection {
  const [code] = usual;
  const { toInput, end } = theWindow();
  // Version 2 of the PROXY protocol begins with two empty lines and a NUL.
  const isProxy2 = line === '\0' && section.input.offsetOf(toInput + end) === 4;
  if (isProxy2 || /^PROXY (TCP[46] |UNKNOWN[ \r])/.test(line)) {
    return [code, 'the PROXY protocol stands in place of HTTP', 'turn it off in the load balancer'];
  }
  return VERBOSE_CURL.test(ahead(line)) ? verboseCurl(code) : usual;
}

/** Names what was sent in place of HTTP, or returns null. */
function describeOther(code: ParseErrorCode, line: string): Objection | null {
  if (/^[\x15\x16]/.test(line)) {
    return [
      'tls-handshake',
      'a TLS record stands in place of HTTP',
      'use TLS on both ends, or neither',
    ];
  }
  const start = `the message starts with ${quote(line)}, as`;
  if (/^[\xef\xfe\xff]/.test(line)) {
    return [
      'byte-order-mark',
      `${start} a byte-order mark does`,
      'save it as UTF-8, without the mark',
    ];
  }
  if (/^.?\0$/s.test(line)) return [code, `${start} UTF-16 does`, 'save it as UTF-8'];
  const name = /^(?:\S+ \S+ )?(RTSP|SIP|ICE|SSH)[/-]\d/.exec(ahead(line))?.[1];
  const isAtName = code === 'invalid-version' || code === 'invalid-method';
  return name && isAtName ? [code, `the peer speaks ${name}, not HTTP`] : null;
}

function describeVersion(version: string, remedy?: string): Objection {
  if (/^HTTP\/\d$/.test(version)) {
    return ['unsupported-version', `the peer speaks ${version.replace('0', '0.9')}`, SEND];
  }
  return [
    'invalid-version',
    `expected a version such as "HTTP/1.1", got ${quoteToFault(version)}`,
    remedy,
  ];
}
