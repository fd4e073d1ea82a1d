// Finds what a saved body is, whatever its fields declare, and makes them true of it.
import { Fault } from '../../decode/fault.js';
import { parseLength } from '../../syntax/control-fields.js';
import { quote } from '../../syntax/quote.js';
import { showsDecoded } from '../../syntax/sniff.js';
import { isBodiless } from '../../syntax/status-rules.js';
import { type Expected, findTail, holdsAnyText, refuseEditorLines } from '../file/editor-syntax.js';
import { beginsWithJson } from '../file/json.js';
import { Lines } from '../file/lines.js';
import { readChunks } from './chunks.js';
import { readCodings } from './codings.js';
import { Draft } from './draft.js';
import type { SavedFields } from './fields.js';
import { dropBlankRest, dropRest, runsIntoResponse } from './head.js';
import { keepContent } from './multipart.js';
import { findFurtherRequest, refuseSecondMessage } from './second-message.js';
import { isLaterVersion, type StartLine } from './start-line.js';

const TRAILER_BYTES = 16 * 1024;
const LENGTH = 'Content-Length';
const CODINGS = 'Transfer-Encoding';
const PROSE = /^text\/(plain|(x-)?markdown)/i;
const JSON_OR_FORM = /^([^;]*json\b|application\/x-www-form-urlencoded|multipart\/form-data)/i;
const HOLDS_MESSAGES = /^(multipart\/|message\/|application\/http)/i;

const typeOf = (fields: SavedFields): string => fields.get('Content-Type') ?? '';

export function mendBody(file: Lines, fields: SavedFields, start: StartLine): Draft {
  const { method, status, version } = start;
  const from = fields.blankLine.next;
  const saysCodings = fields.has(CODINGS);
  const isUnframed = lacksFraming(fields);
  const length = isUnframed && status === undefined ? 0 : declaredLength(fields);
  const body = status === undefined ? withoutTail(file, fields, method, length) : new Draft(file);
  const { lines } = body;
  const fileEnd = lines.bytes.length;

  if (status === undefined ? method === 'CONNECT' : isBodiless(status, method)) {
    if (length < 0 || saysCodings) fields.set(LENGTH, null, 'dropped a false Content-Length');
    dropRest(body, from, bodilessName(start));
    return body;
  }
  if (saysCodings) {
    const isSettled = mendCodings(body, fields, version, from + length === fileEnd && length >= 0);
    if (isSettled) return body;
  }
  if (length >= 0 && from + length <= fileEnd && dropBlankRest(body, from + length)) {
    body.keep(from, from + length);
    if (!isUnframed && parseLength(fields.get(LENGTH) ?? '') < 0) setLength(fields, length);
    return body;
  }
  if (endsAtClose(fields, start)) keepToClose(body, fields);
  else keepRest(file, body, fields, length, start);
  const coding = fields.lastMember('Content-Encoding');
  if (wasDecompressed(status, coding, lines.bytes.subarray(from)))
    fields.set('Content-Encoding', null, 'dropped Content-Encoding, since the body is decoded');
  return body;
}

function bodilessName({ status, method }: StartLine): string {
  if (status === undefined) return 'a CONNECT request';
  return isBodiless(status, 'GET') ? `a ${status} response` : `this answer to ${method}`;
}

/** RFC 9112 §6.3: a response with neither a length nor chunks lasts until the close. */
export function endsAtClose(fields: SavedFields, { status, version }: StartLine): boolean {
  return lacksFraming(fields) && status !== undefined && !isLaterVersion(version);
}

function lacksFraming(fields: SavedFields): boolean {
  return !fields.has(CODINGS) && !fields.has(LENGTH);
}

/** `curl --compressed` and archives decode a body, and keep its label. A range may begin anywhere. */
export function wasDecompressed(
  status: number | undefined,
  coding: string,
  body: Uint8Array,
): boolean {
  return status !== 206 && body.length > 0 && showsDecoded(coding.toLowerCase(), body);
}

/** An empty draft of the file, less what an editor has after the request. */
function withoutTail(file: Lines, fields: SavedFields, method: string, length: number): Draft {
  const from = fields.blankLine.next;
  // A true length vouches for a body, whatever its lines look like.
  const end = length > 0 && from + length <= file.bytes.length ? from + length : null;
  if (end !== null && file.isBlankFrom(end)) return new Draft(file);
  const expected = expectedBody(file, fields, method);
  const behind = end === null ? null : findTail(file, end, fields.indent, 'JSON or a form');
  const tail = behind?.start === end ? behind : findTail(file, from, fields.indent, expected);
  if (tail === null) return new Draft(file);
  const draft = new Draft(new Lines(file.bytes.subarray(0, tail.start)));
  draft.repairs.add(tail.repair);
  return draft;
}

