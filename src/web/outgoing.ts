import { NO_BYTES } from '../decode/byte-buffer.js';
import type { RequestInput, ResponseInput } from '../encode/inputs.js';
import type { Bytes } from '../syntax/bytes.js';
import { BodySource, READ_AHEAD_BYTES } from './body-source.js';
import { cloneIfUntyped, releaseClone, TEXT_TYPE, wasString } from './text-type.js';
import { mayBeForwarded, staleFields } from './upstream.js';

/** Takes a message whole or in parts, as a `ServerConnection` does. */
export interface Sink<M> {
  respond(message: M): void;
  begin(head: M): void;
  write(piece: Bytes): void;
  finish(): void;
}

type Pairs = [name: string, value: string][];

/** A Fetch message on its way out. Call `prepare`, and then `wait` and `writeTo` in turns. */
export abstract class Outgoing<F extends Request | Response, M> {
  /** The sink has the head. */
  isBegun = false;
  isFinished = false;
  protected headers: Pairs = [];
  private body: BodySource | null;
  private readonly wasUsed: boolean;
  private clone: Request | Response | null = null;
  private declaredLength = Number.NaN;
  private taken = 0;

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
    if (this.field('content-type') === undefined) this.clone = cloneIfUntyped(message);
    const stream = message.body;
    this.body = stream === null ? null : new BodySource(stream);
  }

  /** The body's own failure, as against a head that cannot be written. */
  get hasFailed(): boolean {
    return Boolean(this.body?.failure);
  }

  /** Reads as much of the body as is ready, and makes the fields true of it. */
  async prepare(): Promise<void> {
    const { body, clone, message } = this;
    if (this.wasUsed) throw new TypeError('the body has already been read or cancelled');
    if (body !== null) await body.readReady();
    if (body !== null && clone !== null && (await wasString(clone, body))) {
      this.headers.push(['content-type', TEXT_TYPE]);
    }
    this.clone = null;
    // Bun 1.3 fetches HEAD with an empty body, and a handler may answer it with one.
    if (this.isHeadOnly && body?.isWhole && body.size === 0) this.body = null;
    if ('status' in message && mayBeForwarded(message, this.field('content-encoding'))) {
      const stale = await staleFields(message, this.body);
      this.headers = this.headers.filter(([name]) => !stale.includes(name));
    }
    const length = this.field('content-length');
    if (length !== undefined) this.declaredLength = Number.parseInt(length, 10);
  }

  /** A promise, if there is nothing to send yet: ask again after it. */
  wait(): Promise<void> | undefined {
    const { body } = this;
    if (body === null || body.isEnded || this.isHeadOnly) return;
    const isDry = this.isBegun && body.size === this.taken;
    // What completes a declared length, if only the head, waits until the body has ended well.
    if (isDry || body.size === this.declaredLength) return body.readTo(body.size + 1);
  }

  /** If it throws, what this call gave the sink must not be sent. */
  writeTo(sink: Sink<M>): void {
    const { body, isHeadOnly } = this;
    const isFirst = !this.isBegun;
    // Frameworks answer HEAD by dropping GET's body, so there a null body does not mean an empty one.
    if (isFirst && (body === null ? !isHeadOnly : body.isWhole && !this.isFramed)) {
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
      const bytes = isLong ? body.take(isFirst ? 0 : 1) : body.take();
      sink.write(bytes);
      this.taken += bytes.length;
      if (!body.isEnded) return;
    }
    sink.finish();
    this.isFinished = true;
  }

  /** Lets go of what is left of the body. */
  cancel(reason?: unknown): void {
    this.body?.cancel(reason);
    if (this.clone !== null) releaseClone(this.clone);
  }

  protected abstract build(body?: Bytes): M;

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
