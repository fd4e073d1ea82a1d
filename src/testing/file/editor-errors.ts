// The parser knows nothing of editors. This finds better words where their syntax has caused its error.
import type { Objection } from '../../decode/fault.js';
import { VERBOSE_CURL, verboseCurl } from '../../decode/head/start-line-faults.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { quote } from '../../syntax/quote.js';
import { BLOCK_START, COMMENT, DEFINITION, mayBeRequestLine, VARIABLE } from './editor-syntax.js';
import type { Line, Lines } from './lines.js';

const SCRIPT_BEFORE = /^<[ \t]*(\{%|\S+\.js$)/;
/** A request line whose target begins with a host. */
const LACKS_SCHEME = /^\s*(?!CONNECT\s)\S+[ \t]+([\w.-]+|\[[\da-fA-F:.]+\])(:\d+)?([/?#\s]|$)/;

/** The errors that an unfilled variable can cause. */
const OF_VARIABLES: readonly ParseErrorCode[] = [
  'invalid-method',
  'invalid-target',
  'invalid-version',
  'invalid-header-name',
  'invalid-host',
];

/** Better words for an error that an editor's syntax has caused at this position. No switch helps. */
export function explain(lines: Lines, code: ParseErrorCode, position: number): Objection | null {
  const isOfTarget = code === 'missing-host';
  if (!isOfTarget && !OF_VARIABLES.includes(code)) return null;
  const first = firstLine(lines);
  const line = isOfTarget ? first : lines.around(position);
  const text = lines.textOf(line);
  if (VERBOSE_CURL.test(lines.textOf(first))) return verboseCurl(code);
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
    const isOfMeaning = code === 'invalid-target' && position >= line.lineEnd;
    if (isOther && isOfMeaning && LACKS_SCHEME.test(text))
      return [
        code,
        'the URL has no scheme, in the line that ends',
        'write http:// before a host, or / before a path',
      ];
    if (isOther || line.start !== first.start) return null;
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
