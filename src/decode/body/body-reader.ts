import { HeaderList } from '../../message/header-list.js';
import type { Head } from '../../message/types.js';
import { Byte } from '../../syntax/bytes.js';
import { bodyTooLarge, Fault } from '../fault.js';
import { TRAILERS } from '../head/collect.js';
import { readSection } from '../head/read-section.js';
import { openSection, type Section } from '../head/section.js';
import type { Input } from '../input.js';
import type { Settings } from '../options.js';
import { ChunkLines, unexpected } from './chunk-lines.js';

export const NO_TRAILERS: HeaderList = /* @__PURE__ */ Object.freeze(
  /* @__PURE__ */ new HeaderList(),
);

/** What one call of `BodyReader.read` found. */
export const enum Found {
  Nothing,
  /** Data, which lies in the input from `dataStart` up to the input's position. */
  Data,
  /** A chunk's size line. It is reported only with `chunkEvents`. */
  ChunkLine,
  End,
}

const enum Step {
  Data,
  UntilClose,
  ChunkLine,
  Trailers,
  LastLineFeed,
  End,
}

/** Finds the data in one message's body, and its end. */
export class BodyReader {
  dataStart = 0;
  trailers: HeaderList = NO_TRAILERS;
  readonly chunks: ChunkLines | null;
  /** The trailers, while they are being read. */
  section: Section | null = null;
  private step: Step;
  /** How many bytes of the declared length, or of the current chunk, are still to come. */
  private remaining: number;
  /** The declared length, or else the bytes received so far. `ChunkLines` counts a chunked body. */
  private length: number;

  constructor(
    private readonly settings: Settings,
    { framing, contentLength }: Head,
  ) {
    this.chunks = framing === 'chunked' ? new ChunkLines(settings) : null;
    this.remaining = this.length = contentLength ?? 0;
    if (framing === 'length') this.step = Step.Data;
    else this.step = framing === 'chunked' ? Step.ChunkLine : Step.UntilClose;
  }

  /** Has the last byte been read? */
  get isFinished(): boolean {
    return this.step === Step.End;
  }

  /** Throws if the declared length, or what has come so far, is already past the limit. */
  checkSize(input: Input, limit: number): void {
    if ((this.chunks?.total ?? this.length) > limit) throw bodyTooLarge(input.offset - 1, limit);
  }

  read(input: Input, limit: number): Found {
    const { chunks } = this;
    if (this.step === Step.ChunkLine && chunks !== null && chunks.read(input, limit) === true) {
      this.remaining = chunks.size;
      this.step = chunks.size > 0 ? Step.Data : Step.Trailers;
      if (this.settings.chunkEvents === true) return Found.ChunkLine;
    }
    if (input.position < input.end) {
      if (this.step === Step.Data) {
        this.remaining -= this.take(input, this.remaining);
        if (this.remaining === 0) this.step = chunks === null ? Step.End : Step.ChunkLine;
        return Found.Data;
      }
      if (this.step === Step.UntilClose) {
        if (this.length >= limit) throw bodyTooLarge(input.offset, limit);
        this.length += this.take(input, limit - this.length);
        return Found.Data;
      }
      if (this.step !== Step.End) this.readTrailers(input);
    }
    if (this.step === Step.End) return Found.End;
    if (!input.ended) return Found.Nothing;
    if (this.step === Step.UntilClose) return Found.End;
    const place = chunks
      ? 'inside a chunked body'
      : `${this.remaining} bytes short of Content-Length ${this.length}`;
    throw new Fault(input.offset, ['truncated', `the input ends ${place}`]);
  }

  private take(input: Input, most: number): number {
    const { position, end } = input;
    const count = most < end - position ? most | 0 : end - position;
    this.dataStart = position;
    input.position = position + count;
    return count;
  }

  /** trailer-section CRLF. Without trailers, the last CRLF counts against no limit. */
  private readTrailers(input: Input): void {
    if (this.step === Step.Trailers && !this.section && input.bytes[input.position] === Byte.CR) {
      this.step = Step.LastLineFeed;
      if (++input.position === input.end) return;
    }
    if (this.step === Step.LastLineFeed) {
      if (input.bytes[input.position] !== Byte.LF) {
        throw unexpected(input, input.position, 'bare-cr', 'the last LF');
      }
      input.position++;
    } else {
      this.section ??= openSection(this.settings, input, null);
      const trailers = readSection(this.section, TRAILERS);
      if (trailers === null) return;
      this.trailers = trailers;
    }
    this.step = Step.End;
  }
}
