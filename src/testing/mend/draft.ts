import { type Line, Lines } from '../file/lines.js';
import { NumberList } from './number-list.js';

/** A run of the file, or text in its place. For text, `nextByte` gives each byte, and must be used up. */
type UsePiece = (start: number, size: number, nextByte: (() => number) | null) => void;

/** A mended message, which knows where in the file each of its bytes came from. */
export class Draft {
  readonly repairs: Set<string> = new Set();
  size = 0;
  /**
   * A piece is the step from the start of the one before it in its list, and then its size.
   * Text has a negative size, and its bytes follow.
   */
  private readonly lists: NumberList[] = [];
  private open: NumberList | null = null;
  private lastStart = 0;

  constructor(readonly lines: Lines) {}

  keep(start: number, end: number): void {
    this.addPiece(start, end - start);
  }

  /** Text that the file lacks, or has otherwise at this place. */
  insert(text: string, at: number): void {
    const list = this.addPiece(at, -text.length);
    for (let index = 0; index < text.length; index++) list.push(text.charCodeAt(index));
  }

  /** A line's end, as CRLF. */
  endLine({ lineEnd, next }: Line): void {
    if (next - lineEnd === 2) {
      this.keep(lineEnd, next);
      return;
    }
    this.repairs.add(next === lineEnd ? 'added the last line ends' : 'made the line ends CRLF');
    this.insert('\r\n', lineEnd);
  }

  /** The same, for a line that must not end in blanks. */
  trimLine(line: Line): void {
    if (line.end < line.lineEnd) this.repairs.add('dropped blanks at line ends');
    this.endLine(line);
  }

  /** A field line, whose blanks the parser drops. */
  keepLine(line: Line): void {
    this.keep(line.start, line.lineEnd);
    this.endLine(line);
  }

  append(other: Draft): void {
    this.lists.push(...other.lists);
    // What is added from now on must come after the other's pieces.
    this.open = null;
    this.size += other.size;
    for (const repair of other.repairs) this.repairs.add(repair);
  }

  toBytes(): Uint8Array {
    const bytes = new Uint8Array(this.size);
    let at = 0;
    this.forEachPiece((start, size, nextByte) => {
      if (nextByte === null) bytes.set(this.lines.bytes.subarray(start, start + size), at);
      else for (let index = 0; index < size; index++) bytes[at + index] = nextByte();
      at += size;
    });
    return bytes;
  }

  text(start: number, end: number): string {
    return new Lines(this.toBytes()).text(start, end);
  }

  /** From an offset in the mended message to its position in the text. */
  positionOf(offset: number): number {
    let left = offset;
    let position = this.lines.bytes.length;
    this.forEachPiece((start, size, nextByte) => {
      if (left >= 0 && left < size) position = nextByte === null ? start + left : start;
      if (nextByte !== null) for (let index = 0; index < size; index++) nextByte();
      left -= size;
    });
    return position;
  }

  private addPiece(start: number, signedSize: number): NumberList {
    if (this.open === null) {
      this.open = new NumberList();
      this.lists.push(this.open);
      this.lastStart = 0;
    }
    this.open.push(start - this.lastStart);
    this.open.push(signedSize);
    this.lastStart = start;
    this.size += Math.abs(signedSize);
    return this.open;
  }

  private forEachPiece(use: UsePiece): void {
    for (const list of this.lists) {
      let start = 0;
      list.readAll((next) => {
        start += next();
        const signedSize = next();
        use(start, Math.abs(signedSize), signedSize < 0 ? next : null);
      });
    }
  }
}
