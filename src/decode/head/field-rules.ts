// What a whole line of a control field means. Each rule returns its objection, if it has one.
import { Switch } from '../../message/allow.js';
import { Byte } from '../../syntax/bytes.js';
import {
  Field,
  identifyField,
  parseCoding,
  parseLength,
  splitTokens,
} from '../../syntax/control-fields.js';
import { isHostValue } from '../../syntax/host.js';
import { splitOutsideQuotes } from '../../syntax/list.js';
import type { Objection } from '../fault.js';
import type { Section } from './section.js';

export function noteField(section: Section, field: Field, value: string): Objection | null {
  switch (field) {
    case Field.Host:
      return section.host === null
        ? noteHost(section, value)
        : ['repeated-host', 'is a second Host'];
    case Field.ContentLength:
      return noteLengths(section, value) ?? checkOneFraming(section);
    case Field.TransferEncoding:
      return noteCodings(section, value) ?? checkOneFraming(section);
    case Field.Connection:
      section.connection = section.connection === '' ? value : `${section.connection},${value}`;
      return null;
    default:
      section.hasExpect = true;
      return null;
  }
}

/** RFC 9112 §5.2: a fold becomes one space. A framing field is never folded. */
export function noteFold(
  section: Section,
  fields: string[],
  last: number,
  more: string,
): Objection | null {
  fields[last] += fields[last] === '' ? more : ` ${more}`;
  const field = identifyField(fields[last - 1]);
  if (field === Field.Connection) section.connection += ` ${more}`;
  return field === Field.Host && section.host !== null ? noteHost(section, fields[last]) : null;
}

function noteHost(section: Section, value: string): Objection | null {
  section.host = value;
  if (section.allows(Switch.AnyHost) || isHostValue(value)) return null;
  return ['invalid-host', 'is not a host and port', 'send host:port, or set allow.anyHost'];
}

/** RFC 9112 §6.3: a repeated length can be read only if every one is the same. */
function noteLengths(section: Section, value: string): Objection | null {
  for (const member of splitTokens(value)) {
    const length = parseLength(member);
    const earlier = section.contentLength;
    if (length < 0) return ['invalid-content-length', 'is not a number'];
    if (length > Number.MAX_SAFE_INTEGER) {
      return ['body-too-large', `passes the limit of ${Number.MAX_SAFE_INTEGER}`];
    }
    if (earlier !== null && earlier !== length) {
      return ['conflicting-content-length', `contradicts the length ${earlier}`];
    }
    if (earlier !== null && !section.allows(Switch.RepeatedContentLength)) {
      const remedy = 'send it once, or set allow.repeatedContentLength';
      return ['repeated-content-length', 'repeats the length', remedy];
    }
    section.contentLength = length;
  }
  return null;
}

/** RFC 9112 §6.1: chunked is applied once at most, and in a request last. */
function noteCodings(section: Section, value: string): Objection | null {
  const code = 'invalid-transfer-encoding';
  const { forRequests } = section.settings;
  if (section.version === '1.0') return [code, 'is not allowed in HTTP/1.0'];
  section.codings ??= [];
  const { codings } = section;
  for (const member of splitOutsideQuotes(value, Byte.COMMA)) {
    // Proxies disagree on "chunked,", so only a response may have empty members.
    if (member === '' && !forRequests) continue;
    const coding = parseCoding(member);
    const followsChunked = codings.at(-1) === 'chunked';
    if (coding === null) return [code, 'is not a list of codings'];
    if (forRequests && followsChunked) return [code, 'goes on after chunked'];
    if (!forRequests && (coding === 'identity' || (coding === 'chunked' && followsChunked))) {
      const problem = coding === 'identity' ? 'names identity' : 'repeats chunked';
      const remedy = 'set allow.legacyTransferEncoding to ignore it';
      if (!section.allows(Switch.LegacyTransferEncoding)) return [code, problem, remedy];
      section.mustClose = true;
    } else if (coding === 'chunked' && codings.includes(coding)) {
      return [code, 'applies chunked twice'];
    } else codings.push(coding);
  }
  return null;
}

/** RFC 9112 §6.3: a message with both framings is how requests are smuggled. */
function checkOneFraming(section: Section): Objection | null {
  const { contentLength, codings, settings } = section;
  if (contentLength === null || !codings?.length) return null;
  section.mustClose = true;
  if (section.allows(Switch.ChunkedWithLength)) return null;
  const mayBeAllowed = !settings.forRequests && codings.at(-1) === 'chunked';
  const remedy = `send Content-Length or Transfer-Encoding${mayBeAllowed ? ', or set allow.chunkedWithLength' : ''}`;
  return ['conflicting-framing', 'frames the message a second way', remedy];
}
