import type { Head, HttpRequest, HttpResponse } from '../message/types.js';
import { checkBoolean, expected, isBytes } from '../syntax/arguments.js';
import { toUtf8 } from '../syntax/byte-string.js';
import { optionOf } from '../syntax/options.js';
import { truncatedHead } from './fault.js';
import { REQUESTS } from './head/requests.js';
import { Responses } from './head/responses.js';
import type { Side } from './head/section.js';
import { MessageReader } from './message-reader.js';
import {
  type DecodeOptions,
  REQUEST_DEFAULTS,
  RESPONSE_DEFAULTS,
  resolveSettings,
  type Settings,
} from './options.js';
import type { ParseResult } from './results.js';

/**
 * Reads the first request in the input. A string is taken as UTF-8. With `eof`, an unfinished
 * request is the error `truncated`. For a connection, use `RequestDecoder`, which resumes.
 *
 * @example
 * const result = parseRequest('GET /hello HTTP/1.1\r\nHost: example.test\r\n\r\n');
 * if (result.kind === 'message') console.log(result.message.path); // /hello
 */
export function parseRequest(
  input: Uint8Array | string,
  options?: DecodeOptions & { eof?: boolean },
): ParseResult<HttpRequest> {
  const settings = resolveSettings(REQUEST_DEFAULTS, options, ['eof']);
  return parseFirst(REQUESTS, settings, input, options && optionOf(options, 'eof', options.eof));
}

/**
 * Reads the first response in the input, which may be a 1xx. `method` is that of the request it
 * answers, GET by default. With `eof`, a body that runs to the close is complete.
 *
 * @example
 * const result = parseResponse('HTTP/1.1 200 OK\r\n\r\nall of it', { eof: true });
 * if (result.kind === 'message') console.log(result.message.body.length); // 9
 */
export function parseResponse(
  input: Uint8Array | string,
  options?: DecodeOptions & { eof?: boolean; method?: string },
): ParseResult<HttpResponse> {
  const settings = resolveSettings(RESPONSE_DEFAULTS, options, ['eof', 'method']);
  const side = new Responses();
  const method = options && optionOf(options, 'method', options.method);
  if (method !== undefined) side.expect(method);
  return parseFirst(side, settings, input, options && optionOf(options, 'eof', options.eof));
}

function parseFirst<H extends Head, M>(
  side: Side<H, M>,
  settings: Settings,
  input: Uint8Array | string,
  eof = false,
): ParseResult<M> {
  const bytes = typeof input === 'string' ? toUtf8(input) : input;
  if (!isBytes(bytes)) throw new TypeError(expected('input', 'a Uint8Array or a string', input));
  const reader = new MessageReader(side, settings);
  reader.input.push(bytes);
  reader.input.ended = checkBoolean('eof', eof);

  let result = reader.nextMessage();
  while (result?.kind === 'continue') result = reader.nextMessage();
  if (result?.kind === 'message') {
    return { kind: 'message', message: result.message, consumed: reader.input.offset };
  }
  if (result?.kind === 'error') return result;
  if (eof) {
    return { kind: 'error', error: truncatedHead(bytes.length).toParseError(settings.forRequests) };
  }
  if (reader.head === null) return { kind: 'incomplete', needs: 'head' };
  return { kind: 'incomplete', needs: reader.head.framing === 'close' ? 'eof' : 'body' };
}
