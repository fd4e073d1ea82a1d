import { Switch } from '../../message/allow.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { Byte, hexValue, isBlank } from '../../syntax/bytes.js';
import { quoteByte } from '../../syntax/quote.js';
import { bodyTooLarge, Fault, overLimit } from '../fault.js';
import type { Input } from '../input.js';
import type { Settings } from '../options.js';
import { type ChunkExtension, ExtensionScanner } from './chunk-extensions.js';

/** What comes next. */
const enum Step {
  DataCr,
  DataLf,
  Size,
  Extensions,
  LineFeed,
}

/**
 * Reads what lies between one chunk's data and the next one's. Extensions have any number of runs,
 * so a line that was cut is not read again, but goes on at its step.
 *
 *     chunk = chunk-size [ chunk-ext ] CRLF chunk-data CRLF
 */
export class ChunkLines {
  /** Of the chunk whose line was read last. */
  size = 0;
  /** The sizes and extension bytes so far: what counts against `maxBodyBytes`. */
  total = 0;
  private step: Step = Step.Size;
  /** The bytes of the size line that came in earlier reads. */
  private length = 0;
  private scanner: ExtensionScanner | null = null;

  constructor(private readonly settings: Settings) {}

  /** Of that chunk too, if `chunkEvents` is on. */
  get extensions(): ChunkExtension[] {
    return this.scanner?.found ?? [];
  }

  /** Returns true after a size line, or false if the input ran out first. */
  read(input: Input, limit: number): boolean {
    const { bytes, end } = input;
    let { step, size } = this;
    let at = input.position;
    if (step === Step.DataCr && at < end) {
      if (bytes[at] !== Byte.CR) throw this.badDataEnd(input, at);
      step = Step.DataLf;
      at++;
    }
    if (step === Step.DataLf && at < end) {
      if (bytes[at] !== Byte.LF) throw this.badDataEnd(input, at);
      step = Step.Size;
      size = 0;
      this.scanner = null;
      at++;
    }

    const start = at - this.length;
    const { maxChunkLineBytes } = this.settings;
    const stop = end - start > maxChunkLineBytes ? (start + maxChunkLineBytes) | 0 : end;
    if (step === Step.Size) {
      // chunk-size = 1*HEXDIG
      for (; at < stop; at++) {
        const digit = hexValue(bytes[at]);
        if (digit < 0) break;
        size = 16 * size + digit;
        if (size > limit - this.total) throw bodyTooLarge(input.offsetOf(at), limit);
      }
      if (at < stop) {
        if (at === start) throw unexpected(input, at, 'invalid-chunk-size', 'a chunk size in hex');
        step = bytes[at] === Byte.CR ? Step.LineFeed : Step.Extensions;
        if (step === Step.LineFeed) at++;
      }
    }
    this.size = size;
    for (; step === Step.Extensions && at < stop; at++) step = this.readExtension(input, at, limit);

    if (at === stop) return this.pause(input, at, start, step);
    if (bytes[at] !== Byte.LF)
      throw unexpected(input, at, 'bare-cr', 'LF after CR in a chunk line');
    input.position = at + 1;
    this.total += size;
    this.length = 0;
    this.step = Step.DataCr;
    return true;
  }

  private badDataEnd(input: Input, at: number): Fault {
    return unexpected(input, at, 'invalid-chunk-end', `CRLF after a chunk of ${this.size} bytes`);
  }

  private pause(input: Input, at: number, start: number, step: Step): false {
    this.step = step;
    input.position = at;
    this.length = at - start;
    if (at === input.end) return false;
    const limit = this.settings.maxChunkLineBytes;
    const subject = 'the size of a chunk line';
    throw new Fault(
      input.offset,
      overLimit('chunk-line-too-long', subject, 'maxChunkLineBytes', limit),
    );
  }

  /** One byte of what stands between the size and LF: BWS, and from the first ";" the extensions. */
  private readExtension(input: Input, at: number, limit: number): Step {
    const { scanner, settings } = this;
    const byte = input.bytes[at];
    if (byte === Byte.CR && (scanner === null || scanner.isComplete)) {
      if (scanner !== null || settings.allow & Switch.SpaceAfterChunkSize) return Step.LineFeed;
      const remedy = 'remove them, or set allow.spaceAfterChunkSize';
      throw new Fault(input.offsetOf(at), [
        'invalid-chunk-size',
        'a chunk size ends in blanks',
        remedy,
      ]);
    }
    if (scanner !== null) {
      if (!scanner.accept(byte)) {
        throw unexpected(input, at, 'invalid-chunk-extension', 'a chunk extension as ;name=value');
      }
    } else if (byte === Byte.SEMICOLON) {
      this.scanner = new ExtensionScanner(settings.chunkEvents ? [] : null);
    } else if (!isBlank(byte)) {
      throw unexpected(input, at, 'invalid-chunk-size', 'CRLF after a chunk size in hex');
    }
    if (this.size > limit - ++this.total) throw bodyTooLarge(input.offsetOf(at), limit);
    return Step.Extensions;
  }
}

export function unexpected(input: Input, at: number, code: ParseErrorCode, wanted: string): Fault {
  const byte = input.bytes[at];
  const cause = `expected ${wanted}, got ${quoteByte(byte)}`;
  const remedy = 'chunk framing always needs CRLF';
  return new Fault(
    input.offsetOf(at),
    byte === Byte.LF ? ['bare-lf', cause, remedy] : [code, cause],
  );
}
