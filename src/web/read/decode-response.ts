import { ResponseDecoder } from '../../decode/decoders.js';
import { type DecodeOptions, optionNames } from '../../decode/options.js';
import type { DecodeEvent } from '../../decode/results.js';
import type { ResponseHead } from '../../message/types.js';
import { checkBoolean } from '../../syntax/arguments.js';
import type { Bytes } from '../../syntax/bytes.js';
import { flattenOptions } from '../../syntax/options.js';
import { isInterim } from '../../syntax/status-rules.js';
import { gather } from '../gather.js';
import { ignore } from '../wakeup.js';
import { trulyLabelled } from '../write/upstream.js';
import { decompress, type ReadPiece } from './decompress.js';

const NULL_BODY_STATUSES: readonly number[] = [204, 205, 304];

/** Pulls events out of a byte stream, reading only when the decoder has run dry. */
class ResponseReader {
  private readonly reader: ReadableStreamDefaultReader<Uint8Array>;
  private ahead: DecodeEvent<ResponseHead> | null = null;
  private isEnded = false;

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

  /** An empty body frees the socket at once, since nobody need read it. */
  endIfEmpty(): void {
    this.ahead = this.decoder.next();
    if (this.ahead?.kind === 'end') this.end();
  }

  /** Null at the end of the body. */
  async readData(): Promise<Bytes | null> {
    while (!this.isEnded) {
      const event = await this.next();
      if (event.kind === 'end') this.end();
      if (event.kind !== 'data') continue;
      const [bytes, after] = gather(event.bytes, this.decoder);
      this.ahead = after;
      return bytes;
    }
    return null;
  }

  cancel(reason?: unknown): void {
    this.reader.cancel(reason).catch(ignore);
  }

  private end(): void {
    this.isEnded = true;
    // RFC 9112 §6.3: bytes that came unasked must not pass for the next response.
    if (this.decoder.state === 'idle' && this.decoder.buffered === 0) this.reader.releaseLock();
    else this.cancel();
  }

  private async next(): Promise<DecodeEvent<ResponseHead>> {
    for (;;) {
      const event = this.ahead ?? this.decoder.next();
      this.ahead = null;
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

function bodyStream(reader: ResponseReader, read: ReadPiece): ReadableStream<Uint8Array> {
  return new ReadableStream<Uint8Array>(
    {
      async pull(controller): Promise<void> {
        const bytes = await read().catch((error) => {
          reader.cancel(error);
          throw error;
        });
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
 * answers. The body streams. Once it has been read to its end, or at once if it is empty, `readable`
 * is unlocked if the connection can be used again, and cancelled if not. A 204, 205 or 304 gets a
 * null body.
 *
 * `decompress` undoes the codings that the platform's `DecompressionStream` knows, and drops the fields
 * that described them. `maxBodyBytes` then bounds the decoded bytes too.
 *
 * @throws {ParseError} for a faulty head; a faulty body errors the response's stream.
 * @throws {RangeError} for a switch of protocol or a status above 599, which Fetch cannot hold.
 * @example
 * const response = await decodeFetchResponse(socket.readable, { method: request.method });
 */
export async function decodeFetchResponse(
  readable: ReadableStream<Uint8Array>,
  options: DecodeOptions & { method?: string; decompress?: boolean } = {},
): Promise<Response> {
  const given = flattenOptions(options, optionNames('method', 'decompress'));
  const { method = 'GET', decompress: decompresses = false, ...decodeOptions } = given;
  checkBoolean('decompress', decompresses);
  const decoder = new ResponseDecoder({ ...decodeOptions, copy: true, chunkEvents: false });
  decoder.expect(method);
  const reader = new ResponseReader(readable, decoder);
  const head = await reader.readFinalHead();
  const { status, framing } = head;
  if (head.upgrade || status > 599) {
    reader.cancel();
    throw new RangeError(`Fetch cannot hold this ${status} response; use ResponseDecoder`);
  }
  const init = { status, statusText: head.reason, headers: new Headers(head.headers.toJSON()) };
  if (framing !== 'none' && !NULL_BODY_STATUSES.includes(status)) {
    reader.endIfEmpty();
    let read: ReadPiece = () => reader.readData();
    // A range of coded bytes cannot be decoded by itself.
    if (decompresses && status !== 206)
      read = decompress(init.headers, read, given.maxBodyBytes ?? Infinity);
    const response = new Response(bodyStream(reader, read), init);
    trulyLabelled.add(response);
    return response;
  }
  // A 205 is framed like any other response. With no framing field it would last until the close.
  if (framing === 'close') reader.cancel();
  else while ((await reader.readData()) !== null);
  return new Response(null, init);
}
