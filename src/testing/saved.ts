import { Fault, overLimit } from '../decode/fault.js';
import {
  type DecodeOptions,
  optionNames,
  REQUEST_DEFAULTS,
  RESPONSE_DEFAULTS,
  resolveSettings,
  type Settings,
} from '../decode/options.js';
import { parseRequest, parseResponse } from '../decode/parse.js';
import type { Failure, ParseResult } from '../decode/results.js';
import { SWITCH_NAMES } from '../message/allow.js';
import { ParseError } from '../message/errors.js';
import type { HttpRequest, HttpResponse } from '../message/types.js';
import { expected, isBytes } from '../syntax/arguments.js';
import { splitTokens } from '../syntax/control-fields.js';
import { flattenOptions } from '../syntax/options.js';
import { explain } from './file/editor-errors.js';
import { Lines } from './file/lines.js';
import { type FileText, leastSize, startOfFile, textOfFile } from './file/text.js';
import { wasDecompressed } from './mend/body.js';
import { onlySeemsSound } from './mend/head.js';
import { type Mended, mend, mendOutsize } from './mend/message.js';

/** `repairs` says in words what was mended. An error's offset is in the file as it was given. */
export type SavedResult<M> =
  { kind: 'message'; message: M; repairs: string[] } | { kind: 'error'; error: ParseError };

type Message = HttpRequest | HttpResponse;

interface Reader<M> {
  parse(input: Uint8Array, options: DecodeOptions & { eof: true }): ParseResult<M>;
  readonly options: DecodeOptions;
  readonly settings: Settings;
  /** That a response answers. Null for a request. */
  readonly method: string | null;
}

/** What a file may hold beside its message, in comments, earlier heads and an editor's scripts. */
const SLACK_BYTES = 1024 * 1024;

/**
 * Reads the one request in a file from an editor, a proxy's export or an archive. It mends the text,
 * and then parses it strictly. It is for fixtures: never give it a peer's bytes.
 *
 * A sound message comes through unchanged. In any other file, an editor's comments, `###` lines and
 * scripts after the request are skipped, and its variables and included files are errors. Framing fields
 * that contradict each other give way to the body. A body that says chunked but is already decoded is
 * taken as it stands, unless it is a lone `0`, which reads as the last chunk.
 *
 * @example
 * const result = parseSavedRequest('POST https://example.test/items\n\n{"id":7}');
 * if (result.kind === 'message') console.log(result.message.host, result.repairs);
 */
export function parseSavedRequest(
  input: Uint8Array | string,
  options: DecodeOptions = {},
): SavedResult<HttpRequest> {
  const given = flattenOptions(options, optionNames());
  const settings = resolveSettings(REQUEST_DEFAULTS, given);
  return parseSaved({ parse: parseRequest, options: given, settings, method: null }, input);
}

/**
 * The same for a response, also as `curl -i` saves it. `method` is that of the request it answers.
 *
 * Three kinds of sound message are mended all the same. If every line of the head ends in blanks, the
 * reason loses them too. A body without a length that begins with a status line counts as a second
 * message. And such a body loses a Content-Encoding that its bytes show to be false.
 *
 * @example
 * const result = parseSavedResponse(readFileSync('capture.txt'));
 * if (result.kind === 'message') socket.end(serializeResponse(result.message));
 */
export function parseSavedResponse(
  input: Uint8Array | string,
  options: DecodeOptions & { method?: string } = {},
): SavedResult<HttpResponse> {
  const given = flattenOptions(options, optionNames('method'));
  const settings = resolveSettings(RESPONSE_DEFAULTS, given, ['method']);
  const method = given.method ?? 'GET';
  return parseSaved({ parse: parseResponse, options: given, settings, method }, input);
}

