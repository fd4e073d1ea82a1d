import { HeaderList } from '../message/header-list.js';
import type { Head } from '../message/types.js';
import { Byte } from '../syntax/bytes.js';
import { ChunkFraming } from './chunk-framing.js';
import { collectFields, takeText } from './collect.js';
import { bodyTooLarge, Fault } from './fault.js';
import type { Input } from './input.js';
import type { Settings } from './options.js';
import { readSection } from './read-section.js';
import { Section } from './section.js';

export const NO_TRAILERS: HeaderList = /* @__PURE__ */ Object.freeze(
  /* @__PURE__ */ new HeaderList(),
);

/** What one call of `BodyReader.read` came to. */
export const enum Found {
  Nothing,
  /** The input's bytes from `dataStart` up to its position. */
  Data,
  ChunkLine,
  End,
}

const enum Step {
  Data,
  UntilClose,
  ChunkFraming,
  AfterLastChunk,
  LastLineFeed,
  Trailers,
  End,
}

/** Finds the data in one message's body, and its end. */
export class BodyReader {
  dataStart = 0;
  trailers: HeaderList = NO_TRAILERS;
  readonly chunks: ChunkFraming | null;
  private step: Step;
  /** Of the declared length, or of the current chunk. */
  private remaining: number;
  /** Declared, or so far received without a declaration. Chunks keep their own count. */
  private length: number;
  private section: Section | null = null;

  constructor(
    private readonly settings: Settings,
    { framing, contentLength }: Head,
  ) {
    this.chunks = framing === 'chunked' ? new ChunkFraming(settings) : null;
    this.remaining = this.length = contentLength ?? 0;
    if (framing === 'length') this.step = Step.Data;
    else this.step = framing === 'chunked' ? Step.ChunkFraming : Step.UntilClose;
  }

  /** Has the last byte been read? */
  get isFinished(): boolean {
    return this.step === Step.End;
  }

  /** Trailer bytes held so far. */
  get buffered(): number {
    return this.section?.size ?? 0;
  }

  /** Fails if what is known of the size is past the limit already. */
  checkSize(input: Input, limit: number): void {
    if ((this.chunks?.total ?? this.length) > limit) throw bodyTooLarge(input.offset - 1, limit);
  }

  read(input: Input, limit: number): Found {
    if (this.step === Step.End) return Found.End;
    const found = input.position < input.end ? this.advance(input, limit) : Found.Nothing;
    if (found !== Found.Nothing || !input.ended) return found;
    if (this.step === Step.UntilClose) return Found.End;
    const cause =
      this.chunks === null
        ? `the input ends ${this.remaining} bytes short of Content-Length ${this.length}`
        : 'the input ends inside a chunked body';
    throw new Fault('truncated', input.offset, cause);
  }

  private advance(input: Input, limit: number): Found {
    switch (this.step) {
      case Step.Data:
        return this.readData(input);
      case Step.UntilClose:
        return this.readUntilClose(input, limit);
      case Step.ChunkFraming:
        return this.readChunkFraming(this.chunks as ChunkFraming, input, limit);
      default:
        return this.readTrailers(input);
    }
  }

  private readData(input: Input): Found {
    this.remaining -= this.take(input, this.remaining);
    if (this.remaining === 0) this.step = this.chunks === null ? Step.End : Step.ChunkFraming;
    return Found.Data;
  }

  private readUntilClose(input: Input, limit: number): Found {
    if (this.length >= limit) throw bodyTooLarge(input.offset, limit);
    this.length += this.take(input, limit - this.length);
    return Found.Data;
  }

  private take(input: Input, most: number): number {
    const count = Math.min(most, input.unread);
    this.dataStart = input.position;
    input.position += count;
    return count;
  }

  private readChunkFraming(chunks: ChunkFraming, input: Input, limit: number): Found {
    if (!chunks.read(input, limit)) return Found.Nothing;
    this.remaining = chunks.size;
    this.step = chunks.size > 0 ? Step.Data : Step.AfterLastChunk;
    return Found.ChunkLine;
  }

  /** trailer-section CRLF. Most bodies have only the CRLF, which no limit applies to. */
  private readTrailers(input: Input): Found {
    if (this.step === Step.AfterLastChunk && input.bytes[input.position] === Byte.CR) {
      this.step = Step.LastLineFeed;
      if (++input.position === input.end) return Found.Nothing;
    }
    if (this.step === Step.LastLineFeed) {
      if (input.bytes[input.position] !== Byte.LF) {
        throw new Fault('bare-cr', input.offset, 'an empty line has a CR without an LF after it');
      }
      input.position++;
    } else {
      this.step = Step.Trailers;
      this.section ??= new Section(this.settings, input, true);
      if (!readSection(this.section)) return Found.Nothing;
      this.trailers = collectFields(this.section, takeText(this.section));
    }
    this.step = Step.End;
    return Found.End;
  }
}
