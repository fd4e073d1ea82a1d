import { type Encoder, RequestEncoder, ResponseEncoder } from '../../encode/encoders.js';
import type { EncodeOptions } from '../../encode/inputs.js';
import { join } from '../../encode/output.js';
import { serializeRequest, serializeResponse } from '../../encode/serialize.js';
import type { Bytes } from '../../syntax/bytes.js';
import { flattenOptions } from '../../syntax/options.js';
import { type Outgoing, OutgoingRequest, OutgoingResponse, type Sink } from './outgoing.js';

/** However the stream ends, the body is let go. */
function toStream<M extends object>(
  outgoing: Outgoing<Request | Response, M>,
  serialize: (message: M) => Bytes,
  open: (head: M) => Encoder<M>,
  allocate?: EncodeOptions['allocate'],
): ReadableStream<Bytes> {
  const pieces: Bytes[] = [];
  let encoder: Encoder<M>;
  const sink: Sink<M> = {
    respond: (message) => pieces.push(serialize(message)),
    begin(head): void {
      encoder = open(head);
      pieces.push(encoder.head);
    },
    write: (piece) => pieces.push(encoder.write(piece)),
    finish: () => pieces.push(encoder.end()),
  };
  return new ReadableStream<Bytes>(
    {
      async pull(controller): Promise<void> {
        try {
          if (!outgoing.isBegun) await outgoing.prepare();
          for (let more = outgoing.wait(); more; more = outgoing.wait()) await more;
          outgoing.writeTo(sink);
        } catch (error) {
          outgoing.cancel(error);
          throw error;
        }
        const filled = pieces.splice(0).filter((piece) => piece.length > 0);
        if (filled.length > 0) controller.enqueue(join(filled, allocate));
        if (!outgoing.isFinished) return;
        outgoing.cancel();
        controller.close();
      },
      cancel: (reason) => outgoing.cancel(reason),
    },
    { highWaterMark: 0 },
  );
}

/**
 * The bytes of a Fetch response. A body that is ready at once gets its Content-Length, and another is
 * chunked unless it has one. Each Set-Cookie stays a line of its own. A response from `fetch()` loses
 * the fields that no longer describe it. One that cannot be written, or whose body fails, errors the
 * stream. An answer to HEAD whose body is null or empty claims no length that you did not give.
 *
 * @example
 * const stays = request.keepAlive && request.version === '1.1';
 * await encodeFetchResponse(response, { request }).pipeTo(socket.writable, { preventClose: stays });
 */
export function encodeFetchResponse(
  response: Response,
  options?: EncodeOptions,
): ReadableStream<Bytes> {
  const given = flattenOptions<EncodeOptions>(Object(options), ['request', 'allocate']);
  return toStream(
    new OutgoingResponse(response, given.request?.method),
    (whole) => serializeResponse(whole, options),
    (head) => new ResponseEncoder(head, options),
    given.allocate,
  );
}

/**
 * The bytes of a Fetch request. Host comes from its URL. A body that is ready at once gets its
 * Content-Length, and another is chunked unless it has one. A request that cannot be written errors
 * the stream.
 *
 * @example
 * await encodeFetchRequest(new Request(url)).pipeTo(socket.writable, { preventClose: true });
 */
export function encodeFetchRequest(request: Request): ReadableStream<Bytes> {
  const outgoing = new OutgoingRequest(request);
  return toStream(outgoing, serializeRequest, (head) => new RequestEncoder(head));
}
