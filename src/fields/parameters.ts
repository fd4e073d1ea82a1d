import { Byte, ByteClass, isToken, skipIn } from '../syntax/bytes.js';
import { splitList, splitOutsideQuotes } from '../syntax/list.js';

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

/** quoted-string = DQUOTE *( qdtext / quoted-pair ) DQUOTE. Returns its content, or null. */
function unquote(text: string): string | null {
  if (!text.startsWith('"')) return null;
  let content = '';
  for (let at = 1; at < text.length; at++) {
    if (text[at] === '"') return at === text.length - 1 ? content : null;
    content += text[text[at] === '\\' ? ++at : at];
  }
  return null;
}

/** RFC 9110 §5.6.6. A repeated parameter is refused, since readers disagree on which one counts. */
export function parseParameterized(text: string): Parameterized | null {
  if (skipIn(ByteClass.Value, text, 0) < text.length) return null;
  const [first, ...members] = splitOutsideQuotes(text, Byte.SEMICOLON);
  const parameters = new Map<string, string>();
  for (const member of members.filter(Boolean)) {
    const equals = skipIn(ByteClass.Token, member, 0);
    const name = member.slice(0, equals).toLowerCase();
    const written = member.slice(equals + 1);
    const value = isToken(written) ? written : unquote(written);
    if (name === '' || member[equals] !== '=' || value === null || parameters.has(name))
      return null;
    parameters.set(name, value);
  }
  return { name: first.toLowerCase(), parameters };
}

/** RFC 9110 §12.4.2: a list of choices with weights. A malformed member is left out. */
export function parseWeightedList(text: string): Weighted[] {
  return splitList(text).flatMap((member) => {
    const choice = parseParameterized(member);
    const weight = choice?.parameters.get('q') ?? '1';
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
