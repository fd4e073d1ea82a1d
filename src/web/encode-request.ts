import { RequestEncoder } from '../encode/encoders.js';
import { serializeRequest } from '../encode/serialize.js';
import type { Bytes } from '../syntax/bytes.js';
import { type BodySource, bodyOf } from './body-source.js';
import { type MessageSource, streamedSource, toStream, wholeSource } from './message-source.js';

function requestSource(request: Request, body: BodySource | null): MessageSource {
  const { method } = request;
  const { host, pathname, search } = new URL(request.url);
  const others = [...request.headers].filter(([name]) => name !== 'host');
  const head = { method, target: pathname + search, headers: [['Host', host] as const, ...others] };
  if (body === null) return wholeSource(serializeRequest(head));
  const contentLength = request.headers.get('Content-Length');
  return streamedSource(new RequestEncoder(head), contentLength, body);
}

/**
 * The bytes of a Fetch request. Host comes from its URL, and its body is chunked unless it has a
 * Content-Length. A request that cannot be written errors the stream.
 *
 * @example
 * await encodeFetchRequest(new Request(url)).pipeTo(socket.writable, { preventClose: true });
 */
export function encodeFetchRequest(request: Request): ReadableStream<Bytes> {
  const body = bodyOf(request);
  return toStream(body, () => requestSource(request, body));
}
