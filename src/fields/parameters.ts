import { ByteClass, isToken, skipIn } from '../syntax/bytes.js';
import { splitList } from '../syntax/list.js';

export interface Parameterized {
  /** What precedes the parameters, in lower case. */
  readonly name: string;
  readonly parameters: Map<string, string>;
}

export interface Weighted extends Parameterized {
  readonly quality: number;
}

/** RFC 9110 §12.4.2: 0 to 1. Extra digits and a missing 0 are read, so that no refusal is lost. */
const QVALUE = /^(?:0(?:\.\d*)?|\.\d+|1(?:\.0*)?)$/;

const isSpace = (character: string): boolean => '\t\n\r '.includes(character);

function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && isSpace(text[end - 1])) end--;
  return text.slice(0, end);
}

const trim = (text: string): string => trimEnd(text).replace(/^[\t\n\r ]+/, '');

function skipUntil(stops: string, text: string, start: number): number {
  let at = start;
  while (at < text.length && !stops.includes(text[at])) at++;
  return at;
}

/** The content of the quoted-string at `start`, which the end of the text closes too, and its end. */
function unquote(text: string, start: number): [content: string, end: number] {
  let content = '';
  let at = start + 1;
  for (; at < text.length && text[at] !== '"'; at++) {
    if (text[at] === '\\' && at + 1 < text.length) at++;
    content += text[at];
  }
  return [content, at];
}

/**
 * Reads parameters as the WHATWG MIME Sniffing standard does, and so passes over one that is unusable.
 * A repeated one is refused, since readers disagree on which counts.
 */
export function parseParameterized(value: string): Parameterized | null {
  const text = trim(value);
  const parameters = new Map<string, string>();
  const names = new Set<string>();
  const firstEnd = skipUntil(';', text, 0);
  for (let at = firstEnd; at < text.length; at = skipUntil(';', text, at)) {
    const equals = skipUntil(';=', text, at + 1);
    const name = text.slice(at + 1, equals).replace(/^[\t\n\r ]+/, '');
    at = equals;
    if (text[equals] !== '=') continue;
    const isQuoted = text[equals + 1] === '"';
    const [content, end] = isQuoted
      ? unquote(text, equals + 1)
      : [trimEnd(text.slice(equals + 1, skipUntil(';', text, equals))), equals];
    at = end;
    if (!isToken(name)) continue;
    const key = name.toLowerCase();
    if (names.has(key)) return null;
    names.add(key);
    const isUsable =
      (isQuoted || content !== '') && skipIn(ByteClass.Value, content, 0) === content.length;
    if (isUsable) parameters.set(key, content);
  }
  const name = trimEnd(text.slice(0, firstEnd));
  return skipIn(ByteClass.Value, name, 0) === name.length
    ? { name: name.toLowerCase(), parameters }
    : null;
}

/** RFC 9110 §12.4.2: a list of choices with weights. A malformed member is left out. */
export function parseWeightedList(text: string): Weighted[] {
  return splitList(text).flatMap((member) => {
    const choice = parseParameterized(member);
    // A weight that cannot be read may be a refusal, so it must not count as 1.
    const weight =
      choice?.parameters.get('q') ??
      (/;[ \t]*q[ \t]*(?:[=;]|$)/i.test(member.replace(/"[^"]*"/g, '')) ? '' : '1');
    if (choice === null || !QVALUE.test(weight)) return [];
    choice.parameters.delete('q');
    return { ...choice, quality: Number(weight) };
  });
}

/** The first of the offers with the highest quality, unless that is 0. */
export function bestOffer<T>(offers: readonly T[], qualityOf: (offer: T) => number): T | null {
  let best: T | null = null;
  let highest = 0;
  for (const offer of offers) {
    const quality = qualityOf(offer);
    if (quality > highest) [best, highest] = [offer, quality];
  }
  return best;
}
