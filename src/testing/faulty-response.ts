import { checkResponse, type ResponseInput } from '../encode/inputs.js';
import { join } from '../encode/output.js';
import { textResponse } from '../encode/responses.js';
import { serializeResponse } from '../encode/serialize.js';
import { HeaderList } from '../message/header-list.js';
import { expected, expectedWord, isBytes } from '../syntax/arguments.js';
import { fromByteString, toUtf8 } from '../syntax/byte-string.js';
import { Byte, type Bytes } from '../syntax/bytes.js';
import { Field, identifyField, isFramingField } from '../syntax/control-fields.js';

/** A way in which real servers and networks break a response. */
export type ResponseFault =
  | 'truncated-head'
  | 'truncated-body'
  | 'length-too-short'
  | 'bad-chunk-size'
  | 'missing-last-chunk'
  | 'conflicting-framing'
  | 'not-http';

type Part = Uint8Array | string;

const STOCK_BODY = 'This response is faulty.\n';
const CHUNKED = 'Transfer-Encoding: chunked\r\n';
const LAST_CHUNK = '0\r\n\r\n';

const RESPONSE_KEYS = ['status', 'reason', 'version', 'headers', 'body', 'trailers'];
const INSTEAD: Record<string, string> = {
  file: 'parseSavedResponse(readFileSync(file)).message',
  json: 'jsonResponse(value)',
  data: 'jsonResponse(value)',
  send: '{ send: faultyResponse(fault, response) }',
  stream: "{ stream, end: 'reset' } for the test double",
};

const lengthOf = (body: Uint8Array): string => `Content-Length: ${body.length}\r\n`;
const halfOf = (body: Uint8Array): Uint8Array => body.subarray(0, Math.floor(body.length / 2));
const chunk = (body: Uint8Array): Part[] => [`${body.length.toString(16)}\r\n`, body, '\r\n'];

/** What follows the response's own fields. */
const ENDINGS: Record<Exclude<ResponseFault, 'not-http'>, (body: Uint8Array) => Part[]> = {
  'truncated-head': () => ['Content-Le'],
  'truncated-body': (body) => [lengthOf(body), '\r\n', halfOf(body)],
  'length-too-short': (body) => [lengthOf(halfOf(body)), '\r\n', body],
  'bad-chunk-size': (body) => [CHUNKED, '\r\n', 'zz\r\n', body, '\r\n', LAST_CHUNK],
  'missing-last-chunk': (body) => [CHUNKED, '\r\n', ...chunk(body)],
  'conflicting-framing': (body) => [lengthOf(body), CHUNKED, '\r\n', ...chunk(body), LAST_CHUNK],
};

/**
 * The bytes of a response with one fault: send them, and close. It keeps the status, the body and the
 * fields of `response`, but for those of framing and Connection. An empty body is given some text.
 *
 * @throws {SerializeError} if `response` is invalid, or the fault needs a body and its status has none.
 * @example
 * socket.end(faultyResponse('truncated-body', jsonResponse({ items: [1, 2, 3] })));
 */
export function faultyResponse(
  fault: ResponseFault,
  response: ResponseInput = textResponse(STOCK_BODY),
): Bytes {
  checkResponse('response', response);
  checkContent(response);
  if (fault === 'not-http') return fromByteString('SSH-2.0-NotHttp\r\n');
  if (!Object.hasOwn(ENDINGS, fault)) {
    const names = [...Object.keys(ENDINGS), 'not-http'].join(', ');
    throw new TypeError(expectedWord('fault', `one of ${names}`, fault));
  }
  // After `Connection: close`, or on HTTP/1.0, Node's fetch takes a close for the end of any body.
  const headers = new HeaderList(response.headers).toJSON().filter(([name]) => {
    const field = identifyField(name);
    return !isFramingField(field) && field !== Field.Connection;
  });
  const { status, reason, body: given = '' } = response;
  const content = given.length === 0 && fault !== 'truncated-head' ? STOCK_BODY : given;
  const body = typeof content === 'string' ? toUtf8(content) : content;
  const parts = ENDINGS[fault](body);
  // The serializer checks all that the caller gave. Its answer to HEAD is the head alone.
  const request = { method: 'HEAD', version: '1.1', keepAlive: true } as const;
  const head = serializeResponse({ status, reason, headers, body }, { request });
  const pieces = [head.subarray(0, afterLines(head, 1 + headers.length)), ...parts];
  return join(pieces.map((part) => (typeof part === 'string' ? toUtf8(part) : part) as Bytes));
}

/** Other ways to give a body would be passed over, and the stock text cut in its place. */
function checkContent(response: ResponseInput): void {
  const { body } = response;
  const isOtherValue = !RESPONSE_KEYS.some((name) => name in response);
  const known = Object.keys(INSTEAD).find((name) => name in response);
  const key = known ?? (isOtherValue ? Object.keys(response)[0] : undefined);
  if (key !== undefined && body === undefined)
    throw new TypeError(`response: ${key} is not read; write ${INSTEAD[known ?? 'json']}`);
  if (body !== undefined && typeof body !== 'string' && !isBytes(body))
    throw new TypeError(`${expected('body', 'bytes or a string', body)}; write ${INSTEAD.json}`);
}

function afterLines(head: Uint8Array, count: number): number {
  let at = 0;
  for (let line = 0; line < count; line++) at = head.indexOf(Byte.LF, at) + 1;
  return at;
}
