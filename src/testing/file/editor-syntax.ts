// The `.http` files of JetBrains, REST Client and httpYac, known just well enough never to take their
// syntax for content.
import { Fault, type Objection } from '../../decode/fault.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { quote, quoteUrl } from '../../syntax/quote.js';
import { isEmpty, type Line, type Lines } from './lines.js';

export const COMMENT = /^[ \t]*(#|\/\/)/;
export const SEPARATOR = /^###/;
/** A line that goes on with the request's target. */
export const QUERY_PART = /^[ \t]+(?!\?\? )[?&]/;

const SCRIPT_AFTER = /^[ \t]*>[ \t]*\{%/;
/** httpYac's own lines. A body's code may have an indented `??` or `{{`, which is none of them. */
const SURE_ASSERTION = /^[ \t]*\?\? (status|header|body|duration|js|xpath) /;
const isAssertion = (text: string): boolean => text.startsWith('?? ') || SURE_ASSERTION.test(text);
const BLOCK_START = /^(\{\{|[ \t]*\{\{(\+\w*|\+?@\w[^{}]*))$/;
const BLOCK_END = /^[ \t]*\}\}$/;
const SCRIPT_BEFORE = /^<[ \t]*(\{%|\S+\.js$)/;
/** A script's file, a saved response, or a file for the response. A quoted sentence is none. */
const REFERENCE =
  /^(>[ \t]+(\.{1,2}[/\\].*|\S+\.[cm]?[jt]s)|(<>|>>!?)[ \t]+((\.{1,2}[/\\]|\{\{).*|\S+\.\w+))$/;
/** What prose has too: a heading, a quote such as `> Node.js`, or a `??` that asserts nothing. */
const AS_IN_PROSE = /^(###+[ \t]+[^#]|>[ \t]+[^/\\]+$|\?\? )/;
const BODY_FILE =
  /^[ \t]*<(@\w*)?(\.{1,2}[/\\]|[ \t]+(\.{0,2}[/\\]|[a-z]:[/\\]|~\/|\{\{|[^<>\s][^<>]*\.[a-z]\w*$))/i;
const FURTHER_REQUEST =
  /^((GET|HEAD|POST|PUT|PATCH|DELETE|OPTIONS|TRACE|QUERY|PURGE|PROPFIND|MKCOL) +[^\s/]*\/\S*|([A-Z-]+|get|post|put|patch|delete) +(http|ws)s?:\/\/\S+|\S+ +\S+ +HTTP\/[\d.]+)$/;
/** No line of JSON looks so, and so there a URL alone or a rare method is enough. */
const REQUEST_AFTER_JSON = /^(https?:\/\/\S+$|([A-Z-]{3,}|get|post|put|patch|delete) +\S*(\/|:\d))/;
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
  return (
    SEPARATOR.test(text) || SCRIPT_AFTER.test(text) || REFERENCE.test(text) || beginsScript(text)
  );
}

/** A line of httpYac's own, in a script's place. */
export const beginsScript = (text: string): boolean => isAssertion(text) || BLOCK_START.test(text);
export const endsScript = (text: string): boolean => isAssertion(text) || BLOCK_END.test(text);

/** Behind a body, where `WORKDIR /app` is none. A variable stands for a path or a URL. */
export function isFurtherRequest(text: string, isAfterJson: boolean): boolean {
  const filled = text.trimStart().split(VARIABLE).join('/');
  return FURTHER_REQUEST.test(filled) || (isAfterJson && REQUEST_AFTER_JSON.test(filled));
}

/** However faulty, it has a method and a target, a path or URL after its first word, or a version. */
export function mayBeRequestLine(text: string): boolean {
  return /^([A-Z-]+|get|head|post|put|patch|delete|options)[ \t]+(\S*[/:*?.{]|\S+$)|^\S+[ \t]+(\/|\w+:\/\/)|[ \t]HTTP\//.test(
    text,
  );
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
export function findTail(
  lines: Lines,
  from: number,
  indent: string,
  expected: Expected,
): Tail | null {
  let start = from;
  let repair: string | null = null;
  let hasComments = false;
  let scriptEnd: RegExp | null = null;
  for (const [line, text] of lines.from(from, indent)) {
    const mayBeContent = expected === 'prose' && repair === null;
    scriptEnd ??= SCRIPT_AFTER.test(text) ? /%\}$/ : BLOCK_START.test(text) ? BLOCK_END : null;
    if (scriptEnd === null && mayBeContent && AS_IN_PROSE.test(text) && !SURE_ASSERTION.test(text))
      start = line.next;
    else if (scriptEnd !== null || isAssertion(text)) {
      if (scriptEnd?.test(text)) scriptEnd = null;
      repair = "skipped an editor's script after the request";
    } else if (REFERENCE.test(text))
      repair = "skipped an editor's file reference after the request";
    else if (SEPARATOR.test(text)) repair ??= 'skipped a line of ### after the request';
    else if (COMMENT.test(text) && !mayBeContent) hasComments = true;
    else if (!isEmpty(line)) [start, repair] = [line.next, null];
  }
  if (hasComments && expected === 'nothing' && start === from)
    repair ??= 'skipped comments after the request';
  return repair === null || scriptEnd !== null ? null : { start, repair };
}

const IF_CONTENT = 'if that line is part of the body, give the true Content-Length';

export function scriptFault({ start }: Line): Fault {
  const cause = "an editor's script has no end, or text after it, and begins";
  return new Fault(start, ['body-not-allowed', cause, `remove it or, ${IF_CONTENT}`]);
}

/** For a body that has no true length to vouch for it. */
export function refuseEditorLines(lines: Lines, from: number, indent: string): void {
  let beginsBlock = true;
  for (const [line, text] of lines.from(from, indent)) {
    if (SCRIPT_AFTER.test(text) || /^<[ \t]*\{%/.test(text)) throw scriptFault(line);
    if (BODY_FILE.test(text)) {
      const cause = `${quoteUrl(text)} says that the body is in another file,`;
      throw new Fault(line.start, ['body-not-allowed', cause, `paste that in or, ${IF_CONTENT}`]);
    }
    const name = beginsBlock ? DEFINITION.exec(text)?.[1] : undefined;
    if (name !== undefined) {
      const cause = `the editor's variable ${quote(name)} is defined`;
      throw new Fault(line.start, ['body-not-allowed', cause, `remove it or, ${IF_CONTENT}`]);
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
  if (SCRIPT_BEFORE.test(text) || BLOCK_START.test(text.trimStart()))
    return [code, "an editor's script comes before the request", 'remove it, since it is not run'];
  if (code === 'invalid-header-name' && /^[?&]/.test(text))
    return [code, 'a line of the query is not indented', 'indent it'];
  const name = DEFINITION.exec(text)?.[1];
  if (name !== undefined) {
    const remedy = 'remove that line, and fill in its value where it is used';
    return [code, `the editor's variable ${quote(name)} is defined`, remedy];
  }
  const variable = VARIABLE.exec(text);
  const isCause = isOfTarget
    ? /^\S+[ \t]+\{\{/.test(text)
    : line.start + (variable?.index ?? 0) <= position;
  if (variable === null || !isCause) {
    // The parser has its own words for a response, another protocol or another encoding.
    const isOther = /^(HTTP\/|ICY |SSH-|.?\0)/.test(text) || mayBeRequestLine(text.trimStart());
    if (isOther || line.start !== firstLine(lines).start) return null;
    return [
      code,
      'the first line is no request line; it goes wrong',
      'begin with one, such as GET http://a.test/',
    ];
  }
  // In a URL's query or user info, only an editor's own `{{$name}}` and its numbers are no secret.
  const mayBeUser = text.includes('@', variable.index) && !/^\S+[ \t]+\{\{\w+\}\}\//.test(text);
  const isInSecret = mayBeUser || /[?#&]/.test(text.slice(0, variable.index));
  const isNamed = !isInSecret || variable[0].startsWith('{{$');
  const shown = isInSecret ? variable[0].replace(/\s(?![\d ]+\}).*/s, ' ...}}') : variable[0];
  const subject = isNamed ? `the editor's variable ${quote(shown)}` : "an editor's variable";
  return [code, `${subject} makes the message invalid`, 'fill in its value'];
}

/** The first that is neither blank nor a comment, or the empty one at the file's end. */
function firstLine(lines: Lines): Line {
  let line = lines.firstWithText(0);
  while (COMMENT.test(lines.textOf(line))) line = lines.firstWithText(line.next);
  return line;
}
