// RFC 8259. `JSON.parse` would build every value, which takes some twenty times the text's size.
const SPACE = /[ \t\r\n]*/y;
const STRING_PART = /[^"\\\0-\x1f]+|\\["\\/bfnrt]|\\u[\da-fA-F]{4}/y;
const NUMBER_OR_WORD = /-?(?:0|[1-9]\d*)(?:\.\d+)?(?:[eE][+-]?\d+)?|true|false|null/y;

/** A token goes by its first character, but a number or a word goes by `0`. */
const VALUE = '{["0';

/** Whether the text begins with a whole JSON object or array, after any blanks and line ends. */
export function beginsWithJson(text: string): boolean {
  const isObjectAt = new Uint8Array(text.length + 1);
  let depth = 0;
  let wanted = '{[';
  for (let at = skip(SPACE, text, 0); at < text.length; at = skip(SPACE, text, at)) {
    const token = '{}[],:"'.includes(text[at]) ? text[at] : '0';
    const end = endOfToken(token, text, at);
    if (!wanted.includes(token) || end === at) return false;
    at = end;
    if (token === '{' || token === '[') isObjectAt[++depth] = Number(token === '{');
    if ((token === '}' || token === ']') && --depth === 0) return true;
    const isName: boolean = token === '"' && !wanted.includes('0');
    wanted = isName ? ':' : wantedAfter(token, isObjectAt[depth] === 1);
  }
  return false;
}

function wantedAfter(token: string, isInObject: boolean): string {
  if (token === '{') return '"}';
  if (token === '[') return `${VALUE}]`;
  if (token === ',' && isInObject) return '"';
  if (token === ',' || token === ':') return VALUE;
  return isInObject ? ',}' : ',]';
}

/** It is `start` if the token is faulty. */
function endOfToken(token: string, text: string, start: number): number {
  if (token === '0') return skip(NUMBER_OR_WORD, text, start);
  if (token !== '"') return start + 1;
  // One pattern for the whole string would overflow the stack on one of many escapes.
  for (let at = start + 1, before = start; at > before; at = skip(STRING_PART, text, at)) {
    if (text[at] === '"') return at + 1;
    before = at;
  }
  return start;
}

function skip(pattern: RegExp, text: string, start: number): number {
  pattern.lastIndex = start;
  return pattern.test(text) ? pattern.lastIndex : start;
}
