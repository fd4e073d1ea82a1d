import { Byte } from '../syntax/bytes.js';
import { FIELD_NAMES, Field, fieldOfLength } from '../syntax/control-fields.js';
import type { Section } from './section.js';

/** Which control field a token in the section's text names, in any case. */
export function identifyName(section: Section, start: number, end: number): Field {
  const field = fieldOfLength(end - start);
  if (field === Field.Other) return field;
  const name = FIELD_NAMES[field];
  for (let index = 0; index < name.length; index++) {
    const difference = section.byte(start + index) ^ name.charCodeAt(index);
    if ((difference & ~Byte.CASE_BIT) !== 0) return Field.Other;
  }
  return field;
}
