// Finds where in a file a message begins, and that nothing follows its end.
import { Fault } from '../../decode/fault.js';
import type { Head } from '../../message/types.js';
import {
  COMMENT,
  endsRequest,
  mayBeRequestLine,
  QUERY_PART,
  SEPARATOR,
} from '../file/editor-syntax.js';
import { isEmpty, type Line, type Lines, unindent } from '../file/lines.js';
import { Draft } from './draft.js';
import { SavedFields } from './fields.js';
import { refuseSecondMessage } from './second-message.js';
import { STATUS_LINE } from './start-line.js';

interface SavedHead {
  readonly startLine: Line;
  /** The lines that go on with a request's target. */
  readonly queryParts: Iterable<Line>;
  readonly fields: SavedFields;
}

const PROXY_ANSWER = /^HTTP\/1\.[01] 200 Connection established/i;

function findStartLine(draft: Draft, start: number): Line {
  const { lines } = draft;
  for (let line = lines.at(start); ; line = lines.at(line.next)) {
    if (!isEmpty(line) && !COMMENT.test(lines.textOf(line))) return line;
    if (line.start === line.next)
      throw new Fault(line.next, ['truncated', 'the file holds no message, and ends']);
    draft.repairs.add(`skipped ${isEmpty(line) ? 'blank lines' : 'comments'} before the message`);
  }
}

export function readRequestHead(draft: Draft): SavedHead {
  const { lines } = draft;
  const first = findStartLine(draft, 0);
  const [, blanks, rest] = /^([ \t]*)(.*)/s.exec(lines.textOf(first)) as string[];
  // The headers may be indented as far, without being folds.
  const indent = mayBeRequestLine(rest) ? blanks : '';
  if (indent !== '') draft.repairs.add("dropped the head's indentation");
  const startLine = unindent(lines, first, indent);
  let line = lines.at(startLine.next);
  for (; ; line = lines.at(line.next)) {
    const text = lines.textOf(line);
    if (QUERY_PART.test(text)) continue;
    if (!COMMENT.test(text) || SEPARATOR.test(text)) break;
    draft.repairs.add('skipped comments in the head');
  }
  const queryParts = queryPartsIn(lines, startLine.next, line.start);
  return { startLine, queryParts, fields: new SavedFields(draft, line.start, endsRequest, indent) };
}

function* queryPartsIn(lines: Lines, start: number, end: number): Generator<Line> {
  for (let line = lines.at(start); line.start < end; line = lines.at(line.next))
    if (QUERY_PART.test(lines.textOf(line))) yield line;
}

/** `curl -i` also saves the heads that came before the response. */
export function readResponseHead(draft: Draft, method: string): SavedHead {
  const { lines } = draft;
  for (let start = 0; ; ) {
    const startLine = findStartLine(draft, start);
    const fields = new SavedFields(draft, startLine.next, () => false);
    const earlier = nameEarlierHead(lines.textOf(startLine), fields, method);
    start = fields.blankLine.next;
    if (earlier === null || !STATUS_LINE.test(lines.textOf(lines.firstWithText(start))))
      return { startLine, queryParts: [], fields };
    draft.repairs.add(`skipped ${earlier} before the response`);
  }
}

/** What this head is, if it is of a kind that another follows. */
function nameEarlierHead(text: string, fields: SavedFields, method: string): string | null {
  const status = STATUS_LINE.exec(text)?.[3] ?? '';
  if (status[0] === '1') return 'a 1xx';
  if (status[0] === '3' && fields.has('Location')) return 'a redirect';
  const isProxys = PROXY_ANSWER.test(text) || (status === '200' && fields.isEmpty);
  return isProxys && method !== 'CONNECT' ? "a proxy's answer" : null;
}

/** Where only the close ends a body, nothing parts it from a further response. */
export function runsIntoResponse(lines: Lines, fields: SavedFields): boolean {
  const holdsMessage = /^(message|application)\/http/i.test(fields.get('Content-Type') ?? '');
  return !holdsMessage && STATUS_LINE.test(lines.textOf(lines.at(fields.blankLine.next)));
}

/** The grammar takes a second response for a body, and an editor's blanks for the reason's. */
export function onlySeemsSound(lines: Lines, { framing }: Head): boolean {
  const first = lines.firstWithText(0);
  const text = lines.textOf(first);
  const endsInBlanks = first.end < first.lineEnd && STATUS_LINE.exec(text)?.[0] !== text;
  if (framing !== 'close' && !endsInBlanks) return false;
  const fields = new SavedFields(new Draft(lines), first.next);
  if (framing === 'close' && runsIntoResponse(lines, fields)) return true;
  return endsInBlanks && !fields.isEmpty && fields.everyLineEndsInBlanks;
}

/** Returns whether only blanks and line ends follow the message, which are then dropped. */
export function dropBlankRest(draft: Draft, end: number): boolean {
  if (!draft.lines.isBlankFrom(end)) return false;
  if (end < draft.lines.bytes.length) draft.repairs.add('dropped blank lines after the message');
  return true;
}

/** The message is complete, so nothing else may follow. `bodiless` names one that has no body. */
export function dropRest(draft: Draft, end: number, bodiless?: string): void {
  if (dropBlankRest(draft, end)) return;
  refuseSecondMessage(draft.lines, end);
  const cause = bodiless
    ? `${bodiless} cannot have a body, but text follows its head`
    : 'text follows the end of the message';
  throw new Fault(end, ['body-not-allowed', cause, 'remove it']);
}
