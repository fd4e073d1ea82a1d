// The syntax of editors' `.http` files, known just well enough never to take it for content.
import { Fault, type Objection } from '../../decode/fault.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { quote, quoteUrl } from '../../syntax/quote.js';
import { isEmpty, type Line, type Lines } from './lines.js';

export const COMMENT = /^[ \t]*(#|\/\/)/;
export const SEPARATOR = /^###/;
/** A line that goes on with the request's target. */
export const QUERY_PART = /^[ \t]+[?&]/;

const SCRIPT_AFTER = /^[ \t]*>[ \t]*\{%/;
const SCRIPT_BEFORE = /^<[ \t]*(\{%|\S+\.js$)/;
/** A script's file, a saved response, or a file for the response. A quoted sentence is none. */
const REFERENCE =
  /^(>[ \t]+(\.{1,2}[/\\].*|\S+\.[cm]?[jt]s)|(<>|>>!?)[ \t]+((\.{1,2}[/\\]|\{\{).*|\S+\.\w+))$/;
/** What Markdown has too: a heading, or a quote such as `> Node.js`. */
const AS_IN_PROSE = /^(###+[ \t]+[^#]|>[ \t]+[^/\\]+$)/;
const BODY_FILE =
  /^[ \t]*<(@\w*)?(\.{1,2}[/\\]|[ \t]+(\.{0,2}[/\\]|[a-z]:[/\\]|~\/|\{\{|[^<>\s][^<>]*\.[a-z]\w*$))/i;
const DEFINITION = /^@([\w.-]+)[ \t]*=/;
const VARIABLE = /\{\{[^{}]+\}\}/;

/** The errors that an unfilled variable can cause. */
const OF_VARIABLES: readonly ParseErrorCode[] = [
  'invalid-method',
  'invalid-target',
  'invalid-version',
  'invalid-header-name',
  'invalid-host',
];

/** An editor takes such a line for the end of the request. */
export function endsRequest(text: string): boolean {
  return SEPARATOR.test(text) || SCRIPT_AFTER.test(text) || REFERENCE.test(text);
}

/** What an editor has after a request, up to the file's end. */
export interface Tail {
  /** After the last line of the request that has text. */
  readonly start: number;
  readonly repair: string;
}

/** What a request's method and type lead one to expect after its head. */
export type Expected = 'nothing' | 'prose' | 'data';

/** Comments alone make a tail only where no body is expected. In prose, a doubtful line is content. */
export function findTail(lines: Lines, from: number, expected: Expected): Tail | null {
  let start = from;
  let repair: string | null = null;
  let hasComments = false;
  let isInScript = false;
  for (let line = lines.at(from); line.start < line.next; line = lines.at(line.next)) {
    const text = lines.textOf(line);
    const mayBeContent = expected === 'prose' && repair === null;
    if (isInScript || SCRIPT_AFTER.test(text)) {
      isInScript = !text.endsWith('%}');
      repair = "skipped an editor's script after the request";
    } else if (mayBeContent && AS_IN_PROSE.test(text)) start = line.next;
    else if (REFERENCE.test(text)) repair = "skipped an editor's file reference after the request";
    else if (SEPARATOR.test(text)) repair ??= 'skipped a line of ### after the request';
    else if (COMMENT.test(text) && !mayBeContent) hasComments = true;
    else if (!isEmpty(line)) [start, repair] = [line.next, null];
  }
  if (hasComments && expected === 'nothing' && start === from)
    repair ??= 'skipped comments after the request';
  return repair === null || isInScript ? null : { start, repair };
}

/** For a body that has no true length to vouch for it. */
export function refuseEditorLines(lines: Lines, from: number): void {
  let beginsBlock = true;
  for (let line = lines.at(from); line.start < line.next; line = lines.at(line.next)) {
    const text = lines.textOf(line);
    const remedy = 'if that line is part of the body, give the true Content-Length';
    if (SCRIPT_AFTER.test(text) || /^<[ \t]*\{%/.test(text)) {
      const cause = "an editor's script has no end, or text after it, and begins";
      throw new Fault(line.start, ['body-not-allowed', cause, `remove it or, ${remedy}`]);
    }
    if (BODY_FILE.test(text)) {
      const cause = `${quoteUrl(text)} says that the body is in another file,`;
      throw new Fault(line.start, ['body-not-allowed', cause, `paste that in or, ${remedy}`]);
    }
    const name = beginsBlock ? DEFINITION.exec(text)?.[1] : undefined;
    if (name !== undefined) {
      const cause = `the editor's variable ${quote(name)} is defined`;
      throw new Fault(line.start, ['body-not-allowed', cause, `remove it or, ${remedy}`]);
    }
    beginsBlock = isEmpty(line) || COMMENT.test(text);
  }
}

/** Better words for an error that an editor's syntax has caused at this position. No switch helps. */
export function explain(lines: Lines, code: ParseErrorCode, position: number): Objection | null {
  const isOfTarget = code === 'missing-host';
  if (!isOfTarget && !OF_VARIABLES.includes(code)) return null;
  const line = isOfTarget ? firstLine(lines) : lines.around(position);
  const text = lines.textOf(line);
  if (SCRIPT_BEFORE.test(text))
    return [code, "an editor's script comes before the request", 'remove it, since it is not run'];
  if (/^[?&]/.test(text)) return [code, 'a line of the query is not indented', 'indent it'];
  const name = DEFINITION.exec(text)?.[1];
  if (name !== undefined) {
    const remedy = 'remove that line, and fill in its value where it is used';
    return [code, `the editor's variable ${quote(name)} is defined`, remedy];
  }
  const variable = VARIABLE.exec(text);
  const isCause = isOfTarget
    ? /^\S+[ \t]+\{\{/.test(text)
    : line.start + (variable?.index ?? 0) <= position;
  if (variable === null || !isCause) return null;
  // In a URL's query or user info, only an editor's own `{{$name}}` is sure to be no secret.
  const isInSecret = /[?#&]/.test(text.slice(0, variable.index)) || text.includes('@');
  const isNamed = !isInSecret || variable[0].startsWith('{{$');
  const subject = isNamed ? `the editor's variable ${quote(variable[0])}` : "an editor's variable";
  return [code, `${subject} makes the message invalid`, 'fill in its value'];
}

/** The first that is neither blank nor a comment, or the empty one at the file's end. */
function firstLine(lines: Lines): Line {
  let line = lines.firstWithText(0);
  while (COMMENT.test(lines.textOf(line))) line = lines.firstWithText(line.next);
  return line;
}