function parseSaved<M extends Message>(
  reader: Reader<M>,
  file: Uint8Array | string,
): SavedResult<M> {
  if (typeof file !== 'string' && !isBytes(file))
    throw new TypeError(expected('input', 'a Uint8Array or a string', file));
  const { maxHeadBytes, maxWholeBodyBytes } = reader.settings;
  const headRoom = maxHeadBytes + SLACK_BYTES;
  const size = leastSize(file);
  const isOutsize = size > headRoom + maxWholeBodyBytes;
  // The head settles it, unless there are chunks to add up.
  for (let seen = headRoom; isOutsize && seen < size; seen = 2 * seen + maxWholeBodyBytes) {
    const refusal = withText(reader, startOfFile(file, seen), (text, lines) => {
      const mended = mendOutsize(lines, reader.method, maxWholeBodyBytes);
      return mended && parseMended(reader, text, mended);
    });
    if (refusal?.kind === 'error' && refusal.error.code === 'truncated') {
      // All that was looked at comes before the message.
      const objection = overLimit('head-too-large', 'maxHeadBytes', maxHeadBytes);
      return {
        kind: 'error',
        error: new Fault(refusal.error.offset, objection).toParseError(reader.method === null),
      };
    }
    if (refusal !== null) return refusal;
  }
  return withText(
    reader,
    file,
    (text, lines) =>
      parseSound(reader, text, lines) ?? parseMended(reader, text, mend(lines, reader.method)),
  );
}

/** Turns a fault that is thrown into an error, at its offset in the file. */
function withText<M, R>(
  { method }: Reader<M>,
  file: Uint8Array | string,
  use: (text: FileText, lines: Lines) => R,
): R | Failure {
  let text: FileText | undefined;
  try {
    text = textOfFile(file);
    return use(text, new Lines(text.bytes));
  } catch (fault) {
    if (!(fault instanceof Fault)) throw fault;
    const inFile = new Fault(text?.offsetOf(fault.offset) ?? fault.offset, fault.objection);
    return { kind: 'error', error: inFile.toParseError(method === null) };
  }
}

/** Null if the file needs mending. */
function parseSound<M extends Message>(
  { parse, options }: Reader<M>,
  text: FileText,
  lines: Lines,
): SavedResult<M> | null {
  // An LF is a repair to report, even where the parser would admit it.
  const allow = { ...flattenOptions(options.allow ?? {}, SWITCH_NAMES), bareLf: false };
  const result = parse(text.bytes, { ...options, allow, eof: true });
  if (result.kind !== 'message' || result.consumed < text.bytes.length) return null;
  const { message } = result;
  if (onlySeemsSound(lines, message) || hasStaleLabel(message)) return null;
  return { kind: 'message', message, repairs: text.repair === undefined ? [] : [text.repair] };
}

/** Where the close ends a body, no length gives away that it was decompressed. */
function hasStaleLabel(message: Message): boolean {
  const { framing, headers, body } = message;
  if (framing !== 'close' || !('status' in message) || headers.has('Transfer-Encoding'))
    return false;
  const coding = splitTokens(headers.get('Content-Encoding') ?? '').at(-1) as string;
  return wasDecompressed(message.status, coding, body);
}

function parseMended<M>(
  { parse, options, method }: Reader<M>,
  text: FileText,
  { draft, bodyFault }: Mended,
): SavedResult<M> {
  const result = parse(draft.toBytes(), { ...options, eof: true });
  if (result.kind === 'error') {
    const position = draft.positionOf(result.error.offset);
    const objection = method === null ? explain(draft.lines, result.error.code, position) : null;
    if (objection !== null) throw new Fault(position, objection);
    return { kind: 'error', error: moved(result.error, text.offsetOf(position)) };
  }
  // At EOF nothing is incomplete.
  if (bodyFault !== undefined || result.kind === 'incomplete') throw bodyFault;
  const repairs = text.repair === undefined ? [] : [text.repair];
  return { kind: 'message', message: result.message, repairs: [...repairs, ...draft.repairs] };
}

function moved({ message, code, status, offset }: ParseError, to: number): ParseError {
  const place = ` at byte ${offset}`;
  const at = message.lastIndexOf(place);
  const text = `${message.slice(0, at)} at byte ${to}${message.slice(at + place.length)}`;
  return new ParseError(text, { code, status, offset: to });
}
