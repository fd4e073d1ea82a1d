import { ResponseEncoder } from '../encode/encoders.js';
import type { EncodeOptions } from '../encode/inputs.js';
import { serializeResponse } from '../encode/serialize.js';
import { HeaderList } from '../message/header-list.js';
import type { Bytes } from '../syntax/bytes.js';
import { type BodySource, bodyOf } from './body-source.js';
import { type MessageSource, streamedSource, toStream, wholeSource } from './message-source.js';
import { truthfulHeaders } from './upstream.js';

export interface Answer {
  readonly read: MessageSource;
  readonly keepAlive: boolean;
}

/** Everything that can be wrong with the head throws here, before any byte is sent. */
export function encodeAnswer(
  { status, statusText }: Response,
  headers: [string, string][],
  body: BodySource | null,
  options: EncodeOptions | undefined,
): Answer {
  const fields = new HeaderList(headers);
  const contentLength = fields.get('Content-Length');
  const isFramed = contentLength !== null || fields.has('Transfer-Encoding');
  // Frameworks answer HEAD by dropping GET's body, so there a null body does not mean an empty one.
  const isHead = options?.request?.method === 'HEAD';
  const isEmpty = body === null && !isHead && status !== 304;
  const length: [string, string][] = isEmpty && !isFramed ? [['Content-Length', '0']] : [];
  const head = { status, reason: statusText || undefined, headers: [...headers, ...length] };

  const encoder = new ResponseEncoder(head, options);
  const { keepAlive } = encoder;
  if (isHead) return { read: wholeSource(encoder.head), keepAlive };
  if (body === null) return { read: wholeSource(serializeResponse(head, options)), keepAlive };
  return { read: streamedSource(encoder, contentLength, body), keepAlive };
}

/**
 * The bytes of a Fetch response. Its body is chunked unless it has a Content-Length, and each
 * Set-Cookie stays a line of its own. One that came from `fetch()` loses the fields that no longer
 * describe it. A response that cannot be written, or whose body fails, errors the stream.
 *
 * @example
 * const stays = request.keepAlive && request.version === '1.1';
 * await encodeFetchResponse(response, { request }).pipeTo(socket.writable, { preventClose: stays });
 */
export function encodeFetchResponse(
  response: Response,
  options?: EncodeOptions,
): ReadableStream<Bytes> {
  const body = bodyOf(response);
  return toStream(
    body,
    async () => encodeAnswer(response, await truthfulHeaders(response, body), body, options).read,
  );
}
