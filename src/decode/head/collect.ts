// Makes the strings of a section's fields. They are slices of one string, which is far cheaper than
// converting each. That string holds the section alone, so a stored header keeps no body in memory.
import { adoptFields, type HeaderList } from '../../message/header-list.js';
import { sliceTrimmed } from '../../syntax/byte-string.js';
import { ConnectionOption, parseConnection } from '../../syntax/control-fields.js';
import { COMMON_TEXTS } from './common-words.js';
import { type Builder, FieldIndex, type Section, Seen } from './section.js';
import { Mark, theWindow } from './window.js';

/** Slices `text`, which begins at `start` in the window, at the window's first `markCount` marks. */
export function collectFields(text: string, start: number, markCount: number): HeaderList {
  const { marks } = theWindow();
  const fields = new Array<string>(markCount >> 1);
  for (let mark = 0; mark < markCount; mark += Mark.Size) {
    const name = marks[mark + Mark.NameStart];
    fields[mark >> 1] =
      name < 0 ? COMMON_TEXTS[~name] : text.slice(name - start, marks[mark + Mark.NameEnd] - start);
    fields[(mark >> 1) + 1] = text.slice(
      marks[mark + Mark.ValueStart] - start,
      marks[mark + Mark.ValueEnd] - start,
    );
  }
  return adoptFields(fields);
}

/** The fields of a section that the grammar has read. */
export function fieldsOf(section: Section, text: string): HeaderList {
  const { start, markCount } = theWindow();
  const fields = collectFields(text, start, markCount);
  return section.seen & Seen.Fold ? adoptFields(fields.raw.map(unfold)) : fields;
}

export const TRAILERS: Builder<HeaderList> = { build: fieldsOf };

/** RFC 9112 §5.2: each fold becomes one space. */
function unfold(value: string): string {
  const lines = value.split(/\r?\n/).map((line) => sliceTrimmed(line, 0, line.length));
  return lines.filter((line) => line !== '').join(' ');
}

/** Returns what the Connection fields say, as `ConnectionOption` bits. */
export function connectionOptions({ connection }: Section, headers: HeaderList): number {
  if (connection === FieldIndex.Absent) return ConnectionOption.None;
  return parseConnection(
    connection === FieldIndex.Repeated
      ? headers.getAll('Connection').join()
      : headers.raw[connection],
  );
}
