import type { Lines } from '../file/lines.js';
import { Draft } from './draft.js';
import type { SavedFields } from './fields.js';

interface Codings {
  /** Those before the final chunked, as a list. */
  readonly others: string;
  /** As the file spells it. */
  readonly chunked: string | undefined;
  /** Some say nothing: they are empty or identity, or repeat the final chunked. */
  readonly hasSpare: boolean;
}

/** Reads Transfer-Encoding without an array of its members, since there may be millions. */
export function readCodings(lines: Lines, fields: SavedFields): Codings {
  const list = new Draft(lines);
  let othersSize = 0;
  let chunked: string | undefined;
  let hasSpare = false;
  for (const coding of fields.members('Transfer-Encoding')) {
    if (/^(identity)?$/i.test(coding)) hasSpare = true;
    else {
      list.insert(list.size === 0 ? coding : `, ${coding}`, 0);
      if (/^chunked$/i.test(coding)) chunked ??= coding;
      else [othersSize, chunked] = [list.size, undefined];
    }
  }
  hasSpare ||= list.size - othersSize > ', chunked'.length;
  return { others: list.text(0, othersSize), chunked, hasSpare };
}
