import { Switch } from '../../message/allow.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { Byte, hexValue } from '../../syntax/bytes.js';
import { quoteByte } from '../../syntax/quote.js';
import { bodyTooLarge, Fault, overLimit } from '../fault.js';
import type { Input } from '../input.js';
import type { Settings } from '../options.js';
import { type ChunkExtension, collect, nextStep, Step } from './chunk-extensions.js';

/**
 * Reads what lies between one chunk's data and the next one's. If a line is split across reads, its
 * state is remembered, but none of its bytes.
 *
 *     chunk = chunk-size [ chunk-ext ] CRLF chunk-data CRLF
 */
export class ChunkLines {
  /** The size of the chunk whose line was read last. */
  size = 0;
  /** The extensions of the last chunk read, if it has any and `chunkEvents` is on. */
  extensions: ChunkExtension[] | null = null;
  /** The sum of the chunk sizes and extension bytes so far, which counts against `maxBodyBytes`. */
  total = 0;
  private step: Step = Step.Size;
  /** How many bytes of the size line came in earlier reads. */
  private length = 0;

  constructor(private readonly settings: Settings) {}

  /** Returns true after a size line, or false if the input ran out first. */
  read(input: Input, limit: number): boolean {
    const { bytes, end } = input;
    let { step, size } = this;
    let at = input.position;
    if (step === Step.Data && at < end) {
      if (bytes[at] !== Byte.CR) throw unexpected(input, at, 'invalid-chunk-end', afterData(size));
      step = Step.DataCr;
      at++;
    }
    if (step === Step.DataCr && at < end) {
      if (bytes[at] !== Byte.LF) throw unexpected(input, at, 'invalid-chunk-end', afterData(size));
      step = Step.Size;
      size = 0;
      this.extensions = null;
      at++;
    }

    const start = at - this.length;
    const most = this.settings.maxChunkLineBytes;
    const stop = end - start > most ? (start + most) | 0 : end;
    // chunk-size = 1*HEXDIG
    for (; step === Step.Size && at < stop; at++) {
      const digit = hexValue(bytes[at]);
      if (digit >= 0) {
        size = 16 * size + digit;
        if (size > limit - this.total) throw bodyTooLarge(input.offsetOf(at), limit);
      } else if (at === start) throw unexpected(input, at, 'invalid-chunk-size', 'a size in hex');
      else step = bytes[at] === Byte.CR ? Step.Cr : this.extension(input, at, step, size, limit);
    }
    for (; step > Step.Cr && at < stop; at++) step = this.extension(input, at, step, size, limit);
    this.size = size;

    if (at === stop) {
      input.position = at;
      this.length = at - start;
      this.step = step;
      if (at === end) return false;
      throw new Fault(input.offset, overLimit('chunk-line-too-long', 'maxChunkLineBytes', most));
    }
    if (bytes[at] !== Byte.LF) throw unexpected(input, at, 'bare-cr', 'LF after a size line');
    input.position = at + 1;
    this.total += size;
    this.length = 0;
    this.step = Step.Data;
    return true;
  }

  /** Reads one byte of the blanks or extensions after a size, and returns the next step. */
  private extension(input: Input, at: number, previous: Step, size: number, limit: number): Step {
    const byte = input.bytes[at];
    if (previous === Step.Blanks && byte === Byte.CR) {
      if (this.settings.allow & Switch.SpaceAfterChunkSize) return Step.Cr;
      const cause = 'a chunk size ends in blanks';
      const remedy = 'remove them, or set allow.spaceAfterChunkSize';
      throw new Fault(input.offsetOf(at), ['invalid-chunk-size', cause, remedy]);
    }
    const step = nextStep(previous, byte);
    if (step === Step.Invalid) {
      throw previous <= Step.Blanks
        ? unexpected(input, at, 'invalid-chunk-size', 'CRLF after a size in hex')
        : unexpected(input, at, 'invalid-chunk-extension', 'an extension as ;name=value');
    }
    if (step === Step.Cr) return step;
    if (size > limit - ++this.total) throw bodyTooLarge(input.offsetOf(at), limit);
    if (this.settings.chunkEvents) {
      this.extensions ??= [];
      collect(this.extensions, previous, step, byte);
    }
    return step;
  }
}

const afterData = (size: number): string => `CRLF after ${size} bytes of data`;

export function unexpected(input: Input, at: number, code: ParseErrorCode, wanted: string): Fault {
  const byte = input.bytes[at];
  const endsSizeLine = byte === Byte.CR && /size|extension/.test(code);
  const got = endsSizeLine ? 'the end of the line' : quoteByte(byte);
  const cause = `expected ${wanted} in a chunked body, got ${got}`;
  const remedy = 'chunk framing always needs CRLF';
  return new Fault(
    input.offsetOf(at),
    byte === Byte.LF ? ['bare-lf', cause, remedy] : [code, cause],
  );
}
