import { ResponseEncoder } from '../encode/encoders.js';
import type { EncodeOptions } from '../encode/inputs.js';
import { serializeResponse } from '../encode/serialize.js';
import { HeaderList } from '../message/header-list.js';
import { type MessageSource, streamedSource, toStream, wholeSource } from './message-source.js';
import { type Content, takeContent } from './upstream.js';
import { ignore } from './wakeup.js';

export interface ResponseSource extends MessageSource {
  readonly keepAlive: boolean;
}

/** Everything that can be wrong with the head throws here, before any byte is sent. */
export function responseSource(
  { status, statusText }: Response,
  { headers, body }: Content,
  options: EncodeOptions | undefined,
): ResponseSource {
  const head = { status, reason: statusText || undefined, headers };
  const fields = new HeaderList(headers);
  const contentLength = fields.get('Content-Length');
  // Frameworks answer HEAD by dropping GET's body, so there a null body does not mean an empty one.
  const isHead = options?.request?.method === 'HEAD';
  if (
    body === null &&
    !isHead &&
    status !== 304 &&
    contentLength === null &&
    !fields.has('Transfer-Encoding')
  ) {
    headers.push(['Content-Length', '0']);
  }
  try {
    const encoder = new ResponseEncoder(head, options);
    const { keepAlive } = encoder;
    if (isHead) {
      body?.cancel().catch(ignore);
      return { ...wholeSource(encoder.head), keepAlive };
    }
    if (body === null) return { ...wholeSource(serializeResponse(head, options)), keepAlive };
    return { ...streamedSource(encoder, contentLength, body), keepAlive };
  } catch (error) {
    body?.cancel(error).catch(ignore);
    throw error;
  }
}

/**
 * The bytes of a Fetch response. Its body is chunked unless it has a Content-Length, and each
 * Set-Cookie stays a line of its own. One that came from `fetch()` loses the fields that no longer
 * describe it. A response that cannot be written, or whose body fails, errors the stream.
 *
 * @example
 * await encodeFetchResponse(response, { request }).pipeTo(socket.writable, { preventClose: true });
 */
export function encodeFetchResponse(
  response: Response,
  options?: EncodeOptions,
): ReadableStream<Uint8Array> {
  return toStream(
    takeContent(response).then((content) => responseSource(response, content, options)),
  );
}
