import { BYTE_CLASSES, ByteClass, type Bytes } from '../../syntax/bytes.js';
import { ByteBuffer } from '../byte-buffer.js';
import { Size } from './window.js';

/** Making a buffer costs as much as reading a head, so a few are kept. No caller ever sees one. */
const spares: Bytes[] = [];
const MOST_SPARES = 32;

/** The text of a section that comes in pieces, and how its last line was cut. */
export class HeldText extends ByteBuffer {
  lineStart = 0;
  /** Up to `room` more bytes of this class would only lengthen the run that was cut. */
  run: ByteClass = ByteClass.None;
  room = 0;

  constructor() {
    super(null);
    this.bytes = spares.pop() ?? new Uint8Array(Size.CopiedWhole);
  }

  /** Appends bytes, and returns whether they only lengthen the run. */
  extend(source: Uint8Array, start: number, end: number): boolean {
    const { run } = this;
    this.append(source, start, end);
    this.room -= end - start;
    let at = start;
    while (at < end && (BYTE_CLASSES[source[at]] & run) !== 0) at++;
    return at === end && this.room >= 0;
  }

  recycle(): void {
    if (this.bytes.length === Size.CopiedWhole && spares.length < MOST_SPARES)
      spares.push(this.bytes);
  }
}
