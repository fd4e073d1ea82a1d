// Finds what a saved body is, whatever its fields declare, and makes them true of it.
import { Fault } from '../decode/fault.js';
import { parseLength } from '../syntax/control-fields.js';
import { quote } from '../syntax/quote.js';
import { showsDecoded } from '../syntax/sniff.js';
import { isBodiless } from '../syntax/status-rules.js';
import { Draft } from './draft.js';
import type { Lines } from './lines.js';
import { readChunks } from './saved-chunks.js';
import type { SavedFields } from './saved-fields.js';
import { dropRest, refuseSecondMessage, runsIntoResponse } from './saved-head.js';
import { isLaterVersion, type StartLine } from './start-line.js';

const TRAILER_BYTES = 16 * 1024;
const LENGTH = 'Content-Length';
const CODINGS = 'Transfer-Encoding';

export function mendBody(lines: Lines, fields: SavedFields, start: StartLine): Draft {
  const { method, status, version } = start;
  const body = new Draft(lines);
  const from = fields.blankLine.next;
  const fileEnd = lines.bytes.length;
  const saysCodings = fields.values(CODINGS).length > 0;
  const isUnframed = !saysCodings && fields.values(LENGTH).length === 0;
  const length = isUnframed && status === undefined ? 0 : declaredLength(fields);

  if (status === undefined ? method === 'CONNECT' : isBodiless(status, method)) {
    if (length < 0 || saysCodings) fields.set(LENGTH, null, 'dropped a false Content-Length');
    dropRest(body, from);
  } else if (
    saysCodings &&
    mendCodings(body, fields, version, from + length === fileEnd && length >= 0)
  ) {
    return body;
  } else if (isUnframed && status !== undefined && !isLaterVersion(version)) {
    keepToClose(body, fields);
  } else if (length >= 0 && from + length <= fileEnd && lines.isBlankFrom(from + length)) {
    body.keep(from, from + length);
    dropRest(body, from + length);
    if (!isUnframed && parseLength(fields.values(LENGTH).join()) < 0) setLength(fields, length);
  } else {
    if (length > 0 && from + length < fileEnd) refuseSecondMessage(lines, from + length);
    refuseSecondMessage(lines, from);
    body.keep(from, fileEnd);
    setLength(fields, fileEnd - from);
    if (status !== 206) mendContentEncoding(fields, lines.bytes.subarray(from));
  }
  return body;
}

/** RFC 9112 §6.3: a response with neither a length nor chunks lasts until the close. */
function keepToClose(body: Draft, fields: SavedFields): void {
  const { lines } = body;
  const from = fields.blankLine.next;
  if (runsIntoResponse(lines, fields)) refuseSecondMessage(lines, from);
  body.keep(from, lines.bytes.length);
}

/** Negative if there is none, or no readable one. */
function declaredLength(fields: SavedFields): number {
  const lengths = new Set(fields.members(LENGTH).map(parseLength));
  return lengths.size === 1 ? [...lengths][0] : -1;
}

function setLength(fields: SavedFields, length: number): void {
  const given = fields.values(LENGTH);
  const was = given.length > 0 ? `, from ${quote(given.join(', '))}` : '';
  fields.set(LENGTH, `${length}`, `set Content-Length to ${length}${was}`);
}

/** Returns whether that has settled the body. If not, no coding is left on it. */
function mendCodings(
  body: Draft,
  fields: SavedFields,
  version: string,
  isLengthTrue: boolean,
): boolean {
  const { lines } = body;
  const from = fields.blankLine.next;
  const given = fields.members(CODINGS);
  const others = given.filter((coding) => !/^(identity)?$/i.test(coding));
  let chunked: string | undefined;
  while (others.at(-1)?.toLowerCase() === 'chunked') chunked = others.pop();
  const chunks = chunked ? readChunks(lines, from, isLengthTrue) : null;
  if (chunked && chunks === null) refuseLooseTrailer(lines, fields);

  if (chunks !== null && version === 'HTTP/1.0' && others.length === 0) {
    fields.set(CODINGS, null, 'undid the chunks, which HTTP/1.0 cannot have');
    setLength(fields, chunks.data.size);
    body.append(chunks.data);
    return true;
  }
  const kept = chunks === null ? others : [...others, chunked];
  if (kept.length < given.length) {
    const repair =
      chunked && chunks === null
        ? 'took the body as it stands, since it says chunked but is already decoded'
        : 'dropped transfer codings that say nothing';
    fields.set(CODINGS, kept.join(', ') || null, repair);
  }
  if (kept.length === 0) return false;
  fields.set(LENGTH, null, 'dropped a Content-Length beside Transfer-Encoding');
  if (chunks === null) keepToClose(body, fields);
  else body.append(chunks.framed);
  return true;
}

/** `curl -i` writes trailers right behind the decoded body, with nothing between. */
function refuseLooseTrailer(lines: Lines, fields: SavedFields): void {
  const { length } = lines.bytes;
  const start = Math.max(fields.blankLine.next, length - TRAILER_BYTES);
  const tail = lines.text(start, length).toLowerCase();
  const [name] = fields.members('Trailer');
  const at = name && tail.endsWith('\r\n') ? tail.lastIndexOf(`${name.toLowerCase()}:`) : -1;
  if (at < 0) return;
  const cause = 'a trailer seems to follow the decoded body';
  throw new Fault(start + at, ['body-not-allowed', cause, 'remove it, or save with curl --raw']);
}

/** `curl --compressed` and archives decode a body, and keep its label. */
function mendContentEncoding(fields: SavedFields, body: Uint8Array): void {
  const coding = fields.members('Content-Encoding').at(-1)?.toLowerCase() ?? '';
  if (body.length > 0 && showsDecoded(coding, body)) {
    fields.set('Content-Encoding', null, 'dropped Content-Encoding, since the body is decoded');
  }
}
