import { isToken } from '../syntax/bytes.js';
import { type FieldValue, isPresent } from './field-value.js';
import { parseParameterized } from './parameters.js';

/** A parsed Content-Type. */
export interface MediaType {
  /** Type and subtype in lower case, such as `'text/html'`. */
  readonly type: string;
  /** Names in lower case; values unquoted, with their case kept. */
  readonly parameters: ReadonlyMap<string, string>;
}

/**
 * Reads a Content-Type and passes over any parameter that is unusable. Repeats that agree are read as
 * one. Null if it is absent, has no valid type, or has two types or two values of one parameter.
 *
 * @example
 * parseMediaType('Text/HTML; charset="utf-8"')?.parameters.get('charset'); // 'utf-8'
 */
export function parseMediaType(value: FieldValue): MediaType | null {
  const parsed = isPresent(value) ? parseParameterized(value) : null;
  const halves = parsed?.name.split('/') ?? [];
  if (parsed === null || halves.length !== 2 || !halves.every(isToken)) return null;
  return { type: parsed.name, parameters: parsed.parameters };
}
