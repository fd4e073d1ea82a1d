import { sliceTrimmed, toByteString } from '../syntax/byte-string.js';
import { Field } from '../syntax/control-fields.js';
import { quote } from '../syntax/quote.js';
import { splitTarget } from '../syntax/target.js';
import { noteField, noteFold } from './field-rules.js';
import { Mark, marks } from './marks.js';
import { Line, type LineKind, type Section } from './section.js';
import { windowBytes } from './window.js';

/** Turns the lines that the scanner has marked into strings: one conversion, then slices. */
export function collectLines(section: Section): void {
  const count = section.markCount;
  if (count === 0) return;
  section.markCount = 0;
  const origin = marks[Mark.Start];
  const text = textOfLines(section, origin, marks[count - Mark.PerLine + Mark.ValueEnd]);

  for (let line = 0; line < count; line += Mark.PerLine) {
    const kind: LineKind = marks[line + Mark.Kind];
    const start = marks[line + Mark.Start] - origin;
    const nameEnd = marks[line + Mark.NameEnd] - origin;
    const valueStart = marks[line + Mark.ValueStart] - origin;
    const valueEnd = marks[line + Mark.ValueEnd] - origin;
    const lineFeed = marks[line + Mark.End] - 1;
    if (kind < Line.Leading) {
      const value = sliceTrimmed(text, valueStart, valueEnd);
      section.fields.push(text.slice(start, nameEnd), value);
      if (kind !== Field.Other) noteField(section, kind as Field, value, lineFeed);
    } else if (kind === Line.Folded) {
      noteFold(section, sliceTrimmed(text, valueStart, valueEnd), lineFeed);
    } else if (kind === Line.Start && section.settings.forRequests) {
      const target = text.slice(nameEnd + 1, valueStart - 1);
      noteRequestLine(section, text.slice(start, nameEnd), target, lineFeed);
    } else if (kind === Line.Start) {
      section.reason = text.slice(valueStart, valueEnd);
    }
  }
}

/** Converts these lines alone, so that a header that is kept does not pin a whole read. */
function textOfLines(section: Section, start: number, end: number): string {
  const { held, runStart } = section;
  if (held === null || start >= runStart) return toByteString(windowBytes, start, end);
  if (end > runStart) held.append(windowBytes, runStart, end);
  return toByteString(held.bytes, 0, end - start);
}

function noteRequestLine(section: Section, method: string, target: string, at: number): void {
  const parts = splitTarget(method, target);
  if (typeof parts === 'string') {
    throw section.fault(
      'invalid-target',
      at,
      `target ${quote(target)} ${parts}, in the line that ends`,
    );
  }
  section.method = method;
  section.target = target;
  section.targetParts = parts;
}
