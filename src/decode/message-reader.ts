import type { Head, RequestHead } from '../message/types.js';
import type { Bytes } from '../syntax/bytes.js';
import { BodyReader, Found, NO_TRAILERS } from './body/body-reader.js';
import { emptyBody, WholeBody } from './body/whole-body.js';
import { Fault, truncatedHead } from './fault.js';
import { readSection } from './head/read-section.js';
import { openSection, type Section, type Side } from './head/section.js';
import { Input } from './input.js';
import type { Settings } from './options.js';
import type { Failure } from './results.js';

export const enum Outcome {
  Open,
  Done,
  Failed,
}

/** Which events of the current message the caller has pulled, as bits. */
export const enum Delivered {
  Nothing = 0,
  Head = 1,
  Continue = 2,
}

type WholeResult<H, M> = { kind: 'message'; message: M } | { kind: 'continue'; head: H } | Failure;

function hasBody(head: Head): boolean {
  return head.framing !== 'none' && head.contentLength !== 0;
}

/** Reads one message after another. The decoders and the pure functions all run on it. */
export class MessageReader<H extends Head, M> {
  readonly input: Input = new Input();
  outcome: Outcome = Outcome.Open;
  /** The state of a head that is not yet whole. */
  section: Section | null = null;
  /** The head of the message whose body is being read. */
  head: H | null = null;
  /** This is null for a message without a body. */
  body: BodyReader | null = null;
  /** What `nextMessage` has gathered of the body. */
  whole: WholeBody | null = null;
  delivered: Delivered = Delivered.Nothing;

  constructor(
    readonly side: Side<H, M>,
    readonly settings: Settings,
  ) {}

  get isInsideHead(): boolean {
    return Boolean(this.section?.held);
  }

  /** Tries the short cut on a head that has not begun. The grammar reads whatever that leaves. */
  readHead(): H | null {
    const { input } = this;
    if (this.outcome !== Outcome.Open) return null;
    if (input.position < input.end) {
      const plain = this.section === null ? this.side.readPlain?.(this) : null;
      const head = plain ?? this.readByGrammar();
      if (head !== null) {
        if (hasBody(head)) this.body = new BodyReader(this.settings, head);
        this.section = null;
        this.head = head;
        return head;
      }
    }
    if (!input.ended) return null;
    if (this.isInsideHead) throw truncatedHead(input.offset);
    this.stop(Outcome.Done);
    return null;
  }

  private readByGrammar(): H | null {
    const section = this.section ?? openSection(this.settings, this.input, this.side);
    const head = readSection(section, this.side);
    // Most heads end in one read, and need not pay for this store.
    if (head === null) this.section ??= section;
    return head;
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
        const awaits = (head as Partial<RequestHead>).expect === 'continue';
        if (awaits && !(this.delivered & Delivered.Continue)) {
          this.delivered |= Delivered.Continue;
          return { kind: 'continue', head };
        }
        this.whole ??= new WholeBody(head.contentLength);
        if (!this.gather(body, this.whole, limit)) return null;
      }
      const message = this.side.buildMessage(head, this.takeWhole(), body?.trailers ?? NO_TRAILERS);
      this.finishMessage();
      return { kind: 'message', message };
    } catch (error) {
      return this.fail(error);
    }
  }

  /** Returns whether the body has ended. */
  private gather(body: BodyReader, whole: WholeBody, limit: number): boolean {
    const { input } = this;
    for (;;) {
      const found = body.read(input, limit);
      if (found === Found.Nothing || found === Found.End) return found === Found.End;
      if (found === Found.Data) whole.add(input, body.dataStart);
    }
  }

  takeWhole(): Bytes {
    const { whole } = this;
    this.whole = null;
    const { copy } = this.settings;
    return whole?.length ? whole.take(copy) : emptyBody(copy);
  }

  finishMessage(): void {
    if ((this.head as H).keepAlive === false) this.outcome = Outcome.Done;
    this.head = this.body = this.whole = null;
    this.delivered = Delivered.Nothing;
    if (this.input.position === this.input.end) this.input.forget();
  }

  stop(outcome: Outcome): void {
    this.outcome = outcome;
    this.head = this.section = this.body = this.whole = null;
    this.delivered = Delivered.Nothing;
    this.input.forget();
  }

  fail(error: unknown): Failure {
    if (!(error instanceof Fault)) throw error;
    this.stop(Outcome.Failed);
    return { kind: 'error', error: error.toParseError(this.settings.forRequests) };
  }
}
