import { ResponseDecoder } from '../decode/decoders.js';
import type { DecodeOptions } from '../decode/options.js';
import type { DecodeEvent } from '../decode/results.js';
import type { ResponseHead } from '../message/types.js';
import { isInterim } from '../syntax/status-rules.js';
import { ignore } from './wakeup.js';

const NULL_BODY_STATUSES: readonly number[] = [204, 205, 304];

/** Pulls events out of a byte stream, reading only when the decoder has run dry. */
class ResponseReader {
  private readonly reader: ReadableStreamDefaultReader<Uint8Array>;

  constructor(
    readable: ReadableStream<Uint8Array>,
    private readonly decoder: ResponseDecoder,
  ) {
    this.reader = readable.getReader();
  }

  async readFinalHead(): Promise<ResponseHead> {
    for (;;) {
      const event = await this.next();
      if (event.kind === 'head' && !isInterim(event.head.status)) return event.head;
    }
  }

  /** Null at the end of the body. */
  async readData(): Promise<Uint8Array | null> {
    for (;;) {
      const event = await this.next();
      if (event.kind === 'data') return event.bytes;
      if (event.kind !== 'end') continue;
      // RFC 9112 §6.3: bytes that came unasked must not pass for the next response.
      if (this.decoder.state === 'idle' && this.decoder.buffered === 0) this.reader.releaseLock();
      else this.cancel();
      return null;
    }
  }

  cancel(reason?: unknown): void {
    this.reader.cancel(reason).catch(ignore);
  }

  private async next(): Promise<DecodeEvent<ResponseHead>> {
    for (;;) {
      const event = this.decoder.next();
      if (event?.kind === 'error') {
        this.cancel(event.error);
        throw event.error;
      }
      if (event !== null) return event;
      const { done, value } = await this.reader.read();
      if (done) this.decoder.end();
      else this.decoder.push(value);
    }
  }
}

function bodyStream(reader: ResponseReader): ReadableStream<Uint8Array> {
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        const bytes = await reader.readData();
        if (bytes === null) controller.close();
        else controller.enqueue(bytes);
      },
      cancel: (reason) => reader.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}

/**
 * Reads one final response from a byte stream, skipping any 1xx. `method` is that of the request it
 * answers. The body streams, with any Content-Encoding left on it. Once it has been read to its end,
 * `readable` is unlocked if the connection can be used again, and cancelled if not.
 *
 * @throws {ParseError} for a faulty head; a faulty body errors the response's stream.
 * @throws {RangeError} for a switch of protocol or a status above 599, which Fetch cannot hold.
 * @example
 * const response = await decodeFetchResponse(socket.readable, { method: request.method });
 */
export async function decodeFetchResponse(
  readable: ReadableStream<Uint8Array>,
  options: DecodeOptions & { method?: string } = {},
): Promise<Response> {
  const { method = 'GET', ...decodeOptions } = options;
  const decoder = new ResponseDecoder({ ...decodeOptions, copy: true });
  decoder.expect(method);
  const reader = new ResponseReader(readable, decoder);
  const { status, reason, headers, framing, upgrade } = await reader.readFinalHead();
  if (upgrade || status > 599) {
    reader.cancel();
    throw new RangeError(`Fetch cannot hold this ${status} response; use ResponseDecoder`);
  }
  const init = { status, statusText: reason, headers: headers.toJSON() };
  if (framing !== 'none' && !NULL_BODY_STATUSES.includes(status)) {
    return new Response(bodyStream(reader), init);
  }
  // A 205 is framed like any other response. With no framing field it would last until the close.
  if (framing === 'close') reader.cancel();
  else while ((await reader.readData()) !== null);
  return new Response(null, init);
}
