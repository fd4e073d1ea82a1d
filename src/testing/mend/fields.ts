import { sliceTrimmed } from '../../syntax/byte-string.js';
import { Byte, isBlank } from '../../syntax/bytes.js';
import { COMMENT } from '../file/editor-syntax.js';
import { isEmpty, type Line, unindent } from '../file/lines.js';
import { Draft } from './draft.js';
import { NumberList } from './number-list.js';

/** In place of the size of a name, which is 0 on a line without a colon. */
const FOLD = -1;

const NAME = /^(:?[^: \t]+)[ \t]*:/;
const PSEUDO_FIELD = /^:(authority|method|path|scheme|status)$/;
/** An indented line after the request line may also be more of its URL, which must stay an error. */
const FIRST_HEADER = /^:?[\w!#$%&'*+.^`|~-]+[ \t]*:(?!\/\/)/;

/** A saved header or trailer section, and the changes that it needs. */
export class SavedFields {
  isEmpty = true;
  everyLineEndsInBlanks = true;
  /** It may be the file's end, or the place where an editor's own lines begin. */
  readonly blankLine: Line;
  readonly indent: string;
  /** For each line, the step from the start of the one before it, and the size of its name. */
  private readonly list: NumberList = new NumberList();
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
    let startAbove = 0;
    for (; !isEmpty(line); line = lines.at(line.next)) {
      const { start: lineStart } = line;
      const text = lines.textOf(line);
      const unindented = unindent(lines, line, this.indent);
      if (endsEarly?.(text.slice(unindented.start - lineStart))) {
        line = { ...line, end: line.start, lineEnd: line.start, next: line.start };
        break;
      }
      const width = text.search(/[^ \t]/);
      // Only a line that is indented further than the header above it is a fold.
      const isHeader =
        isOfRequest && (this.isEmpty ? FIRST_HEADER.test(text.slice(width)) : width <= widthAbove);
      line = isHeader ? { ...line, start: lineStart + width } : unindented;
      if (line.start > lineStart) draft.repairs.add("dropped the head's indentation");
      const whole = text.slice(line.start - lineStart);
      // A fold belongs to the line before it, also if that is a comment.
      const isFold = isBlank(lines.bytes[line.start]);
      if (!isFold) isInComment = endsEarly !== undefined && COMMENT.test(whole);
      if (isInComment) draft.repairs.add('skipped comments in the head');
      if (isInComment) continue;
      const goesOn = isFold && !this.isEmpty;
      if (!goesOn) widthAbove = width;
      this.list.push(line.start - startAbove);
      this.list.push(goesOn ? FOLD : (NAME.exec(whole)?.[1].length ?? 0));
      startAbove = line.start;
      this.isEmpty = false;
      this.everyLineEndsInBlanks &&= line.end < line.lineEnd;
    }
    this.blankLine = lines.beforeBody(line);
  }

  /** The values as the file has them, joined into one text. Null if there is none. */
  get(name: string, separator = ','): string | null {
    const { lines } = this.draft;
    const wanted = name.toLowerCase();
    const gathered = new Draft(lines);
    let isWanted = false;
    let sizeBefore = 0;
    this.forEachLine((start, nameSize) => {
      if (nameSize !== FOLD)
        isWanted = nameSize === wanted.length && this.nameAt(start, nameSize) === wanted;
      if (!isWanted) return;
      let from = start;
      if (nameSize !== FOLD) {
        gathered.insert(separator, start);
        [from, sizeBefore] = [this.valueStart(start, nameSize), gathered.size];
      }
      const { end } = lines.at(start);
      while (gathered.size === sizeBefore && from < end && isBlank(lines.bytes[from])) from++;
      gathered.keep(from, end);
    });
    if (gathered.size === 0) return null;
    return gathered.text(separator.length, Infinity);
  }

  has(name: string): boolean {
    return this.get(name) !== null;
  }

  /** One at a time, since there may be millions. */
  *members(name: string): Generator<string> {
    const text = this.get(name);
    for (let start = 0; text !== null && start <= text.length; ) {
      const comma = text.indexOf(',', start);
      const end = comma < 0 ? text.length : comma;
      yield sliceTrimmed(text, start, end);
      start = end + 1;
    }
  }

  /** Empty if there is none. */
  lastMember(name: string): string {
    const text = this.get(name) ?? '';
    return sliceTrimmed(text, text.lastIndexOf(',') + 1, text.length);
  }

  /** Null removes the field. Nothing is reported if it stands so already. */
  set(name: string, value: string | null, repair: string): void {
    if (this.get(name, '\n') === value) return;
    this.edits.set(name.toLowerCase(), [name, value]);
    this.draft.repairs.add(repair);
  }

  /** A changed field keeps its place and spelling, and a new one comes last. */
  write(): void {
    const { draft, edits } = this;
    const unwritten = new Set(edits.keys());
    let isKept = false;
    this.forEachLine((start, nameSize) => {
      const line = draft.lines.at(start);
      if (nameSize !== FOLD) {
        const name = this.nameAt(start, nameSize);
        const value = edits.get(name)?.[1];
        const isPseudo = PSEUDO_FIELD.test(name);
        isKept = !isPseudo && value === undefined;
        if (isPseudo) draft.repairs.add('dropped the pseudo-headers of HTTP/2');
        else if (unwritten.delete(name) && value !== null) {
          draft.keep(start, start + nameSize);
          draft.insert(`: ${value}`, this.valueStart(start, nameSize));
          draft.endLine(line);
        }
      }
      if (isKept) draft.keepLine(line);
    });
    for (const [key, [name, value]] of edits) {
      if (unwritten.has(key) && value !== null)
        draft.insert(`${name}: ${value}\r\n`, this.blankLine.start);
    }
    draft.trimLine(this.blankLine);
  }

  private forEachLine(use: (start: number, nameSize: number) => void): void {
    let start = 0;
    this.list.readAll((next) => {
      start += next();
      use(start, next());
    });
  }

  /** In lower case. */
  private nameAt(start: number, nameSize: number): string {
    return this.draft.lines.text(start, start + nameSize).toLowerCase();
  }

  private valueStart(start: number, nameSize: number): number {
    return this.draft.lines.bytes.indexOf(Byte.COLON, start + nameSize) + 1;
  }
}
