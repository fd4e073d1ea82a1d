import { ByteClass, isToken, skipIn } from '../syntax/bytes.js';
import { splitList } from '../syntax/list.js';

interface Parameterized {
  /** What precedes the parameters, in lower case. */
  readonly name: string;
  readonly parameters: Map<string, string>;
  /** Nothing was passed over. */
  readonly isWhole: boolean;
}

export interface Weighted extends Parameterized {
  readonly quality: number;
}

/** RFC 9110 §12.4.2: 0 to 1. Extra digits and a missing 0 are read, so that no refusal is lost. */
const QVALUE = /^(?:0(?:\.\d*)?|\.\d+|1(?:\.0*)?)$/;

/** Another type, as `headers.get` joins it on. Readers disagree on which line counts. */
const SECOND_LINE = /, [\w.+-]+\/[\w.+-]/;

const isSpace = (character: string): boolean => '\t\n\r '.includes(character);

function trimEnd(text: string): string {
  let end = text.length;
  while (end > 0 && isSpace(text[end - 1])) end--;
  return text.slice(0, end);
}

const trimStart = (text: string): string => text.replace(/^[\t\n\r ]+/, '');
const isValue = (text: string): boolean => skipIn(ByteClass.Value, text, 0) === text.length;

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
  const text = trimStart(trimEnd(value));
  const parameters = new Map<string, string>();
  const names = new Set<string>();
  let isWhole = true;
  let end = skipUntil(';', text, 0);
  const first = trimEnd(text.slice(0, end));
  while (end < text.length) {
    const equals = skipUntil(';=', text, end + 1);
    const name = trimStart(text.slice(end + 1, equals));
    const isQuoted = text.startsWith('="', equals);
    const [quoted, quoteEnd] = isQuoted ? unquote(text, equals + 1) : ['', equals];
    end = skipUntil(';', text, quoteEnd);
    const content = isQuoted ? quoted : trimEnd(text.slice(equals + 1, end));
    if (text[equals] !== '=' || !isToken(name)) {
      isWhole &&= name === '' && text[equals] !== '=';
      continue;
    }
    const key = name.toLowerCase();
    if (names.has(key) || SECOND_LINE.test(text.slice(quoteEnd, end))) return null;
    names.add(key);
    const isUsable = (isQuoted || content !== '') && isValue(content);
    if (isUsable) parameters.set(key, content);
    isWhole &&= isUsable && (!isQuoted || trimEnd(text.slice(quoteEnd, end)) === '"');
  }
  return isValue(first) ? { name: first.toLowerCase(), parameters, isWhole } : null;
}

/** RFC 9110 §12.4.2: a list of choices with weights. A malformed member is left out. */
export function parseWeightedList(text: string): Weighted[] {
  return splitList(text).flatMap((member) => {
    const choice = parseParameterized(member);
    const weight = choice?.parameters.get('q') ?? '1';
    // What was passed over may have been a refusal.
    if (!choice?.isWhole || !QVALUE.test(weight)) return [];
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
