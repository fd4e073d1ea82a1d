// RFC 2046 §5.1.1 wants CRLF around each delimiter, and an editor has typed LF.
import { Draft } from './draft.js';

const BOUNDARY = /;[ \t]*boundary=(?:"([^"]+)"|([^\s;]+))/i;
const DELIMITER_END = /^(--)?([ \t]*)(\r?)$/;

/** Where something is missing, what that is, and how many blanks before it form parsers refuse. */
type FillGap = (at: number, missing: string, blanks?: number) => void;

/** Keeps the rest of the file as the body. In a multipart one, all but the parts' content gets CRLF. */
export function keepContent(body: Draft, from: number, type: string): void {
  const { lines } = body;
  const [, quoted, boundary = quoted] = (/^multipart\//i.test(type) && BOUNDARY.exec(type)) || [];
  const isTyped = lines.style === '\n' && boundary !== undefined;
  const parts = new Draft(lines);
  let kept = from;
  const fill: FillGap = (at, missing, blanks = 0) => {
    parts.keep(kept, from + at - blanks);
    parts.insert(missing, from + at);
    parts.repairs.add("made the line ends CRLF around the body's parts");
    if (blanks > 0) parts.repairs.add("dropped blanks around the body's parts");
    kept = from + at;
  };
  const isMended = isTyped && fillGaps(lines.text(from, Infinity), `--${boundary}`, fill);
  if (isMended) body.append(parts);
  body.keep(isMended ? kept : from, lines.bytes.length);
}

/** Returns whether the gaps count, which they do if the first delimiter ends in a bare LF. */
function fillGaps(text: string, delimiter: string, fill: FillGap): boolean {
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
    if (ending?.[3] && inside === 'preamble') return false;
    // The line end before a delimiter is its own. Form parsers want one even after no content.
    if (ending && inside === 'content') {
      if (start === contentStart) fill(start, '\r\n');
      else fill(start - 1, '\r');
    }
    if (ending) inside = ending[1] ? 'epilogue' : 'headers';
    if (inside === 'content') continue;
    const endsHeaders: boolean = inside === 'headers' && /^([ \t]*|\r)$/.test(line);
    const blanks = endsHeaders ? line.length : ending?.[2].length;
    if (end < text.length && !line.endsWith('\r')) fill(end, '\r', blanks);
    else if (end === text.length && ending) fill(end, '\r\n', blanks);
    if (endsHeaders) [inside, contentStart] = ['content', end + 1];
  }
  return inside !== 'preamble';
}
