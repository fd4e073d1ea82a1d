import { ByteBuffer } from './byte-buffer.js';
import type { Input } from './input.js';

/** Joins the pieces of a body. A body in one piece stays a view of the input. */
export class WholeBody {
  private onlyPiece: Uint8Array | null = null;
  private joined: ByteBuffer | null = null;

  constructor(private readonly most: number) {}

  get length(): number {
    return this.onlyPiece?.length ?? this.joined?.length ?? 0;
  }

  /** Adds the input's bytes from `start` up to its position. */
  add(input: Input, start: number): void {
    if (this.length === 0) this.onlyPiece = input.view(start, input.position);
    else this.ownBytes().append(input.bytes, start, input.position);
  }

  /** Stops borrowing from the input. */
  release(): void {
    if (this.onlyPiece !== null) this.ownBytes();
  }

  /** Only for a body that is not empty. */
  bytes(copy: boolean): Uint8Array {
    if (this.onlyPiece === null) return this.ownBytes().contents();
    return copy ? this.onlyPiece.slice() : this.onlyPiece;
  }

  private ownBytes(): ByteBuffer {
    this.joined ??= new ByteBuffer(this.most);
    if (this.onlyPiece !== null) this.joined.append(this.onlyPiece, 0, this.onlyPiece.length);
    this.onlyPiece = null;
    return this.joined;
  }
}
