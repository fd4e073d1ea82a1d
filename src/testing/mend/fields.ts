import { sliceTrimmed } from '../../syntax/byte-string.js';
import { isBlank } from '../../syntax/bytes.js';
import { splitTokens } from '../../syntax/control-fields.js';
import { COMMENT } from '../file/editor-syntax.js';
import { isEmpty, type Line, unindent } from '../file/lines.js';
import type { Draft } from './draft.js';

/** A field line and its folds. */
interface SavedField {
  /** In lower case. Of a line without a colon, empty. */
  readonly name: string;
  readonly lines: Line[];
  readonly valueStart: number;
}

const PSEUDO_FIELD = /^:(authority|method|path|scheme|status)$/;
/** An indented line after the request line may also be more of its URL, which must stay an error. */
const FIRST_HEADER = /^:?[\w!#$%&'*+.^`|~-]+[ \t]*:(?!\/\/)/;

/** A saved header or trailer section, and the changes that it needs. */
export class SavedFields {
  readonly all: SavedField[] = [];
  /** It may be the file's end, or the place where an editor's own lines begin. */
  readonly blankLine: Line;
  readonly indent: string;
  /** By lower-case name, the one line that is to stand for a field. A null value: none. */
  private readonly edits: Map<string, [name: string, value: string | null]> = new Map();

  /**
   * `endsEarly` is given for a head, which may hold comments, and says what else ends it. `indent` is
   * that of a request line. Only a request's headers may be indented.
   */
  constructor(
    private readonly draft: Draft,
    start: number,
    endsEarly?: (text: string) => boolean,
    indent?: string,
  ) {
    this.indent = indent ?? '';
    const { lines } = draft;
    let line = lines.at(start);
    let isInComment = false;
    const isOfRequest = indent !== undefined;
    let widthAbove = 0;
    for (; !isEmpty(line); line = lines.at(line.next)) {
      const { start: lineStart } = line;
      const unindented = unindent(lines, line, this.indent);
      if (endsEarly?.(lines.textOf(unindented))) {
        line = { ...line, end: line.start, lineEnd: line.start, next: line.start };
        break;
      }
      const text = lines.textOf(line);
      const width = text.search(/[^ \t]/);
      // Only a line that is indented further than the header above it is a fold.
      const isHeader =
        isOfRequest &&
        (this.all.length > 0 ? width <= widthAbove : FIRST_HEADER.test(text.slice(width)));
      line = isHeader ? { ...line, start: lineStart + width } : unindented;
      if (line.start > lineStart) draft.repairs.add("dropped the head's indentation");
      const whole = lines.textOf(line);
      // A fold belongs to the line before it, also if that is a comment.
      const isFold = isBlank(lines.bytes[line.start]);
      if (!isFold) isInComment = endsEarly !== undefined && COMMENT.test(whole);
      if (isInComment) draft.repairs.add('skipped comments in the head');
      if (isInComment || (isFold && this.all.at(-1)?.lines.push(line))) continue;
      const [beforeValue = '', name = ''] = /^(:?[^: \t]+)[ \t]*:/.exec(whole) ?? [];
      const valueStart = line.start + beforeValue.length;
      widthAbove = width;
      this.all.push({ name: name.toLowerCase(), lines: [line], valueStart });
    }
    this.blankLine = lines.beforeBody(line);
  }

  /** As the file has them. */
  values(name: string): string[] {
    const { lines } = this.draft;
    const wanted = name.toLowerCase();
    return this.all
      .filter((field) => field.name === wanted)
      .map(({ lines: own, valueStart }) => {
        const text = own
          .map((line) => lines.text(Math.max(line.start, valueStart), line.end))
          .join('');
        return sliceTrimmed(text, 0, text.length);
      });
  }

  members(name: string): string[] {
    return this.values(name).flatMap(splitTokens);
  }

  /** Null removes the field. Nothing is reported if it stands so already. */
  set(name: string, value: string | null, repair: string): void {
    const [first = null, second] = this.values(name);
    if (first === value && second === undefined) return;
    this.edits.set(name.toLowerCase(), [name, value]);
    this.draft.repairs.add(repair);
  }

  /** A changed field keeps its place and spelling, and a new one comes last. */
  write(): void {
    const { draft, edits } = this;
    const unwritten = new Set(edits.keys());
    for (const { name, lines, valueStart } of this.all) {
      const value = edits.get(name)?.[1];
      if (PSEUDO_FIELD.test(name)) draft.repairs.add('dropped the pseudo-headers of HTTP/2');
      else if (value === undefined) for (const line of lines) draft.keepLine(line);
      else if (unwritten.delete(name) && value !== null) {
        draft.keep(lines[0].start, lines[0].start + name.length);
        draft.insert(`: ${value}`, valueStart);
        draft.endLine(lines[0]);
      }
    }
    for (const [key, [name, value]] of edits) {
      if (unwritten.has(key) && value !== null)
        draft.insert(`${name}: ${value}\r\n`, this.blankLine.start);
    }
    draft.trimLine(this.blankLine);
  }
}
