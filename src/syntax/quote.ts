import { toHex } from './byte-string.js';

const MAX_QUOTED = 40;

function escapeCharacter(character: string): string {
  const code = character.charCodeAt(0);
  if (code > 0xff) return `\\u${toHex(code).padStart(4, '0')}`;
  return code < 0x20
    ? JSON.stringify(character).slice(1, -1).replace('u00', 'x')
    : `\\x${toHex(code)}`;
}

/** Makes untrusted text safe for a message or a log: printable ASCII, cut short, in quotes. */
export function quote(text: string): string {
  return quoteWhole(text.slice(0, MAX_QUOTED)) + (text.length > MAX_QUOTED ? '...' : '');
}

/** For what may be a URL. Its user info, query and fragment may hold a secret, as may a field after it. */
export function quoteUrl(text: string): string {
  const shown = text.replace(/([?#\r\n]|: ).+/s, '$1...');
  // A password may hold any delimiter, so outside a path an "@" counts wherever it stands.
  const [upToAt] = /^.*@/s.exec(/^\/[^/]/.test(text) ? shown : text) ?? [];
  return quote(upToAt && /:|\/\/|^[^/]*@/.test(upToAt) ? '...@...' : shown);
}

/** For what should be one word, but may be a whole field, cookie or message. */
export function quoteWord(text: string): string {
  return text.includes('@') ? '"...@..."' : quoteUrl(text.replace(/([\s:=;]).+/s, '$1...'));
}

/** For text that ends in the byte at fault. A saved file's line may have ended otherwise, so that is not shown. */
export function quoteToFault(text: string): string {
  if (!/[\r\n]$/.test(text)) return quote(text);
  return `${text.length > 1 ? `${quote(text.slice(0, -1))} and ` : ''}the end of the line`;
}

/** As a JavaScript string literal. */
export function quoteWhole(text: string): string {
  return `"${text.replace(/[^ !#-[\]-~]/g, escapeCharacter)}"`;
}

export function quoteByte(code: number): string {
  return quote(String.fromCharCode(code));
}
