// The faults of a head or trailers, and the messages for field lines. Those use only the byte at fault
// and the bytes before it, so that they do not depend on how the input was split.
import type { ParseErrorCode } from '../../message/errors.js';
import { toByteString } from '../../syntax/byte-string.js';
import { Byte, ByteClass, skipIn } from '../../syntax/bytes.js';
import { identifyField, isFramingField } from '../../syntax/control-fields.js';
import { quote, quoteToFault, quoteUrl } from '../../syntax/quote.js';
import { Fault, type Objection, overLimit } from '../fault.js';
import { Line, roomIn, type Section, type Side } from './section.js';
import { theWindow } from './window.js';

export function sizeFault(section: Section): Fault {
  const { side, settings, input } = section;
  const option = side ? 'maxHeadBytes' : 'maxTrailerBytes';
  const code = side ? 'head-too-large' : 'trailers-too-large';
  return new Fault(
    input.offset + roomIn(section),
    overLimit(code, option, settings[option]),
    section,
  );
}

/**
 * The size limit is checked only after a scan, so the scan may find a fault beyond it. This returns
 * whichever comes first in the input, as reading byte by byte would.
 */
function faultAt(section: Section, at: number, objection: Objection): Fault {
  const fault = new Fault(section.input.offsetOf(theWindow().toInput + at), objection, section);
  const overSize = sizeFault(section);
  return fault.offset < overSize.offset ? fault : overSize;
}

/** Quotes only a path. Another target may hold a password, even if no "@" has been read yet. */
export function nameTarget(target: string): string {
  return /^(\/|\*$)/.test(target) && !target.includes('//')
    ? `target ${quoteUrl(target)}`
    : 'the target';
}

/** A fault in a line's meaning has the offset of its LF. The value lies from `start` to `end`. */
export function lineFault(
  section: Section,
  name: string,
  start: number,
  end: number,
  objection: Objection,
): Fault {
  const [code, problem, remedy] = objection;
  const text = theWindow().text(start, end);
  const subject = name === 'target' ? nameTarget(text) : `${name} ${quoteUrl(text)}`;
  const cause = `${subject} ${problem}, in the line that ends`;
  return faultAt(section, theWindow().bytes.indexOf(Byte.LF, end), [code, cause, remedy]);
}

/** A fault in a whole head's meaning has the offset of the head's last byte. */
export function headFault(section: Section, ...[code, cause, remedy]: Objection): Fault {
  return new Fault(
    section.input.offset - 1,
    [code, `${cause}, in the head that ends`, remedy],
    section,
  );
}

/** The fault for a byte that stopped a rule of the grammar. Describing it may refine the code. */
export function syntaxFault(section: Section, at: number, code: ParseErrorCode): Fault {
  const line = theWindow().text(theWindow().end, at + 1);
  const describe =
    section.lastLine === Line.None ? (section.side as Side).describe : describeFieldLine;
  return faultAt(section, at, describe(section, code, line));
}

function describeFieldLine(section: Section, code: ParseErrorCode, line: string): Objection {
  const { side, settings, lastLine } = section;
  const noun = side ? 'header' : 'trailer';
  const faulty = code === 'obs-fold' ? lastFieldLine(section) : line;
  const name = nameIn(faulty);
  // Without a colon after it, what looks like a name may be a secret that wrapped onto this line.
  const isName = /^[ \t]*:/.test(faulty.slice(name.length)) || isFramingField(identifyField(name));
  const subject = name !== '' && isName ? `${noun} ${quote(name)}` : `a ${noun} line`;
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
      const rest = quoteToFault(line.slice(name.length));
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

export function describeLineEnd(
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
