// RFC 2046 §5.1.1 wants CRLF around each delimiter, and an editor has typed LF.
import type { Draft } from './draft.js';

const BOUNDARY = /;[ \t]*boundary=(?:"([^"]+)"|([^\s;]+))/i;
const DELIMITER_END = /^(--)?([ \t]*)(\r?)$/;

/** Where something is missing, what that is, and how many blanks before it form parsers refuse. */
type Gap = [at: number, missing: string, blanks?: number];

/** Keeps the rest of the file as the body. In a multipart one, all but the parts' content gets CRLF. */
export function keepContent(body: Draft, from: number, type: string): void {
  const { lines } = body;
  const [, quoted, boundary = quoted] = (/^multipart\//i.test(type) && BOUNDARY.exec(type)) || [];
  const isTyped = lines.style === '\n' && boundary !== undefined;
  let kept = from;
  const gaps = isTyped ? findGaps(lines.text(from, Infinity), `--${boundary}`) : [];
  for (const [at, missing, blanks = 0] of gaps) {
    body.keep(kept, from + at - blanks);
    body.insert(missing, from + at);
    body.repairs.add("made the line ends CRLF around the body's parts");
    if (blanks > 0) body.repairs.add("dropped blanks around the body's parts");
    kept = from + at;
  }
  body.keep(kept, lines.bytes.length);
}

/** There are none, unless the first delimiter ends in a bare LF. */
function findGaps(text: string, delimiter: string): Gap[] {
  const gaps: Gap[] = [];
  let contentStart = 0;
  let inside: 'preamble' | 'headers' | 'content' | 'epilogue' = 'preamble';
  for (let start = 0, end = 0; start < text.length; start = end + 1) {
    end = text.indexOf('\n', start);
    if (end < 0) end = text.length;
    const line = text.slice(start, end);
    const isCandidate: boolean = inside !== 'epilogue' && line.startsWith(delimiter);
    const ending: string[] | null = isCandidate
      ? DELIMITER_END.exec(line.slice(delimiter.length))
      : null;
    if (ending?.[3] && inside === 'preamble') return [];
    // The line end before a delimiter is its own. Form parsers want one even after no content.
    if (ending && inside === 'content')
      gaps.push(start === contentStart ? [start, '\r\n'] : [start - 1, '\r']);
    if (ending) inside = ending[1] ? 'epilogue' : 'headers';
    if (inside === 'content') continue;
    const endsHeaders: boolean = inside === 'headers' && /^([ \t]*|\r)$/.test(line);
    const blanks = endsHeaders ? line.length : ending?.[2].length;
    if (end < text.length && !line.endsWith('\r')) gaps.push([end, '\r', blanks]);
    else if (end === text.length && ending) gaps.push([end, '\r\n', blanks]);
    if (endsHeaders) [inside, contentStart] = ['content', end + 1];
  }
  return inside === 'preamble' ? [] : gaps;
}
