import { Field } from '../../syntax/control-fields.js';
import type { Objection } from '../fault.js';
import type { Input } from '../input.js';
import { COMMON_TEXTS } from './common-words.js';
import { CutLine } from './cut-line.js';
import { meaningFault, sizeFault, syntaxFault } from './faults.js';
import { noteField, noteFold } from './field-rules.js';
import { Mark, scan, scanLines } from './grammar.js';
import { Line, type Section, type Side } from './section.js';
import { load, shrink, textAt, window } from './window.js';

/** Reads on in a head or trailer section. Returns false if the input ran out before its end. */
export function readSection(section: Section, input: Input): boolean {
  while (input.position < input.end) {
    if (section.cut?.extend(input)) continue;
    try {
      if (readPiece(section, input)) return true;
    } finally {
      shrink();
    }
  }
  return false;
}

/** The meaning of the whole lines comes before a fault in the next, so the first fault wins. */
function readPiece(section: Section, input: Input): boolean {
  const start = load(input, section.cut);
  const isComplete = scanLines(section, start);
  if (scan.markCount > 0) takeLines(section, start);
  if (!isComplete && scan.stoppedAt < window.length) throw syntaxFault(section);

  const reached = window.origin + (isComplete ? scan.end : window.length);
  if (reached > section.limit) throw sizeFault(section);
  input.position += reached - input.offset;
  if (!isComplete) {
    section.cut ??= new CutLine();
    section.cut.hold(section.limit - reached);
  }
  return isComplete;
}

/**
 * Turns the marked lines into strings by one conversion and then slices, which is far cheaper than
 * a conversion each. Only those lines are converted, so a header that is kept pins no more.
 */
function takeLines(section: Section, start: number): void {
  const { marks, markCount } = scan;
  const text = textAt(start, scan.end);
  let count = section.fields === null ? 0 : section.fields.length;
  section.fields ??= new Array<string>(2 * section.lineCount);
  const { fields } = section;

  for (let line = 0; line < markCount; line += Mark.Size) {
    const kind = marks[line + Mark.Kind];
    const nameStart = marks[line + Mark.NameStart];
    const valueEnd = marks[line + Mark.ValueEnd];
    const name =
      nameStart < 0
        ? COMMON_TEXTS[~nameStart]
        : text.substring(nameStart - start, marks[line + Mark.NameEnd] - start);
    const value = text.substring(marks[line + Mark.ValueStart] - start, valueEnd - start);

    let objection: Objection | null = null;
    if (kind < Line.None) {
      fields[count++] = name;
      fields[count++] = value;
      if (kind !== Field.Other) objection = noteField(section, kind, value);
    } else if (kind === Line.Start) {
      objection = (section.side as Side).noteStartLine(section, name, value);
    } else if (kind === Line.Dropped) section.mustClose = true;
    else if (value !== '') objection = noteFold(section, fields, count - 1, value);

    if (objection !== null) {
      const subject = kind === Line.Start ? ['target', value] : fields.slice(count - 2, count);
      throw meaningFault(section, valueEnd, subject, objection);
    }
  }
  if (count < fields.length) fields.length = count;
}
