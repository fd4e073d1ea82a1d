import { RequestDecoder } from '../decode/decoders.js';
import type { DecodeOptions } from '../decode/options.js';
import { errorResponse } from '../encode/responses.js';
import { serializeResponse } from '../encode/serialize.js';
import { expected } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { type Connection, Exchange } from './exchange.js';
import { Inbox } from './inbox.js';
import { Outbox } from './outbox.js';
import { checkScheme } from './to-request.js';
import { ignore } from './wakeup.js';

/** The decoder's limits and switches, and how requests reach the handler. */
export interface RespondOptions extends Omit<DecodeOptions, 'copy' | 'chunkEvents'> {
  /** Of each request's URL. Default: `'http'`. */
  scheme?: 'http' | 'https';
  /** Hears what the handler throws, and why a response's body failed. Nothing is logged without it. */
  onError?: (error: unknown, request: Request) => void;
}

/**
 * Serves a Fetch handler on one connection: request bytes in, response bytes out. Bodies stream both
 * ways under back-pressure, and answers keep their order. It sets no timer.
 *
 * The readable side closes when the connection should. It errors if a response's body fails midway
 * or the writable side is aborted, so catch what the pipe rejects with.
 *
 * @example
 * await conn.readable.pipeThrough(respondWith(app.fetch)).pipeTo(conn.writable);
 */
export function respondWith(
  handler: (request: Request) => Response | Promise<Response>,
  options: RespondOptions = {},
): { readable: ReadableStream<Bytes>; writable: WritableStream<Uint8Array> } {
  const { scheme, onError = ignore, ...decodeOptions } = options;
  if (typeof handler !== 'function')
    throw new TypeError(expected('handler', 'a function, such as app.fetch', handler));
  if (typeof onError !== 'function')
    throw new TypeError(expected('onError', 'a function', onError));
  const decoder = new RequestDecoder({ ...decodeOptions, copy: true, chunkEvents: false });
  const inbox = new Inbox(decoder, breakOff);
  const outbox = new Outbox(breakOff);
  const connection: Connection = { inbox, outbox, scheme: checkScheme(scheme), handler, report };
  let exchange: Exchange | null = null;

  function report(error: unknown, request: Request): void {
    try {
      onError(error, request);
    } catch {
      // The client is still owed its 500, and there is nobody else to tell.
    }
  }

  function breakOff(reason: unknown): void {
    exchange?.abort(reason);
    inbox.fail(reason);
    outbox.fail(reason);
  }

  async function serve(): Promise<void> {
    for (let stays = true; stays; exchange = null) {
      const event = await inbox.next();
      if (event?.kind === 'error') await outbox.send(serializeResponse(errorResponse(event.error)));
      if (event?.kind !== 'head') break;
      exchange = new Exchange(connection, event.head);
      stays = await exchange.run();
    }
    outbox.close();
    inbox.stop();
  }

  serve().catch(breakOff);
  return { readable: outbox.readable, writable: inbox.writable };
}
