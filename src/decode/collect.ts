// A complete section becomes strings by one conversion and then slices, which is far cheaper than
// a conversion each. Only the section is converted, so a header that is kept pins no more than it.
import { adoptFields, type HeaderList } from '../message/header-list.js';
import { sliceTrimmed } from '../syntax/byte-string.js';
import { COMMON_TEXTS } from './common-words.js';
import { recycle } from './held-text.js';
import type { Section } from './section.js';

const commonTexts: readonly string[] = COMMON_TEXTS;

/** The text of a complete section. Call it once, before the window is loaded again. */
export function takeText(section: Section): string {
  const text = section.text(0, section.lineStart);
  if (section.held !== null) recycle(section.held);
  return text;
}

export function collectFields(section: Section, text: string): HeaderList {
  const { marks, markCount } = section;
  const fields = new Array<string>(markCount >> 1);
  for (let mark = 0; mark < markCount; mark += 4) {
    const start = marks[mark];
    fields[mark >> 1] = start < 0 ? commonTexts[~start] : text.substring(start, marks[mark + 1]);
    fields[(mark >> 1) + 1] = text.substring(marks[mark + 2], marks[mark + 3]);
  }
  return adoptFields(section.hasFolds ? fields.map(unfold) : fields);
}

/** RFC 9112 §5.2: each fold becomes one space. */
function unfold(value: string): string {
  const lines = value.split(/\r?\n/).map((line) => sliceTrimmed(line, 0, line.length));
  return lines.filter((line) => line !== '').join(' ');
}
