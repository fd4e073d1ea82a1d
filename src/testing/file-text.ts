// Undoes the way in which an editor encoded a file.
import { Fault } from '../decode/fault.js';
import { toUtf8 } from '../syntax/byte-string.js';

export interface FileText {
  readonly bytes: Uint8Array;
  readonly repair?: string;
  /** From a position in `bytes` to the offset in the file. */
  offsetOf(position: number): number;
}

/** Few enough arguments for any engine's stack. */
const UNITS_PER_CALL = 4096;
const LONE_SURROGATE = /\p{Surrogate}/u;

export function textOfFile(file: Uint8Array): FileText {
  const [a, b, c, d] = file;
  if (a === 0xef && b === 0xbb && c === 0xbf) {
    const repair = 'dropped the byte-order mark';
    return { bytes: file.subarray(3), repair, offsetOf: (position) => position + 3 };
  }
  // Without a mark, the first character tells: it is ASCII, and no message has a NUL there.
  const isLittle = (a === 0xff && b === 0xfe) || (a > 0 && a < 0x80 && b === 0);
  const isBig = (a === 0xfe && b === 0xff) || (a === 0 && b > 0 && b < 0x80);
  if ((isLittle && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff)) {
    throw new Fault(0, ['invalid-encoding', 'the file begins as UTF-32', 'save it as UTF-8']);
  }
  if (isLittle || isBig) return fromUtf16(file, isLittle, a >= 0xfe ? 2 : 0);
  return { bytes: file, offsetOf: (position) => position };
}

/** Not through TextDecoder, which need not know UTF-16, and does not say where it fails. */
function fromUtf16(file: Uint8Array, isLittle: boolean, start: number): FileText {
  const view = new DataView(file.buffer, file.byteOffset + start, file.length - start);
  const units = new Uint16Array(Math.floor(view.byteLength / 2));
  for (let at = 0; at < units.length; at++) units[at] = view.getUint16(2 * at, isLittle);
  let text = '';
  for (let at = 0; at < units.length; at += UNITS_PER_CALL) {
    text += String.fromCharCode(...units.subarray(at, at + UNITS_PER_CALL));
  }
  const lone = text.search(LONE_SURROGATE);
  if (lone >= 0 || view.byteLength % 2 === 1) {
    const cause = 'the file begins as UTF-16, but has half a character';
    const offset = lone >= 0 ? start + 2 * lone : file.length - 1;
    throw new Fault(offset, ['invalid-encoding', cause, 'save it again']);
  }
  const bytes = toUtf8(text);
  return {
    bytes,
    repair: 'read UTF-16 as UTF-8',
    offsetOf(position: number): number {
      const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
      return start + 2 * decoder.decode(bytes.subarray(0, position), { stream: true }).length;
    },
  };
}
