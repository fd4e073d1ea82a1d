// The `.http` files of JetBrains, REST Client and httpYac, known just well enough never to take their
// syntax for content.
import { Fault } from '../../decode/fault.js';
import { quote, quoteUrl } from '../../syntax/quote.js';
import { isEmpty, type Line, type Lines } from './lines.js';

export const COMMENT = /^[ \t]*(#|\/\/)/;
export const SEPARATOR = /^###/;
/** A line that goes on with the request's target. */
export const QUERY_PART = /^[ \t]+(?!\?\? )[?&]/;

const SCRIPT_AFTER = /^[ \t]*>[ \t]*\{%/;
const ASSERTED_PART = /^[ \t]*\?\? (?:status|duration|header|body|js|xpath)(?= )/;
const CONDITION =
  / ([=!]=|[<>]=?|equals|(starts|ends)With|includes|contains|exists|is[A-Z]\w+|matches|sha\d+|md5)( |$)/;
const SCRIPT_CODE = /(^|[^\w.$])(test|require) ?\(|\bexports(\.\w+|\[[^\]]{1,99}\])? ?=[^=]/;
export const BLOCK_START = /^(\{\{|[ \t]*\{\{(\+\w*|\+?@\w[^{}]*))$/;
const BLOCK_END = /^[ \t]*\}\}$/;
/** A script's file, a saved response, or a file for the response. A quoted sentence is none. */
const REFERENCE =
  /^(>[ \t]+(\.{1,2}[/\\].*|\S+\.[cm]?[jt]s)|(<>|>>!?)[ \t]+((\.{1,2}[/\\]|\{\{).*|\S+\.\w+))$/;
/** What prose has too: a heading, or a quote such as `> Node.js`. */
const AS_IN_PROSE = /^(###+[ \t]+[^#]|>[ \t]+[^/\\]+$)/;
const BODY_FILE =
  /^[ \t]*<(@\w*)?(\.{1,2}[/\\]|[ \t]+(\.{0,2}[/\\]|[a-z]:[/\\]|~\/|\{\{|[^<>\s][^<>]*\.[a-z]\w*$))/i;
export const DEFINITION = /^@([\w.-]+)[ \t]*=/;
export const VARIABLE = /\{\{[^{}]+\}\}/;

/** httpYac's own. A `??` of JavaScript or of `git status` has no part, words and condition. */
function isSureAssertion(text: string): boolean {
  const part = ASSERTED_PART.exec(text);
  if (part === null || text.endsWith(';')) return false;
  // One pattern for the whole line would overflow the stack on a line of many words.
  const rest = text.slice(part[0].length);
  const at = rest.search(CONDITION);
  return at >= 0 && !/ \s|[^\S ]/.test(rest.slice(0, at + 1));
}

const isAssertion = (text: string): boolean => text.startsWith('?? ') || isSureAssertion(text);

/** An editor takes such a line for the end of the request. */
export function endsRequest(text: string): boolean {
  return (
    SEPARATOR.test(text) || SCRIPT_AFTER.test(text) || REFERENCE.test(text) || beginsScript(text)
  );
}

/** A line of httpYac's own, in a script's place. */
export const beginsScript = (text: string): boolean => isAssertion(text) || BLOCK_START.test(text);
export const endsScript = (text: string): boolean => isAssertion(text) || BLOCK_END.test(text);

/** Templates have `{{` blocks too, so a block must have a name or a script's code. */
export function isSureScript(lines: Lines, first: Line, text: string): boolean {
  if (!BLOCK_START.test(text)) return isSureAssertion(text);
  if (text.includes('@')) return true;
  for (const [, code] of lines.from(first.next, '')) {
    if (code.endsWith('}}') || BLOCK_START.test(code)) break;
    if (SCRIPT_CODE.test(code)) return true;
  }
  return false;
}

/** However faulty, it has a method and a target, a path or URL after its first word, or a version. */
export function mayBeRequestLine(text: string): boolean {
  return /^([A-Z-]+|get|head|post|put|patch|delete|options)[ \t]+(\S*[/:*?.{]|\S+$)|^\S+[ \t]+(\/|\w+:\/\/)|[ \t]HTTP\//.test(
    text,
  );
}

const SKIPPED_SCRIPT = "skipped an editor's script after the request";

/** What an editor has after a request, up to the file's end. */
interface Tail {
  /** After the last line of the request that has text. */
  readonly start: number;
  readonly repair: string;
}

/** The body that a request's method and type lead one to expect. Prose is plain text or Markdown. */
export type Expected = 'nothing' | 'JSON or a form' | 'prose' | 'anything';

/** In such a body, a line that only looks like an editor's is content. */
export const holdsAnyText = (body: Expected): boolean => body === 'prose' || body === 'anything';

/** Comments alone make a tail only where no body is expected. */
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
    const needsProof: boolean = holdsAnyText(expected) && repair !== SKIPPED_SCRIPT;
    const isScript: boolean = needsProof ? isSureScript(lines, line, text) : beginsScript(text);
    if (SCRIPT_AFTER.test(text)) scriptEnd ??= /%\}$/;
    else if (isScript && BLOCK_START.test(text)) scriptEnd ??= BLOCK_END;
    if (scriptEnd !== null || isScript) {
      if (scriptEnd?.test(text)) scriptEnd = null;
      repair = SKIPPED_SCRIPT;
    } else if (mayBeContent && AS_IN_PROSE.test(text)) start = line.next;
    else if (REFERENCE.test(text)) repair = "skipped an editor's file reference after the request";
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
      // The "@" of the mark would pass for the end of a URL's user info.
      const [, mark, path] = /(<@?)(.*)/s.exec(text) as string[];
      const cause = `"${mark}${quoteUrl(path).slice(1)} says that the body is in another file,`;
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
