// No field parser throws, and no formatter lets text escape its place.
import { checkFieldFormatters, checkFieldParsers } from '../checks/fields.ts';

export function fuzz(data: Uint8Array): void {
  for (const encoding of ['latin1', 'utf8'] as const) {
    const text = Buffer.from(data).toString(encoding);
    checkFieldParsers(text);
    checkFieldFormatters(text);
  }
}
