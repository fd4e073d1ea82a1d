import { BYTE_CLASSES, ByteClass } from '../../syntax/bytes.js';
import { ByteBuffer } from '../byte-buffer.js';
import type { Input } from '../input.js';
import { scan } from './grammar.js';
import { Size, window } from './window.js';

/**
 * A line that the input ended in. It is read again from its start only when the run that was cut
 * ends or meets a limit. A line has few runs, so the cost stays linear however it is cut.
 */
export class CutLine extends ByteBuffer {
  private run: ByteClass = ByteClass.None;
  private room = 0;

  constructor() {
    super(Infinity);
  }

  /** Takes over what the last scan left unfinished. Up to `room` more bytes fit in the section. */
  hold(room: number): void {
    this.length = 0;
    this.append(window.bytes, scan.end, window.length);
    this.run = this.length === 0 ? ByteClass.None : scan.run;
    this.room = Math.min(room, scan.room);
  }

  /** Takes the next piece of the input if it only goes on with the run, and returns whether it did. */
  extend(input: Input): boolean {
    const { bytes, position } = input;
    const { run } = this;
    const end = Math.min(input.end, position + Size.Piece);
    if (end - position > this.room) return false;
    for (let at = position; at < end; at++) if ((BYTE_CLASSES[bytes[at]] & run) === 0) return false;
    this.append(bytes, position, end);
    this.room -= end - position;
    input.position = end;
    return true;
  }
}
