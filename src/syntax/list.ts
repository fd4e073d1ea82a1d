import { sliceTrimmed } from './byte-string.js';
import { Byte } from './bytes.js';

/** Splits at each separator outside a quoted-string, and trims. Empty members are kept. */
export function splitOutsideQuotes(text: string, separator: Byte): string[] {
  const members: string[] = [];
  let start = 0;
  let quoted = false;
  for (let at = 0; at < text.length; at++) {
    const code = text.charCodeAt(at);
    if (code === Byte.QUOTE) quoted = !quoted;
    else if (code === Byte.BACKSLASH && quoted) at++;
    else if (code === separator && !quoted) {
      members.push(sliceTrimmed(text, start, at));
      start = at + 1;
    }
  }
  members.push(sliceTrimmed(text, start, text.length));
  return members;
}

/** RFC 9110 §5.6.1: the members of a comma-separated list, less the empty ones. */
export function splitList(text: string): string[] {
  return splitOutsideQuotes(text, Byte.COMMA).filter((member) => member !== '');
}