function expectedBody(file: Lines, fields: SavedFields, method: string): Expected {
  const type = typeOf(fields);
  if (PROSE.test(type)) return 'prose';
  const needsNone = /^(GET|HEAD|DELETE|OPTIONS)$/.test(method) && /^$|json/i.test(type);
  if (needsNone) return 'nothing';
  // An editor's line that ends the head, with no blank line before it, cannot be content either.
  const { start, next } = fields.blankLine;
  if (JSON_OR_FORM.test(type) || start === next) return 'JSON or a form';
  return type === '' && beginsWithJson(file.text(next, Infinity)) ? 'JSON or a form' : 'anything';
}

function keepToClose(body: Draft, fields: SavedFields): void {
  const { lines } = body;
  const from = fields.blankLine.next;
  if (runsIntoResponse(lines, fields)) refuseSecondMessage(lines, from);
  keepContent(body, from, typeOf(fields));
}

/** With no true length, the body is the rest of the file, unless that holds something else too. */
function keepRest(
  file: Lines,
  body: Draft,
  fields: SavedFields,
  length: number,
  start: StartLine,
): void {
  const { lines } = body;
  const from = fields.blankLine.next;
  const { indent } = fields;
  const type = typeOf(fields);
  if (length > 0 && from + length < lines.bytes.length)
    refuseSecondMessage(lines, from + length, indent);
  refuseSecondMessage(lines, from, indent);
  if (start.status === undefined) checkRequestBody(file, body, fields, start.method);
  refuseLooseTrailer(lines, fields);
  keepContent(body, from, type);
  setLength(fields, body.size);
}

/** Refuses the lines that are surely an editor's, and reports the first that only may be. */
function checkRequestBody(file: Lines, body: Draft, fields: SavedFields, method: string): void {
  const { lines } = body;
  const { indent, blankLine } = fields;
  const from = blankLine.next;
  const expected = expectedBody(file, fields, method);
  const mayHoldRequests = expected === 'prose' || HOLDS_MESSAGES.test(typeOf(fields));
  refuseEditorLines(lines, from, indent);
  // The body of a DELETE may be a URL alone, but a GET has none.
  const bodyStart = /^(GET|HEAD)$/.test(method) ? -1 : lines.firstWithText(from).start;
  const fault = !mayHoldRequests && findFurtherRequest(lines, from, indent, expected, bodyStart);
  if (fault) throw fault;
  if (!mayHoldRequests && !holdsAnyText(expected)) return;

  // These are the offsets at which a line would be skipped or refused if the body were JSON.
  const skipped = findTail(file, from, indent, 'JSON or a form')?.start ?? file.bytes.length;
  const refused = findFurtherRequest(lines, from, indent, 'JSON or a form')?.offset ?? skipped;
  const { start } = file.firstWithText(Math.min(skipped, refused));
  if (start >= lines.bytes.length) return;
  const doubt = "though it may be an editor's own or begin a second message";
  body.repairs.add(`kept line ${file.numberOf(start)} in the body, ${doubt}`);
}

/** Negative if there is none, or no readable one. */
function declaredLength(fields: SavedFields): number {
  let length: number | undefined;
  for (const member of fields.members(LENGTH)) {
    length ??= parseLength(member);
    if (parseLength(member) !== length) return -1;
  }
  return length ?? -1;
}

function setLength(fields: SavedFields, length: number): void {
  const given = fields.get(LENGTH, ', ');
  const was = given === null ? '' : `, from ${quote(given)}`;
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
  const { others, chunked, hasSpare } = readCodings(lines, fields);
  const chunks = chunked ? readChunks(lines, from, isLengthTrue) : null;
  if (chunked && chunks === null) refuseLooseTrailer(lines, fields);

  if (chunks !== null && version === 'HTTP/1.0' && others === '') {
    fields.set(CODINGS, null, 'undid the chunks, which HTTP/1.0 cannot have');
    setLength(fields, chunks.data.size);
    body.append(chunks.data);
    return true;
  }
  const kept = [others, chunks && chunked].filter(Boolean).join(', ');
  if (hasSpare || (chunked && chunks === null)) {
    const repair =
      chunked && chunks === null
        ? 'took the body as it stands, since it says chunked but is already decoded'
        : 'dropped transfer codings that say nothing';
    fields.set(CODINGS, kept || null, repair);
  }
  if (kept === '') return false;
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
  let at = Infinity;
  for (const name of tail.endsWith('\r\n') ? fields.members('Trailer') : []) {
    const found = name === '' ? -1 : tail.lastIndexOf(`${name.toLowerCase()}:`);
    if (found >= 0) at = Math.min(at, found);
  }
  if (at === Infinity) return;
  const cause = 'a trailer seems to follow the decoded body';
  throw new Fault(start + at, ['body-not-allowed', cause, 'remove it, or save with curl --raw']);
}
