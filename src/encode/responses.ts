import type { ParseError } from '../message/errors.js';
import { HeaderList } from '../message/header-list.js';
import { statusText } from '../message/status.js';
import { checkString, expected } from '../syntax/arguments.js';
import { percentEncode, toUtf8ByteString } from '../syntax/byte-string.js';
import { checkResponse, type ResponseInput } from './inputs.js';

function withBody(
  body: string,
  type: string,
  init: Omit<ResponseInput, 'body'> | undefined,
): ResponseInput {
  if (init === undefined) return { status: 200, headers: [['Content-Type', type]], body };
  checkResponse('init', init);
  const list = new HeaderList(init.headers);
  const headers = list.toJSON();
  if (!list.has('Content-Type')) headers.push(['Content-Type', type]);
  return { ...init, status: init.status ?? 200, headers, body };
}

/**
 * A UTF-8 plain text response. A Content-Type in `init` replaces the default one.
 *
 * @example
 * serializeResponse(textResponse('No such page', { status: 404 }));
 */
export function textResponse(text: string, init?: Omit<ResponseInput, 'body'>): ResponseInput {
  return withBody(checkString('text', text), 'text/plain; charset=utf-8', init);
}

/**
 * A UTF-8 HTML response. The markup is not escaped. A Content-Type in `init` replaces the default one.
 *
 * @example
 * serializeResponse(htmlResponse('<h1>Hello</h1>'));
 */
export function htmlResponse(html: string, init?: Omit<ResponseInput, 'body'>): ResponseInput {
  return withBody(checkString('html', html), 'text/html; charset=utf-8', init);
}

/**
 * A JSON response. A Content-Type in `init` replaces the default one.
 *
 * @example
 * serializeResponse(jsonResponse({ id: 7 }, { status: 201 }));
 */
export function jsonResponse(value: unknown, init?: Omit<ResponseInput, 'body'>): ResponseInput {
  const json: string | undefined = JSON.stringify(value);
  if (json === undefined) throw new TypeError(expected('value', 'something JSON can hold', value));
  return withBody(json, 'application/json', init);
}

/**
 * A redirect. Spaces and non-ASCII text in `location` are percent-encoded as UTF-8; a control
 * character makes the serializer throw. It takes text: pass a path from the wire through `decodeUtf8`.
 *
 * @example
 * serializeResponse(redirectResponse('/login', 303));
 */
export function redirectResponse(location: string, status = 302): ResponseInput {
  if (!(Number.isInteger(status) && status >= 300 && status <= 399)) {
    throw new RangeError(expected('status', 'a whole number from 300 to 399', status));
  }
  const encoded = percentEncode(
    toUtf8ByteString(checkString('location', location)),
    /[ \x80-\xff]/g,
  );
  return { status, headers: [['Location', encoded]] };
}

/**
 * The answer to faulty input: its status and code, `Connection: close`, and none of the peer's bytes.
 *
 * @example
 * if (result.kind === 'error') socket.end(serializeResponse(errorResponse(result.error)));
 */
export function errorResponse(error: ParseError): ResponseInput {
  if (typeof error?.status !== 'number' || typeof error.code !== 'string') {
    throw new TypeError(expected('error', 'a ParseError', error));
  }
  const { status, code } = error;
  const text = `${status} ${statusText(status)}: ${code}\n`;
  return textResponse(text, { status, headers: { Connection: 'close' } });
}

/** A response that the codec gives by itself, whose body is the status and its phrase. */
export function statusResponse(status: number): ResponseInput {
  return textResponse(`${status} ${statusText(status)}\n`, { status });
}
