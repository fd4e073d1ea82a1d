import { equalsIgnoreCase } from '../syntax/byte-string.js';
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

/** The text up to the lines that `headers.get` has joined on, as far as they repeat this type. */
function beforeRepeats(type: string, text: string): string {
  const lines = text.split(',');
  const isRepeat = (line: string): boolean => equalsIgnoreCase(trimStart(trimEnd(line)), type);
  while (lines.length > 1 && isRepeat(lines[lines.length - 1])) lines.pop();
  return trimEnd(lines.join(','));
}

/** RFC 9110 §8.3.2: a charset is the same in any case. Another value need not be. */
function agree(name: string, first: string, second: string): boolean {
  return name === 'charset' ? equalsIgnoreCase(first, second) : first === second;
}

/**
 * Reads parameters as the WHATWG MIME Sniffing standard does, and so passes over one that is unusable.
 * A repeat that says otherwise is refused, since readers disagree on which counts.
 */
export function parseParameterized(value: string): Parameterized | null {
  const text = trimStart(trimEnd(value));
  const parameters = new Map<string, string>();
  const seen = new Map<string, string>();
  let isWhole = true;
  let end = skipUntil(';', text, 0);
  const type = trimEnd(text.slice(0, skipUntil(';,', text, 0)));
  const first = beforeRepeats(type, text.slice(0, end));
  while (end < text.length) {
    const equals = skipUntil(';=', text, end + 1);
    const name = trimStart(text.slice(end + 1, equals));
    const isQuoted = text.startsWith('="', equals);
    const [quoted, quoteEnd] = isQuoted ? unquote(text, equals + 1) : ['', equals];
    end = skipUntil(';', text, quoteEnd);
    const rest = beforeRepeats(type, text.slice(quoteEnd, end));
    const content = isQuoted ? quoted : rest.slice(1);
    if (text[equals] !== '=' || !isToken(name)) {
      isWhole &&= name === '' && text[equals] !== '=';
      continue;
    }
    const key = name.toLowerCase();
    if (!agree(key, seen.get(key) ?? content, content) || SECOND_LINE.test(rest)) return null;
    const isUsable = !seen.has(key) && (isQuoted || content !== '') && isValue(content);
    seen.set(key, content);
    if (isUsable) parameters.set(key, content);
    isWhole &&= isUsable && (!isQuoted || rest === '"');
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
