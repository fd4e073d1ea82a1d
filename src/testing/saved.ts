import { Fault } from '../decode/fault.js';
import {
  type DecodeOptions,
  REQUEST_DEFAULTS,
  RESPONSE_DEFAULTS,
  resolveSettings,
} from '../decode/options.js';
import { parseRequest, parseResponse } from '../decode/parse.js';
import type { ParseResult } from '../decode/results.js';
import { ParseError } from '../message/errors.js';
import type { Head, HttpRequest, HttpResponse } from '../message/types.js';
import { expected, isBytes } from '../syntax/arguments.js';
import { toUtf8 } from '../syntax/byte-string.js';
import { type FileText, textOfFile } from './file-text.js';
import { Lines } from './lines.js';
import { mend } from './mend.js';
import { onlySeemsSound } from './saved-head.js';

/** `repairs` says in words what was mended. An error's offset is in the file as it was given. */
export type SavedResult<M> =
  { kind: 'message'; message: M; repairs: string[] } | { kind: 'error'; error: ParseError };

type Parse<M> = (input: Uint8Array, options: DecodeOptions & { eof: true }) => ParseResult<M>;

/**
 * Reads the one request in a file from an editor, a proxy's export or an archive. It mends the text,
 * and then parses it strictly. It is for fixtures: never give it a peer's bytes.
 *
 * @example
 * const result = parseSavedRequest('POST https://example.test/items\n\n{"id":7}');
 * if (result.kind === 'message') console.log(result.message.host, result.repairs);
 */
export function parseSavedRequest(
  input: Uint8Array | string,
  options?: DecodeOptions,
): SavedResult<HttpRequest> {
  resolveSettings(REQUEST_DEFAULTS, options);
  return parseSaved(parseRequest, input, options, null);
}

/**
 * The same for a response, also as `curl -i` saves it. `method` is that of the request it answers.
 *
 * @example
 * const result = parseSavedResponse(readFileSync('capture.txt'));
 * if (result.kind === 'message') socket.end(serializeResponse(result.message));
 */
export function parseSavedResponse(
  input: Uint8Array | string,
  options?: DecodeOptions & { method?: string },
): SavedResult<HttpResponse> {
  resolveSettings(RESPONSE_DEFAULTS, options, ['method']);
  return parseSaved(parseResponse, input, options, options?.method ?? 'GET');
}

function parseSaved<M extends Head>(
  parse: Parse<M>,
  input: Uint8Array | string,
  options: DecodeOptions | undefined,
  method: string | null,
): SavedResult<M> {
  const file = typeof input === 'string' ? toUtf8(input) : input;
  if (!isBytes(file)) throw new TypeError(expected('input', 'a Uint8Array or a string', input));
  let text: FileText | undefined;
  try {
    text = textOfFile(file);
    const repairs = text.repair === undefined ? [] : [text.repair];
    const lines = new Lines(text.bytes);
    // An LF is a repair to report, even where the parser would admit it.
    const allow = { ...options?.allow, bareLf: false };
    const sound = parse(text.bytes, { ...options, allow, eof: true });
    if (
      sound.kind === 'message' &&
      sound.consumed === text.bytes.length &&
      !onlySeemsSound(lines, sound.message.framing)
    )
      return { kind: 'message', message: sound.message, repairs };

    const { draft, bodyFault } = mend(lines, method);
    const result = parse(draft.toBytes(), { ...options, eof: true });
    if (result.kind === 'error') {
      const offset = text.offsetOf(draft.positionOf(result.error.offset));
      return { kind: 'error', error: moved(result.error, offset) };
    }
    // At EOF nothing is incomplete.
    if (bodyFault !== undefined || result.kind === 'incomplete') throw bodyFault;
    return { kind: 'message', message: result.message, repairs: [...repairs, ...draft.repairs] };
  } catch (fault) {
    if (!(fault instanceof Fault)) throw fault;
    const inFile = new Fault(text?.offsetOf(fault.offset) ?? fault.offset, fault.objection);
    return { kind: 'error', error: inFile.toParseError(method === null) };
  }
}

function moved({ message, code, status, offset }: ParseError, to: number): ParseError {
  const place = ` at byte ${offset}`;
  const at = message.lastIndexOf(place);
  const text = `${message.slice(0, at)} at byte ${to}${message.slice(at + place.length)}`;
  return new ParseError(text, { code, status, offset: to });
}
