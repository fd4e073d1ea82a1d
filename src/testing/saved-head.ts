// Finds where in a file a message begins, and that it is the only one.
import { Fault } from '../decode/fault.js';
import type { Framing } from '../message/types.js';
import { Draft } from './draft.js';
import { isEmpty, type Line, type Lines } from './lines.js';
import { SavedFields } from './saved-fields.js';
import { STATUS_LINE } from './start-line.js';

export interface SavedHead {
  readonly startLine: Line;
  readonly fields: SavedFields;
}

const COMMENT = /^[ \t]*(#|\/\/)/;
const PROXY_ANSWER = /^HTTP\/1\.[01] 200 Connection established/i;
/** Narrower than what is read as a request line, since a body's text must not pass for one. */
const SECOND_REQUEST =
  /^(\S+ \/\S* HTTP\/1\.\d|[A-Z-]{3,} +(\S+ +HTTP\/[\d.]+|(https?:\/\/|\/|\{\{)\S*))$/;

export function readHead(draft: Draft, start: number): SavedHead {
  const { lines } = draft;
  for (let line = lines.at(start); ; line = lines.at(line.next)) {
    if (!isEmpty(line) && !COMMENT.test(lines.textOf(line)))
      return { startLine: line, fields: new SavedFields(draft, line.next) };
    if (line.start === line.next)
      throw new Fault(line.next, ['truncated', 'the file holds no message, and ends']);
    draft.repairs.add(`skipped ${isEmpty(line) ? 'blank lines' : 'comments'} before the message`);
  }
}

/** `curl -i` also saves what came before the response: a 1xx, or a proxy's answer to CONNECT. */
export function readFinalHead(draft: Draft, method: string): SavedHead {
  const { lines } = draft;
  for (let head = readHead(draft, 0); ; head = readHead(draft, head.fields.blankLine.next)) {
    const text = lines.textOf(head.startLine);
    const isInterim = STATUS_LINE.exec(text)?.[3][0] === '1';
    if (!isInterim && !(method !== 'CONNECT' && PROXY_ANSWER.test(text))) return head;
    const next = lines.firstWithText(head.fields.blankLine.next);
    if (!STATUS_LINE.test(lines.textOf(next))) return head;
    draft.repairs.add(`skipped ${isInterim ? 'a 1xx' : "a proxy's answer"} before the response`);
  }
}

/** Where only the close ends a body, nothing parts it from a further response. */
export function runsIntoResponse(lines: Lines, fields: SavedFields): boolean {
  const holdsMessage = /^(message|application)\/http/i.test(fields.values('Content-Type').join());
  return !holdsMessage && STATUS_LINE.test(lines.textOf(lines.at(fields.blankLine.next)));
}

/** The grammar takes a second response for a body, and an editor's blanks for the reason's. */
export function onlySeemsSound(lines: Lines, framing: Framing): boolean {
  const first = lines.firstWithText(0);
  const text = lines.textOf(first);
  const fields = new SavedFields(new Draft(lines), first.next);
  if (framing === 'close' && runsIntoResponse(lines, fields)) return true;
  if (first.end === first.lineEnd || STATUS_LINE.exec(text)?.[0] === text) return false;
  const all = fields.all.flatMap((field) => field.lines);
  return all.length > 0 && all.every(({ end, lineEnd }) => end < lineEnd);
}

/** A further message may begin here, or after a line of `###`, as editors part them. */
export function refuseSecondMessage(lines: Lines, from: number): void {
  let start: number | null = from;
  for (let line = lines.at(from); line.start < line.next; line = lines.at(line.next)) {
    const text = lines.textOf(line);
    if (text.startsWith('###')) start ??= line.start;
    const isSkipped = isEmpty(line) || COMMENT.test(text);
    const isStart = !isSkipped && (STATUS_LINE.test(text) || SECOND_REQUEST.test(text));
    if (start !== null && (isStart || text === '###')) {
      const remedy =
        'keep one in a file or, if it is part of the body, give the true Content-Length';
      const cause = isStart ? 'a second message begins' : 'a line of ### parts the file';
      throw new Fault(start, ['several-messages', cause, remedy]);
    }
    if (!isSkipped) start = null;
  }
}

/** The message is complete, so only blanks and line ends may follow. */
export function dropRest(draft: Draft, end: number): void {
  const { lines } = draft;
  if (end === lines.bytes.length) return;
  if (!lines.isBlankFrom(end)) {
    refuseSecondMessage(lines, end);
    throw new Fault(end, ['body-not-allowed', 'text follows the end of the message', 'remove it']);
  }
  draft.repairs.add('dropped blank lines after the message');
}
