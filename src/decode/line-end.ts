import { Byte } from '../syntax/bytes.js';
import type { Section } from './section.js';
import { bareCrFault, lineEndFault } from './syntax-faults.js';
import { byteAt, isCrlf } from './window.js';

/**
 * CRLF, or LF alone in a head where that is allowed. Returns the position after it, or -1 if the
 * run ends first.
 */
export function scanLineEnd(section: Section, start: number, end: number): number {
  return !section.afterCr && isCrlf(start) ? start + 2 : scanBytewise(section, start, end);
}

function scanBytewise(section: Section, start: number, end: number): number {
  for (let at = start; at < end; at++) {
    const byte = byteAt(at);
    if (section.afterCr) {
      if (byte !== Byte.LF) throw bareCrFault(section, at);
      section.afterCr = false;
      return at + 1;
    }
    if (byte === Byte.LF && section.settings.allow.bareLf && !section.isTrailer) return at + 1;
    if (byte !== Byte.CR) throw lineEndFault(section, at);
    section.afterCr = true;
  }
  return -1;
}
