// Undoes the way in which an editor encoded a file.
import { Fault } from '../../decode/fault.js';
import { fromCodeUnits, toUtf8 } from '../../syntax/byte-string.js';

export interface FileText {
  readonly bytes: Uint8Array;
  readonly repair?: string;
  /** From a position in `bytes` to the offset in the file. */
  offsetOf(position: number): number;
}

const LONE_SURROGATE = /\p{Surrogate}/u;

/** The least that a file can come to as UTF-8. */
export function leastSize(file: Uint8Array | string): number {
  return typeof file !== 'string' && utf16OrderOf(file) !== null ? file.length / 2 : file.length;
}

/** About so many characters from the start of a file, with no pair of surrogates cut in two. */
export function startOfFile(file: Uint8Array | string, count: number): Uint8Array | string {
  if (typeof file === 'string') return file.slice(0, count);
  const order = utf16OrderOf(file);
  if (order === null) return file.subarray(0, count);
  const isCut = file[2 * count - (order === 'little' ? 1 : 2)] >> 2 === 0xd8 >> 2;
  return file.subarray(0, 2 * (isCut ? count + 1 : count));
}

/** Without a mark, the first character tells: it is ASCII, and no message has a NUL there. */
function utf16OrderOf([a, b]: Uint8Array): 'little' | 'big' | null {
  if ((a === 0xff && b === 0xfe) || (a > 0 && a < 0x80 && b === 0)) return 'little';
  return (a === 0xfe && b === 0xff) || (a === 0 && b > 0 && b < 0x80) ? 'big' : null;
}

export function textOfFile(input: Uint8Array | string): FileText {
  const file = typeof input === 'string' ? toUtf8(input) : input;
  const [a, b, c, d] = file;
  if (a === 0xef && b === 0xbb && c === 0xbf) {
    const repair = 'dropped the byte-order mark';
    return { bytes: file.subarray(3), repair, offsetOf: (position) => position + 3 };
  }
  const order = utf16OrderOf(file);
  const isLittle = order === 'little';
  if ((isLittle && c === 0 && d === 0) || (a === 0 && b === 0 && c === 0xfe && d === 0xff)) {
    throw new Fault(0, ['invalid-encoding', 'the file begins as UTF-32', 'save it as UTF-8']);
  }
  if (order !== null) return fromUtf16(file, isLittle, a >= 0xfe ? 2 : 0);
  return { bytes: file, offsetOf: (position) => position };
}

/** Not through TextDecoder, which need not know UTF-16, and does not say where it fails. */
function fromUtf16(file: Uint8Array, isLittle: boolean, start: number): FileText {
  const view = new DataView(file.buffer, file.byteOffset + start, file.length - start);
  const units = new Uint16Array(Math.floor(view.byteLength / 2));
  for (let at = 0; at < units.length; at++) units[at] = view.getUint16(2 * at, isLittle);
  const text = fromCodeUnits(units);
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
