import { expectedWord } from '../syntax/arguments.js';
import { equalsIgnoreCase } from '../syntax/byte-string.js';
import { type FieldValue, isPresent } from './field-value.js';
import { type MediaType, parseMediaType } from './media-type.js';
import { bestOffer, parseWeightedList, type Weighted } from './parameters.js';

/** How closely a media range names the type: higher is closer, and -1 is not at all. */
function specificity(range: Weighted, { type, parameters }: MediaType): number {
  const level = ['*/*', `${type.slice(0, type.indexOf('/'))}/*`, type].indexOf(range.name);
  if (level < 0) return -1;
  let closeness = 1 + level * (parameters.size + 1);
  for (const [name, wanted] of range.parameters) {
    const offered = parameters.get(name);
    if (offered !== undefined && equalsIgnoreCase(offered, wanted)) closeness++;
    // Many clients name a charset, even for JSON. That asks for an offer which names none, less closely
    // than the bare type does, but it cannot refuse one.
    else if (offered === undefined && name === 'charset' && range.quality > 0) closeness -= 0.5;
    else return -1;
  }
  return closeness;
}

/** RFC 9110 §12.5.1: the most specific range that matches decides. */
function qualityIn(ranges: readonly Weighted[], type: MediaType): number {
  let quality = 0;
  let closest = -1;
  for (const range of ranges) {
    const closeness = specificity(range, type);
    if (closeness > closest) [quality, closest] = [range.quality, closeness];
  }
  return quality;
}

/**
 * The offer that an Accept field likes best, or null if it accepts none (answer 406). Ties, and an
 * absent or empty field, go to the earlier offer. A range with a `charset` also matches an offer that
 * names none.
 *
 * @example
 * negotiateMediaType('text/*;q=0.5, application/json', ['text/html', 'application/json']);
 * // 'application/json'
 */
export function negotiateMediaType<T extends string>(
  accept: FieldValue,
  offers: readonly T[],
): T | null {
  const ranges = parseWeightedList(isPresent(accept) && accept !== '' ? accept : '*/*');
  return bestOffer(offers, (offer) => {
    const type = parseMediaType(offer);
    if (type === null)
      throw new TypeError(expectedWord('offers', 'a type such as "text/html"', offer));
    return qualityIn(ranges, type);
  });
}
