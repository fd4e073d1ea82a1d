import type { Bytes } from '../syntax/bytes.js';
import { flattenTrailers } from './fields.js';
import type { EncodeOptions, RequestInput, ResponseInput } from './inputs.js';
import { checkEncodeOptions, checkMessage, checkResponse } from './inputs.js';
import { bodySize, output } from './output.js';
import { type Planner, planRequest, planResponse } from './plan.js';
import { theScratch } from './scratch.js';

/**
 * The bytes of a whole response. It adds the framing header, and Connection where the request calls
 * for one; nothing else.
 *
 * @throws {SerializeError} if the response is unsafe or contradicts itself.
 * @example
 * socket.write(serializeResponse({ status: 404, body: 'No such page' }, { request }));
 */
export function serializeResponse(response: ResponseInput, options?: EncodeOptions): Bytes {
  checkResponse('response', response);
  return serialize(planResponse, response, options);
}

/**
 * The bytes of a whole request. It adds the framing header, and nothing else.
 *
 * @throws {SerializeError} if the request is unsafe or contradicts itself.
 * @example
 * socket.write(serializeRequest({ target: '/', headers: { Host: 'example.test' } }));
 */
export function serializeRequest(request: RequestInput, options?: EncodeOptions): Bytes {
  checkMessage('request', request);
  return serialize(planRequest, request, options);
}

export function serialize<M extends RequestInput | ResponseInput>(
  planner: Planner<M>,
  message: M,
  options: EncodeOptions = {},
): Bytes {
  checkEncodeOptions(options);
  const { body = '' } = message;
  const length = bodySize(body);
  const trailers = flattenTrailers(message.trailers);
  const start = theScratch().top;
  try {
    const plan = planner(message, { length, hasTrailers: trailers.length > 0 }, options);
    if (plan.omitsBody) return output(start, options.allocate);
    return output(start, options.allocate, body, length, plan.framing === 'chunked', {
      lines: trailers,
      allowed: plan.allowed,
    });
  } finally {
    theScratch().release(start);
  }
}
