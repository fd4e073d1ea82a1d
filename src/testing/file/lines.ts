import { toByteString } from '../../syntax/byte-string.js';
import { Byte, isBlank } from '../../syntax/bytes.js';

/** Text from `start` to `end`, blanks up to `lineEnd`, and then up to `next` what ends the line. */
export interface Line {
  readonly start: number;
  readonly end: number;
  readonly lineEnd: number;
  readonly next: number;
}

/** Past any default limit, and short of any engine's for a string. */
const MOST_TEXT = 2 ** 28;

/** A file's lines, whatever ends them. */
export class Lines {
  /** How the file's first line ends. */
  readonly style: string;

  constructor(readonly bytes: Uint8Array) {
    const at = bytes.findIndex((byte) => byte === Byte.CR || byte === Byte.LF);
    this.style = at < 0 ? '' : (/^\r{0,2}\n/.exec(this.text(at, at + 3))?.[0] ?? '\r');
  }

  at(start: number): Line {
    const { bytes } = this;
    let lineEnd = start;
    while (lineEnd < bytes.length && bytes[lineEnd] !== Byte.CR && bytes[lineEnd] !== Byte.LF)
      lineEnd++;
    let end = lineEnd;
    while (end > start && isBlank(bytes[end - 1])) end--;
    return { start, end, lineEnd, next: lineEnd + this.sizeOfEnding(lineEnd) };
  }

  /** Each line from here on, and its text without this indentation. */
  *from(start: number, indent: string): Generator<[line: Line, text: string]> {
    for (let line = this.at(start); line.start < line.next; line = this.at(line.next))
      yield [line, this.textOf(unindent(this, line, indent))];
  }

  /** The line that holds this position, or ends there. */
  around(position: number): Line {
    const { bytes } = this;
    let start =
      bytes[position] === Byte.LF && bytes[position - 1] === Byte.CR ? position - 1 : position;
    while (start > 0 && bytes[start - 1] !== Byte.CR && bytes[start - 1] !== Byte.LF) start--;
    return this.at(start);
  }

  /** If there is none, the empty one at the file's end. */
  firstWithText(start: number): Line {
    let line = this.at(start);
    while (isEmpty(line) && line.start < line.next) line = this.at(line.next);
    return line;
  }

  /** Of the line that starts here, counted from 1. */
  numberOf(start: number): number {
    let number = 1;
    for (let line = this.at(0); line.start < start; line = this.at(line.next)) number++;
    return number;
  }

  /** The empty line before a body. Where lines end in CR, an LF after it is the body's. */
  beforeBody(line: Line): Line {
    const isCut = this.style === '\r' && line.next - line.lineEnd === 2;
    return isCut && this.bytes[line.start - 1] === Byte.CR
      ? { ...line, next: line.next - 1 }
      : line;
  }

  text(start: number, end: number): string {
    return toByteString(this.bytes, start, Math.min(end, this.bytes.length, start + MOST_TEXT));
  }

  /** Without the blanks at its end. */
  textOf({ start, end }: Line): string {
    return this.text(start, end);
  }

  /** Nothing but blanks and line ends follows. */
  isBlankFrom(start: number): boolean {
    const isSpace = (byte: number): boolean =>
      isBlank(byte) || byte === Byte.CR || byte === Byte.LF;
    return this.bytes.subarray(start).every(isSpace);
  }

  private sizeOfEnding(at: number): number {
    const { bytes } = this;
    if (bytes[at] !== Byte.CR) return at < bytes.length ? 1 : 0;
    if (bytes[at + 1] === Byte.LF) return 2;
    // What becomes of CRLF when Windows writes it as text.
    const isDoubled = bytes[at + 1] === Byte.CR && bytes[at + 2] === Byte.LF;
    return isDoubled && this.style === '\r\r\n' ? 3 : 1;
  }
}

/** The line without this indentation, if it has it. */
export function unindent(lines: Lines, line: Line, indent: string): Line {
  const start = line.start + indent.length;
  return start < line.end && lines.text(line.start, start) === indent ? { ...line, start } : line;
}

export const isEmpty = (line: Line): boolean => line.start === line.end;
