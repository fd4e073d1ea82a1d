import type { ParseError } from '../message/errors.js';
import type { Head, RequestHead } from '../message/types.js';
import { BodyReader, Found, NO_TRAILERS } from './body/body-reader.js';
import type { ChunkLines } from './body/chunk-lines.js';
import { ByteBuffer } from './byte-buffer.js';
import { Fault, truncatedHead } from './fault.js';
import { readSection } from './head/read-section.js';
import { openSection, type Section, type Side } from './head/section.js';
import { Input } from './input.js';
import type { Settings } from './options.js';
import type { DecodeEvent, DecoderState } from './results.js';

const enum Outcome {
  Open,
  Done,
  Failed,
}

type WholeResult<H, M> =
  | { kind: 'message'; message: M }
  | { kind: 'continue'; head: H }
  | { kind: 'error'; error: ParseError };

/** Reads one message after another. The decoders and the pure functions all run on it. */
export class MessageReader<H extends Head, M> {
  readonly input: Input = new Input();
  /** Of the message whose body is being read. */
  head: H | null = null;
  private outcome: Outcome = Outcome.Open;
  private section: Section | null = null;
  /** Null for a message without a body. */
  private body: BodyReader | null = null;
  private whole: ByteBuffer | null = null;
  private headDelivered = false;
  private continueDelivered = false;

  constructor(
    private readonly side: Side<H, M>,
    private readonly settings: Settings,
  ) {}

  get state(): DecoderState {
    if (this.outcome !== Outcome.Open) return this.outcome === Outcome.Done ? 'done' : 'failed';
    if (this.head !== null) return 'body';
    if (this.isInsideHead()) return 'head';
    return this.input.ended && this.input.unread === 0 ? 'done' : 'idle';
  }

  get buffered(): number {
    const { input } = this;
    const section = this.isInsideHead() ? this.section : this.body?.section;
    return input.unread + (section?.size ?? 0) + (this.whole?.length ?? 0);
  }

  push(bytes: Uint8Array): void {
    if (this.outcome !== Outcome.Failed && !this.input.ended) this.input.push(bytes);
  }

  /** Stops borrowing the caller's bytes. */
  release(): null {
    this.whole?.release();
    this.input.release();
    return null;
  }

  next(): DecodeEvent<H> | null {
    try {
      if (this.headDelivered === true) return this.nextInBody();
      const isNew = this.head === null;
      const head = this.head ?? this.readHead();
      if (head === null) return null;
      if (isNew) this.body?.checkSize(this.input, this.settings.maxBodyBytes);
      this.headDelivered = true;
      return { kind: 'head', head };
    } catch (error) {
      return this.fail(error);
    }
  }

  nextMessage(): WholeResult<H, M> | null {
    try {
      const head = this.head ?? this.readHead();
      if (head === null) return null;
      const { body } = this;
      if (body !== null) {
        const limit = this.settings.maxWholeBodyBytes;
        // A body begun through `next` may have had a higher limit.
        body.checkSize(this.input, limit);
        if (this.owesContinue(head)) return { kind: 'continue', head };
        if (!this.readWholeBody(head, body, limit)) return null;
      }
      const message = this.side.buildMessage(head, this.takeWhole(), body?.trailers ?? NO_TRAILERS);
      this.finishMessage();
      return { kind: 'message', message };
    } catch (error) {
      return this.fail(error);
    }
  }

  takeRest(): Uint8Array {
    const { input, body } = this;
    if (this.isInsideHead() || (body !== null && !body.isFinished)) return new Uint8Array(0);
    const rest =
      input.unread > 0 ? input.view(input.position, input.end).slice() : new Uint8Array(0);
    if (this.outcome !== Outcome.Failed) this.stop(Outcome.Done);
    return rest;
  }

  private isInsideHead(): boolean {
    return Boolean(this.section?.held?.length);
  }

  private readHead(): H | null {
    const { input } = this;
    if (this.outcome !== Outcome.Open) return null;
    if (input.position < input.end) {
      const section = this.section ?? openSection(this.settings, input, this.side);
      const head = readSection(section, this.side);
      if (head !== null) {
        const hasBody = head.framing !== 'none' && head.contentLength !== 0;
        if (hasBody) this.body = new BodyReader(this.settings, head);
        this.section = null;
        this.head = head;
        return head;
      }
      this.section ??= section;
    }
    if (!input.ended) return null;
    if (this.isInsideHead()) throw truncatedHead(input.offset);
    this.stop(Outcome.Done);
    return null;
  }

  private nextInBody(): DecodeEvent<H> | null {
    const { body, input, settings } = this;
    if (this.whole?.length) return { kind: 'data', bytes: this.takeWhole() };
    if (body !== null) {
      const found = body.read(input, settings.maxBodyBytes);
      if (found === Found.Nothing) return null;
      if (found === Found.Data) {
        const bytes = input.view(body.dataStart, input.position);
        return { kind: 'data', bytes: settings.copy === true ? bytes.slice() : bytes };
      }
      if (found === Found.ChunkLine) {
        const { size, extensions } = body.chunks as ChunkLines;
        return { kind: 'chunk', size, extensions: extensions ?? [] };
      }
    }
    this.finishMessage();
    return { kind: 'end', trailers: body?.trailers ?? NO_TRAILERS };
  }

  /** True once for a request that expects 100 Continue, however much of its body has arrived. */
  private owesContinue(head: Partial<RequestHead>): boolean {
    if (head.expect !== 'continue' || this.continueDelivered) return false;
    this.continueDelivered = true;
    return true;
  }

  private readWholeBody(head: H, body: BodyReader, limit: number): boolean {
    this.whole ??= new ByteBuffer(head.contentLength ?? limit);
    const { input, whole } = this;
    for (;;) {
      const found = body.read(input, limit);
      if (found === Found.Nothing || found === Found.End) return found === Found.End;
      if (found === Found.ChunkLine) continue;
      // A body in one piece stays a view of the input.
      if (whole.length === 0) whole.borrow(input.view(body.dataStart, input.position));
      else whole.append(input.bytes, body.dataStart, input.position);
    }
  }

  private takeWhole(): Uint8Array {
    const { whole, settings } = this;
    this.whole = null;
    if (whole?.length) return whole.contents(settings.copy);
    // Not a shared one: a caller that transferred it would detach it for every later message.
    return new Uint8Array(0);
  }

  private finishMessage(): void {
    if ((this.head as H).keepAlive === false) this.outcome = Outcome.Done;
    this.head = this.body = this.whole = null;
    this.headDelivered = this.continueDelivered = false;
    if (this.input.position === this.input.end) this.input.release();
  }

  private stop(outcome: Outcome): void {
    this.outcome = outcome;
    this.headDelivered = false;
    this.head = this.section = this.body = this.whole = null;
    this.input.discard();
  }

  private fail(error: unknown): { kind: 'error'; error: ParseError } {
    if (!(error instanceof Fault)) throw error;
    this.stop(Outcome.Failed);
    return { kind: 'error', error: error.toParseError(this.settings.forRequests) };
  }
}
