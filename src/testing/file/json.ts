import { toByteString } from '../../syntax/byte-string.js';

/** Whether the bytes begin with a whole JSON object or array, after any blanks and line ends. */
export function beginsWithJson(bytes: Uint8Array): boolean {
  let depth = 0;
  let isInString = false;
  for (let at = 0; at < bytes.length; at++) {
    const char = String.fromCharCode(bytes[at]);
    if (isInString && char === '\\') at++;
    else if (isInString) isInString = char !== '"';
    else if (char === '{' || char === '[') depth++;
    else if (depth === 0 && !' \t\r\n'.includes(char)) return false;
    else if (char === '"') isInString = true;
    else if ((char === '}' || char === ']') && --depth === 0) return isJson(bytes, at + 1);
  }
  return false;
}

function isJson(bytes: Uint8Array, end: number): boolean {
  try {
    JSON.parse(toByteString(bytes, 0, end));
    return true;
  } catch {
    return false;
  }
}
