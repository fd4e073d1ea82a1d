import { checkString } from '../syntax/arguments.js';
import { type FieldValue, isPresent } from './field-value.js';
import { bestOffer, parseWeightedList } from './parameters.js';

/** RFC 9110 §8.4.1: these two have old aliases. */
function canonical(coding: string): string {
  return coding.toLowerCase().replace(/^x-(gzip|compress)$/, '$1');
}

/**
 * The content coding that an Accept-Encoding field likes best (RFC 9110 §12.5.3). `'identity'` is
 * always on offer, last, and is the answer to an absent field. Null if even that is refused. Ties go
 * to the earlier offer.
 *
 * @example
 * negotiateEncoding('gzip;q=0, *', ['gzip', 'br']); // 'br'
 */
export function negotiateEncoding<T extends string>(
  acceptEncoding: FieldValue,
  offers: readonly T[],
): T | 'identity' | null {
  const qualities = new Map<string, number>();
  for (const { name, quality } of parseWeightedList(
    isPresent(acceptEncoding) ? acceptEncoding : '',
  )) {
    if (!qualities.has(canonical(name))) qualities.set(canonical(name), quality);
  }
  return bestOffer<T | 'identity'>([...offers, 'identity'], (offer) => {
    const coding = canonical(checkString('offers', offer));
    // Unless the field speaks of it, identity is acceptable, but less so than anything named.
    return (
      qualities.get(coding) ?? qualities.get('*') ?? (coding === 'identity' ? Number.MIN_VALUE : 0)
    );
  });
}
