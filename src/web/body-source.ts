import { ignore } from './wakeup.js';

/** The pieces of an outgoing body, none of them empty, with a look ahead. */
export class BodySource {
  private readonly reader: ReadableStreamDefaultReader<Uint8Array>;
  private ahead: Promise<Uint8Array | null> | null = null;

  constructor(stream: ReadableStream<Uint8Array>) {
    this.reader = stream.getReader();
  }

  /** What `read` will return next. */
  peek(): Promise<Uint8Array | null> {
    this.ahead ??= this.readSome();
    return this.ahead;
  }

  /** Null at the end. */
  read(): Promise<Uint8Array | null> {
    const piece = this.peek();
    this.ahead = null;
    return piece;
  }

  cancel(reason?: unknown): void {
    this.reader.cancel(reason).catch(ignore);
  }

  private async readSome(): Promise<Uint8Array | null> {
    for (;;) {
      const { done, value } = await this.reader.read();
      if (done) return null;
      if (value.length !== 0) return value;
    }
  }
}

export function bodyOf({ body }: Request | Response): BodySource | null {
  return body === null ? null : new BodySource(body);
}
