import type { Bytes } from '../../syntax/bytes.js';
import { flattenOptions } from '../../syntax/options.js';
import { Wakeup } from '../wakeup.js';
import { FetchConnection, type RespondOptions } from './fetch-connection.js';
import type { Transport } from './outlet.js';

/** RFC 9112 §9.6: closing on unread input can wipe out the last answer, so this much is discarded. */
const LINGER_BYTES = 16 * 1024 * 1024;

/**
 * A `FetchConnection` as a pair of streams: request bytes in, response bytes out.
 *
 * The readable side closes when the connection should. It errors if a response's body fails midway
 * or the writable side is aborted, so catch what the pipe rejects with. After the last answer it
 * discards up to 16 MiB of input, and then errors its writable side.
 *
 * @example
 * await conn.readable.pipeThrough(respondWith(app.fetch)).pipeTo(conn.writable);
 */
export function respondWith(
  handler: (request: Request) => Response | Promise<Response>,
  options?: RespondOptions,
): { readable: ReadableStream<Bytes>; writable: WritableStream<Uint8Array> } {
  if (flattenOptions(Object(options), ['timeouts']).timeouts !== undefined)
    throw new TypeError('timeouts: a pair of streams has no deadline; use a FetchConnection');
  let output: ReadableStreamDefaultController<Bytes>;
  let input: WritableStreamDefaultController;
  const pulled = new Wakeup();
  let isWanted = false;
  let discarded = 0;

  const transport: Transport = {
    // Bytes wait for a reader, since an error would drop those in the stream's queue.
    write(bytes): Promise<void> | undefined {
      if (!isWanted) return pulled.wait().then(() => transport.write(bytes));
      isWanted = false;
      output.enqueue(bytes);
    },
    close: () => output.close(),
    reset(): void {
      output.error(connection.reason);
      // Not from inside the abort signal's own event, where the stream is between states.
      queueMicrotask(() => input.error(connection.reason));
    },
  };
  const connection = new FetchConnection(handler, transport, options);
  const abort = (reason: unknown): void => connection.abort(reason);

  const readable = new ReadableStream<Bytes>(
    {
      start(controller): void {
        output = controller;
      },
      pull(): void {
        isWanted = true;
        pulled.notify();
      },
      cancel: abort,
    },
    { highWaterMark: 0 },
  );
  const writable = new WritableStream<Uint8Array>({
    start(controller): void {
      input = controller;
      // `abort` waits for a write that is held back. The signal, where there is one, does not.
      controller.signal?.addEventListener('abort', () => abort(controller.signal.reason));
    },
    write(bytes): void | Promise<void> {
      try {
        if (connection.isDiscarding) discarded += bytes.length;
        if (discarded > LINGER_BYTES) throw new Error('the peer sends on after the last answer');
        return connection.push(bytes);
      } catch (error) {
        abort(error);
        throw error;
      }
    },
    close: () => connection.end(),
    abort,
  });
  return { readable, writable };
}
