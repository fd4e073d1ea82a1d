// RFC 2046 §5.1.1 wants CRLF around each delimiter, and an editor has typed LF.
import type { Draft } from './draft.js';

const BOUNDARY = /;[ \t]*boundary=(?:"([^"]+)"|([^\s;]+))/i;
const DELIMITER_END = /^(--)?[ \t]*(\r?)$/;

/** Keeps the rest of the file as the body. In a multipart one, all but the parts' content gets CRLF. */
export function keepContent(body: Draft, from: number, type: string): void {
  const { lines } = body;
  const [, quoted, boundary = quoted] = (/^multipart\//i.test(type) && BOUNDARY.exec(type)) || [];
  const isTyped = lines.style === '\n' && boundary !== undefined;
  let kept = from;
  const gaps = isTyped ? findGaps(lines.text(from, Infinity), `--${boundary}`) : [];
  for (const [at, missing] of gaps) {
    body.keep(kept, from + at);
    body.insert(missing, from + at);
    body.repairs.add("made the line ends CRLF around the body's parts");
    kept = from + at;
  }
  body.keep(kept, lines.bytes.length);
}

/** Where something is missing, and what. Nothing is, unless the first delimiter ends in a bare LF. */
function findGaps(text: string, delimiter: string): [at: number, missing: string][] {
  const gaps: [number, string][] = [];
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
    if (ending?.[2] && inside === 'preamble') return [];
    // The line end before a delimiter is its own. Form parsers want one even after no content.
    if (ending && inside === 'content')
      gaps.push(start === contentStart ? [start, '\r\n'] : [start - 1, '\r']);
    if (ending) inside = ending[1] ? 'epilogue' : 'headers';
    if (inside === 'content') continue;
    if (end < text.length && !line.endsWith('\r')) gaps.push([end, '\r']);
    else if (end === text.length && ending) gaps.push([end, '\r\n']);
    if (inside === 'headers' && /^\r?$/.test(line)) [inside, contentStart] = ['content', end + 1];
  }
  return inside === 'preamble' ? [] : gaps;
}
