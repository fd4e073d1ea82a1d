import { fromByteString } from '../../syntax/byte-string.js';
import type { Line, Lines } from '../file/lines.js';

/** A run of the file, or `text` in its place. */
interface Piece {
  readonly start: number;
  end: number;
  readonly text?: string;
}

const sizeOf = ({ start, end, text }: Piece): number => text?.length ?? end - start;

/** A mended message, which knows where in the file each of its bytes came from. */
export class Draft {
  readonly repairs: Set<string> = new Set();
  private readonly pieces: Piece[] = [];

  constructor(readonly lines: Lines) {}

  keep(start: number, end: number): void {
    const last = this.pieces.at(-1);
    if (last?.end === start && last.text === undefined) last.end = end;
    else this.pieces.push({ start, end });
  }

  /** Text that the file lacks, or has otherwise at this place. */
  insert(text: string, at: number): void {
    this.pieces.push({ start: at, end: at, text });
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
    for (const piece of other.pieces) this.pieces.push(piece);
    for (const repair of other.repairs) this.repairs.add(repair);
  }

  get size(): number {
    return this.pieces.reduce((sum, piece) => sum + sizeOf(piece), 0);
  }

  toBytes(): Uint8Array {
    const bytes = new Uint8Array(this.size);
    let at = 0;
    for (const piece of this.pieces) {
      const { start, end, text } = piece;
      bytes.set(
        text === undefined ? this.lines.bytes.subarray(start, end) : fromByteString(text),
        at,
      );
      at += sizeOf(piece);
    }
    return bytes;
  }

  /** From an offset in the mended message to its position in the text. */
  positionOf(offset: number): number {
    let left = offset;
    for (const piece of this.pieces) {
      if (left < sizeOf(piece)) return piece.text === undefined ? piece.start + left : piece.start;
      left -= sizeOf(piece);
    }
    return this.lines.bytes.length;
  }
}
