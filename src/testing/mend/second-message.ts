// Finds a second message in a file whose first has no true length to say where it ends.
import { Fault } from '../../decode/fault.js';
import {
  beginsScript,
  COMMENT,
  type Expected,
  endsRequest,
  endsScript,
  holdsAnyText,
  isSureScript,
  QUERY_PART,
  SEPARATOR,
  scriptFault,
  VARIABLE,
} from '../file/editor-syntax.js';
import { isEmpty, type Line, type Lines } from '../file/lines.js';
import { STATUS_LINE } from './start-line.js';

/** Narrower than what is read as a request line, since a body's text must not pass for one. */
const SECOND_REQUEST =
  /^(\S+ \/\S* HTTP\/1\.\d|[A-Z-]{3,} +(\S+ +HTTP\/[\d.]+|(https?:\/\/|\/|\{\{)\S*))$/;
/** What else may begin a request after a line of `###`: a URL alone, a variable or a script. */
const AFTER_SEPARATOR =
  /^((https?:\/\/|\{\{|[\w.-]+:\d+\/)\S*$|[A-Z]{3,} +(https?:\/\/|\{\{)|@[\w.-]+[ \t]*=|<[ \t]*\{%)/;
/** Or a method in any case, and a URL that may lack its scheme. */
const LOOSE_REQUEST = /^(get|head|post|put|patch|delete|options) +[^\s/:]*[/:]\S+$/i;
/** No line of JSON or of a form looks so, and so there a URL alone or a rare method is enough. */
const LIKE_A_REQUEST =
  /^(https?:\/\/\S+$|([A-Z-]{3,}|get|post|put|patch|delete) +\S*(\/|:\d)|\S+ +\S+ +HTTP\/[\d.]+$)/;

/** The IANA HTTP Method Registry. */
const METHODS =
  `GET HEAD POST PUT PATCH DELETE OPTIONS TRACE CONNECT QUERY ACL BASELINE-CONTROL BIND
  CHECKIN CHECKOUT COPY LABEL LINK LOCK MERGE MKACTIVITY MKCALENDAR MKCOL MKREDIRECTREF MKWORKSPACE
  MOVE ORDERPATCH PRI PROPFIND PROPPATCH REBIND REPORT SEARCH UNBIND UNCHECKOUT UNLINK UNLOCK UPDATE
  UPDATEREDIRECTREF VERSION-CONTROL`.split(/\s+/);
const METHOD_AND_TARGET = /^([A-Z-]+) +(\S+)( +HTTP\/[\d.]+)?$/;
/** A path or a URL, which may lack its scheme. `DELETE users` and `LABEL a=/b` have neither. */
const PLAIN_TARGET = /^((http|ws)s?:\/\/|([\w-]+\.[\w.-]+|localhost)?(:\d+)?\/|[\w.-]+:\d+$)/;
const FIELD_LINE = /^[\w-]+[ \t]*:/;

/** A further message may begin here, or after a line of `###`, as editors part them. */
export function refuseSecondMessage(lines: Lines, from: number, indent = ''): void {
  let start: number | null = from;
  let isParted = false;
  for (const [line, text] of lines.from(from, indent)) {
    if (SEPARATOR.test(text)) [start, isParted] = [start ?? line.start, true];
    const isSkipped = isEmpty(line) || COMMENT.test(text);
    const isStart =
      !isSkipped &&
      (STATUS_LINE.test(text) ||
        SECOND_REQUEST.test(text) ||
        (isParted && (AFTER_SEPARATOR.test(text) || LOOSE_REQUEST.test(text))));
    if (start !== null && isStart) throw secondMessage(start);
    if (start !== null && text === '###')
      throw secondMessage(start, 'a line of ### parts the file');
    if (!isSkipped) [start, isParted] = [null, false];
  }
}

/**
 * httpYac needs no `###`: a blank line or a script parts a body from the next request. A line at
 * `bodyStart` must prove to be one, since a body may be a URL alone.
 */
export function findFurtherRequest(
  lines: Lines,
  from: number,
  indent: string,
  expected: Expected,
  bodyStart = -1,
): Fault | null {
  const needsProof = holdsAnyText(expected);
  let script: Line | null = null;
  let separator: Line | null = null;
  let isParted = true;
  for (const [line, text] of lines.from(from, indent)) {
    if (SEPARATOR.test(text)) [separator, isParted] = [separator ?? line, true];
    if (isEmpty(line) || COMMENT.test(text)) {
      isParted ||= isEmpty(line);
      continue;
    }
    const isRequest =
      isParted &&
      (needsProof || line.start === bodyStart
        ? isSureRequest(lines, line, indent, separator !== null)
        : separator !== null || looksLikeMessage(text) || isSureRequest(lines, line, indent, true));
    if (isRequest) return secondMessage((separator ?? line).start);
    if (needsProof ? isSureScript(lines, line, text) : beginsScript(text)) script ??= line;
    [separator, isParted] = [null, script !== null && endsScript(text)];
  }
  return script && scriptFault(script);
}

/** A variable stands for a path or a URL. */
const withoutVariables = (text: string): string => text.split(VARIABLE).join('/');

function looksLikeMessage(text: string): boolean {
  return LIKE_A_REQUEST.test(withoutVariables(text.trimStart())) || STATUS_LINE.test(text);
}

/**
 * It is not indented, has a registered method, and is followed only by what a request may have.
 * `takesAnyTarget` admits `GET coffee`, which in a body of any text may as well be content.
 */
function isSureRequest(
  lines: Lines,
  first: Line,
  indent: string,
  takesAnyTarget: boolean,
): boolean {
  const [[, requestLine]] = lines.from(first.start, indent);
  const [, method, target] = METHOD_AND_TARGET.exec(withoutVariables(requestLine)) ?? [];
  if (!METHODS.includes(method) || !(takesAnyTarget || PLAIN_TARGET.test(target))) return false;
  let mayHaveBody = method !== 'GET' && method !== 'HEAD';
  let isInHead = true;
  for (const [line, text] of lines.from(first.next, indent)) {
    if (endsRequest(text)) return true;
    if (isEmpty(line)) isInHead = false;
    else if (COMMENT.test(text)) continue;
    else if (!isInHead) return mayHaveBody || looksLikeMessage(text);
    else if (!FIELD_LINE.test(text) && !QUERY_PART.test(text)) return false;
    mayHaveBody ||= /^content-/i.test(text);
  }
  return true;
}

function secondMessage(at: number, cause = 'a second message begins'): Fault {
  const remedy = 'keep one in a file or, if it is part of the body, give the true Content-Length';
  return new Fault(at, ['several-messages', cause, remedy]);
}
