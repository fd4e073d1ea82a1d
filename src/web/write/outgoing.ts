import type { RequestInput, ResponseInput } from '../../encode/inputs.js';
import { type Bytes, NO_BYTES } from '../../syntax/bytes.js';
import { BodySource, READ_AHEAD_BYTES } from './body-source.js';
import { isDecoded, isPartial, undoableCodings } from './coding-evidence.js';
import { plainEvents } from './plain-events.js';
import { looksLikeString, TEXT_TYPE } from './text-type.js';
import { mayBeForwarded, type Pairs, trueFields } from './upstream.js';

/** How often a body is read before its head leaves, to see whether it is all in memory. */
const enum Reads {
  Few = 4,
  /** A form comes in a piece or more for each field, and some servers refuse a request in chunks. */
  Many = 256,
}

/** Takes a message whole or in parts, as a `ServerConnection` does. */
export interface Sink<M> {
  respond(message: M): void;
  begin(head: M): void;
  write(piece: Bytes): void;
  finish(): void;
}

/** A Fetch message on its way out. Call `prepare`, and then `wait` and `writeTo` in turns. */
export abstract class Outgoing<F extends Request | Response, M> {
  /** The sink has the head. */
  isBegun = false;
  isFinished = false;
  /** Reading takes an event from its source, so such a body is read only to be sent. */
  readonly isEventStream: boolean;
  protected headers: Pairs = [];
  /** The body leaves without the coding that its label names. */
  protected isDecoded = false;
  private body: BodySource | null;
  private readonly wasUsed: boolean;
  private declaredLength = Number.NaN;

  /** `isHeadOnly`: the body is measured, but not sent. */
  constructor(
    protected readonly message: F,
    private readonly isHeadOnly: boolean,
  ) {
    this.wasUsed = message.bodyUsed;
    // Before the body: Bun 1.3 forgets the type of a Blob or a form once that is touched.
    message.headers.forEach((value, name) => {
      this.headers.push([name, value]);
    });
    this.isEventStream = /^text\/event-stream\b/i.test(this.field('content-type') ?? '');
    const stream = message.body;
    this.body = stream === null ? null : new BodySource(stream);
  }

  /** The body's own failure, as against a head that cannot be written. */
  get hasFailed(): boolean {
    return Boolean(this.body?.failure);
  }

  /** Reads as much of the body as is ready, and makes the fields true of it. */
  async prepare(): Promise<void> {
    const { body, message, isEventStream } = this;
    if (this.wasUsed) throw new TypeError('the body has already been read or cancelled');
    const response = 'status' in message ? (message as Response) : null;
    if (body !== null && !isEventStream) {
      const type = this.field('content-type');
      const isForm = type?.startsWith('multipart/form-data');
      await body.readReady(response && !isForm ? Reads.Few : Reads.Many);
      if (type === undefined && !response?.url && looksLikeString(body))
        this.headers.push(['content-type', TEXT_TYPE]);
    }
    // RFC 9110 §15.3.6: a 205 has no content, though some origins send one with a length and a body.
    const isReset = response?.status === 205 && (body === null || Boolean(response.url));
    if (isReset) this.headers = this.headers.filter(([name]) => name !== 'content-length');
    // Bun 1.3 fetches HEAD with an empty body, and a handler may answer it with one.
    if (isReset || (this.isHeadOnly && (isEventStream || (body?.isWhole && body.size === 0)))) {
      this.cancel();
      this.body = null;
    }
    if (response !== null && mayBeForwarded(response, this.field('content-encoding'))) {
      this.isDecoded = await this.settleCoding(response);
      this.headers = trueFields(response, this.headers, this.isDecoded, this.body);
    }
    const length = this.field('content-length');
    if (length !== undefined) this.declaredLength = Number.parseInt(length, 10);
  }

  /** A promise, if there is nothing to send yet: ask again after it. */
  wait(): Promise<void> | undefined {
    const { body } = this;
    if (body === null || body.isEnded || this.isHeadOnly) return;
    const isDry = this.isBegun && body.isDry;
    // What completes a declared length, if only the head, waits until the body has ended well.
    if (isDry || body.size === this.declaredLength) return body.readTo(body.size + 1);
  }

  /** If it throws, what this call gave the sink must not be sent. */
  writeTo(sink: Sink<M>): void {
    const { body, isHeadOnly } = this;
    const isFirst = !this.isBegun;
    // Frameworks answer HEAD by dropping GET's body, so there a null body does not mean an empty one.
    // Only a 205 is always empty.
    const isEmpty = body === null && (!isHeadOnly || (this.message as Response).status === 205);
    if (isFirst && (isEmpty || (body?.isWhole && !this.isFramed))) {
      sink.respond(this.build(body?.take() ?? NO_BYTES));
      this.isFinished = true;
      return;
    }
    if (isFirst) sink.begin(this.build());
    this.isBegun = true;
    if (body !== null && !isHeadOnly) {
      const isEnding = body.isEnded || body.size >= this.declaredLength;
      // A long stream goes piece by piece behind its head, so that back-pressure holds from the start.
      const isLong = !isEnding && body.size >= READ_AHEAD_BYTES;
      sink.write(isLong ? body.take(isFirst ? 0 : 1) : body.take());
      if (!body.isEnded) return;
    }
    sink.finish();
    this.isFinished = true;
  }

  /** Lets go of what is left of the body. */
  cancel(reason?: unknown): void {
    this.body?.cancel(reason);
  }

  protected abstract build(body?: Bytes): M;

  private settleCoding(response: Response): boolean | Promise<boolean> {
    const { body, isEventStream } = this;
    const codings = isEventStream && response.body !== null ? undoableCodings(response) : [];
    if (codings.length === 0) return isDecoded(response, body, isEventStream);
    this.body = body && codings.reduceRight(plainEvents, body);
    return true;
  }

  private get isFramed(): boolean {
    return (this.field('content-length') ?? this.field('transfer-encoding')) !== undefined;
  }

  /** From our copy: a call into the runtime's Headers costs many times as much. */
  private field(name: string): string | undefined {
    for (const pair of this.headers) if (pair[0] === name) return pair[1];
  }
}

export class OutgoingResponse extends Outgoing<Response, ResponseInput> {
  constructor(response: Response, method: string | undefined) {
    super(response, method === 'HEAD');
  }

  protected build(body?: Bytes): ResponseInput {
    const { status, statusText } = this.message;
    // A range counts coded bytes (RFC 9110 §14.1.2), so what was decoded from all of them is a 200.
    if (status === 206 && this.isDecoded && !isPartial(this.message))
      return { status: 200, headers: this.headers, body };
    return { status, reason: statusText || undefined, headers: this.headers, body };
  }
}

export class OutgoingRequest extends Outgoing<Request, RequestInput> {
  constructor(request: Request) {
    super(request, false);
  }

  protected build(body?: Bytes): RequestInput {
    const { host, pathname, search } = new URL(this.message.url);
    const headers = [['Host', host], ...this.headers.filter(([name]) => name !== 'host')];
    return { method: this.message.method, target: pathname + search, headers, body };
  }
}
