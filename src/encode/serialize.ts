import type { Bytes } from '../syntax/bytes.js';
import { checkBody, withBody } from './body.js';
import { flattenTrailers } from './fields.js';
import type { EncodeOptions, RequestInput, ResponseInput } from './inputs.js';
import { checkMessage, checkResponse, readEncodeOptions } from './inputs.js';
import { type Emit, output } from './output.js';
import { type Planner, planRequest, planResponse } from './plan.js';

/**
 * The bytes of a whole response. It adds the framing header, and Connection where the request calls
 * for one; nothing else. To write a parsed response, pass the `allow` that admitted it and, for an
 * answer to HEAD, the `request`.
 *
 * - A Content-Length that you repeat is written once, and a Transfer-Encoding loses its empty members.
 * - If the last transfer coding is not chunked, the close ends the body.
 * - A 1xx, a 204 and a 2xx to CONNECT get no framing header, even if you give one.
 * - An answer to HEAD keeps the length that it declares, and so does a 304.
 * - If the connection ends, your own `keep-alive` gives way to `close`.
 * - A 1xx to an HTTP/1.0 request is no bytes at all (RFC 9110 §15.2).
 * - Other properties are ignored, but a `statusCode` that differs from the status is a `TypeError`.
 *
 * @throws {SerializeError} if the response is unsafe or contradicts itself.
 * @example
 * socket.write(serializeResponse({ status: 404, body: 'No such page' }, { request }));
 */
export function serializeResponse(response: ResponseInput, options: EncodeOptions = {}): Bytes {
  checkResponse('response', response);
  return serialize(planResponse, response, readEncodeOptions(options), output);
}

/**
 * The bytes of a whole request. It adds the framing header, and nothing else. An empty body gets a
 * length only on POST, PUT and PATCH.
 *
 * @throws {SerializeError} if the request is unsafe or contradicts itself.
 * @example
 * socket.write(serializeRequest({ target: '/', headers: { Host: 'example.test' } }));
 */
export function serializeRequest(request: RequestInput, options: EncodeOptions = {}): Bytes {
  checkMessage('request', request);
  return serialize(planRequest, request, readEncodeOptions(options), output);
}

export function serialize<M extends RequestInput | ResponseInput, T>(
  planner: Planner<M>,
  message: M,
  options: EncodeOptions,
  emit: Emit<T>,
): T {
  const { body = '' } = message;
  checkBody(body);
  const lines = flattenTrailers(message.trailers);
  return withBody(body, (start, content, length) => {
    const plan = planner(message, { length, hasTrailers: lines.length > 0 }, options);
    if (plan.omitsBody) return emit(start, options.allocate);
    const trailers = { lines, allowed: plan.allowed };
    return emit(start, options.allocate, content, length, plan.framing === 'chunked', trailers);
  });
}
