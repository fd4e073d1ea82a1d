import type { ParseErrorCode } from '../message/errors.js';
import { Byte, hexValue, isBlank } from '../syntax/bytes.js';
import { quoteByte } from '../syntax/quote.js';
import { type ChunkExtension, ExtensionScanner } from './chunk-extensions.js';
import { bodyTooLarge, Fault, overLimit } from './fault.js';
import type { Input } from './input.js';
import type { Settings } from './options.js';

const enum Step {
  DataCr,
  DataLf,
  /** The first step that belongs to the size line. */
  FirstDigit,
  Size,
  Blanks,
  Extensions,
  LineFeed,
}

/**
 * Reads what lies between one chunk's data and the next one's.
 *
 *     chunk = chunk-size [ chunk-ext ] CRLF chunk-data CRLF
 */
export class ChunkFraming {
  /** Of the chunk whose line was read last. */
  size = 0;
  /** Of that chunk too, if `chunkEvents` is on and it has any. */
  extensions: ChunkExtension[] | null = null;
  /** The sizes and extension bytes so far: what counts against `maxBodyBytes`. */
  total = 0;
  private step: Step = Step.FirstDigit;
  private lineLength = 0;
  private scanner: ExtensionScanner | null = null;

  constructor(private readonly settings: Settings) {}

  /** Returns true after a size line, or false if the input ran out first. */
  read(input: Input, limit: number): boolean {
    return this.readPlainLine(input, limit) || this.readBytewise(input, limit);
  }

  /** Takes the usual line, digits alone, in one go. It refuses nothing, and moves only if it can. */
  private readPlainLine(input: Input, limit: number): boolean {
    const { bytes, end } = input;
    let at = input.position;
    if (this.step === Step.DataCr && isCrlf(bytes, at, end)) at += 2;
    else if (this.step !== Step.FirstDigit) return false;
    const first = at;
    let size = 0;
    for (; at < end; at++) {
      const digit = hexValue(bytes[at]);
      if (digit < 0) break;
      size = size * 16 + digit;
    }
    const fits = size <= limit - this.total && at + 2 - first <= this.settings.maxChunkLineBytes;
    if (at === first || !fits || !isCrlf(bytes, at, end)) return false;
    input.position = at + 2;
    this.size = size;
    this.total += size;
    this.extensions = null;
    this.step = Step.DataCr;
    return true;
  }

  private readBytewise(input: Input, limit: number): boolean {
    for (const { bytes, end } = input; input.position < end; input.position++) {
      const byte = bytes[input.position];
      if (this.step < Step.FirstDigit) this.readDataEnd(byte, input);
      else if (this.readSizeLine(byte, input, limit)) {
        input.position++;
        return true;
      }
    }
    return false;
  }

  private readDataEnd(byte: number, input: Input): void {
    if (byte !== (this.step === Step.DataCr ? Byte.CR : Byte.LF)) {
      const wanted = `CRLF after a chunk of ${this.size} bytes`;
      throw unexpected('invalid-chunk-end', input, wanted, byte);
    }
    this.step++;
  }

  private readSizeLine(byte: number, input: Input, limit: number): boolean {
    if (++this.lineLength > this.settings.maxChunkLineBytes) throw this.lineTooLong(input);
    switch (this.step) {
      case Step.FirstDigit:
      case Step.Size:
        this.readSize(byte, input, limit);
        return false;
      case Step.Blanks:
        this.readAfterSize(byte, input, limit);
        return false;
      case Step.Extensions:
        this.readExtension(byte, input, limit);
        return false;
      default:
        if (byte !== Byte.LF)
          throw unexpected('bare-cr', input, 'LF after CR in a chunk line', byte);
        this.total += this.size;
        this.lineLength = 0;
        this.step = Step.DataCr;
        return true;
    }
  }

  /** chunk-size = 1*HEXDIG */
  private readSize(byte: number, input: Input, limit: number): void {
    const digit = hexValue(byte);
    if (this.step === Step.FirstDigit) {
      if (digit < 0) throw unexpected('invalid-chunk-size', input, 'a chunk size in hex', byte);
      this.size = 0;
      this.extensions = null;
      this.step = Step.Size;
    }
    if (digit < 0) this.readAfterSize(byte, input, limit);
    else {
      this.size = this.size * 16 + digit;
      if (this.size > limit - this.total) throw bodyTooLarge(input.offset, limit);
    }
  }

  private readAfterSize(byte: number, input: Input, limit: number): void {
    if (byte === Byte.CR) {
      if (this.step === Step.Blanks && !this.settings.allow.spaceAfterChunkSize) {
        const remedy = 'remove them, or set allow.spaceAfterChunkSize';
        throw new Fault('invalid-chunk-size', input.offset, 'a chunk size ends in blanks', remedy);
      }
      this.step = Step.LineFeed;
    } else if (byte === Byte.SEMICOLON) {
      this.extensions = this.settings.chunkEvents ? [] : null;
      this.scanner = new ExtensionScanner(this.extensions);
      this.step = Step.Extensions;
      this.countExtensionByte(input, limit);
    } else if (isBlank(byte)) {
      this.step = Step.Blanks;
      this.countExtensionByte(input, limit);
    } else throw unexpected('invalid-chunk-size', input, 'CRLF after a chunk size in hex', byte);
  }

  private readExtension(byte: number, input: Input, limit: number): void {
    const scanner = this.scanner as ExtensionScanner;
    if (byte === Byte.CR && scanner.isComplete) this.step = Step.LineFeed;
    else if (scanner.accept(byte)) this.countExtensionByte(input, limit);
    else
      throw unexpected('invalid-chunk-extension', input, 'a chunk extension as ;name=value', byte);
  }

  private countExtensionByte(input: Input, limit: number): void {
    if (this.size > limit - ++this.total) throw bodyTooLarge(input.offset, limit);
  }

  private lineTooLong({ offset }: Input): Fault {
    const subject = 'the size of a chunk line';
    const limit = this.settings.maxChunkLineBytes;
    return overLimit('chunk-line-too-long', offset, subject, 'maxChunkLineBytes', limit);
  }
}

const isCrlf = (bytes: Uint8Array, at: number, end: number): boolean =>
  at + 1 < end && bytes[at] === Byte.CR && bytes[at + 1] === Byte.LF;

function unexpected(code: ParseErrorCode, input: Input, wanted: string, byte: number): Fault {
  const cause = `expected ${wanted}, got ${quoteByte(byte)}`;
  if (byte !== Byte.LF) return new Fault(code, input.offset, cause);
  return new Fault('bare-lf', input.offset, cause, 'chunk framing always needs CRLF');
}
