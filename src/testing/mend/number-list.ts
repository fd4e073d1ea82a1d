/** The bit that says that a number goes on in the next byte. */
const MORE = 0x80;

/**
 * Whole numbers, in one byte each if they are small. A file may have millions of lines, and an object
 * for each would take a hundred times its size.
 */
export class NumberList {
  private bytes: Uint8Array = new Uint8Array(64);
  private size = 0;

  push(number: number): void {
    // The lowest bit is the sign.
    let rest = number < 0 ? 1 - 2 * number : 2 * number;
    for (; rest >= MORE; rest = Math.floor(rest / MORE)) this.pushByte(MORE + (rest % MORE));
    this.pushByte(rest);
  }

  /** Calls `read` until it has taken every number, each with a call of `next`. */
  readAll(read: (next: () => number) => void): void {
    const { bytes, size } = this;
    let at = 0;
    const next = (): number => {
      let sum = bytes[at] % MORE;
      for (let scale = MORE; bytes[at++] >= MORE; scale *= MORE) sum += scale * (bytes[at] % MORE);
      return sum % 2 === 1 ? (1 - sum) / 2 : sum / 2;
    };
    while (at < size) read(next);
  }

  private pushByte(byte: number): void {
    if (this.size === this.bytes.length) {
      const larger = new Uint8Array(2 * this.size);
      larger.set(this.bytes);
      this.bytes = larger;
    }
    this.bytes[this.size++] = byte;
  }
}
