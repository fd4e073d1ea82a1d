// Heads are scanned in this one buffer, a window onto the input. Copying into it costs far less
// than a DataView per read, and V8 compiles loops over a constant buffer without reloading it.
// A NUL follows the last byte. It is in no byte class, so no loop needs to test for the end.
// Nothing lives here between calls: a reader only checks whether its bytes are still loaded.
import { Byte, type ByteClass, buildByteClasses } from '../syntax/bytes.js';

export const enum Window {
  Capacity = 8192,
  /** Room for the NUL, and for a step of words that starts at it. */
  Padding = 64,
}

const bytes: Uint8Array = /* @__PURE__ */ new Uint8Array(Window.Capacity + Window.Padding);
const words: DataView = /* @__PURE__ */ new DataView(bytes.buffer);
const classes: Uint8Array = /* @__PURE__ */ buildByteClasses();

export const windowBytes: Uint8Array = bytes;

let loadCount = 0;

/** Returns a ticket, which `isLoaded` honours until the next load. */
export function load(source: Uint8Array): number {
  bytes.set(source);
  bytes[source.length] = Byte.NUL;
  return ++loadCount;
}

export function isLoaded(ticket: number): boolean {
  return ticket === loadCount;
}

export function byteAt(at: number): number {
  return bytes[at];
}

/** The first position from `start` whose byte is not in the class. */
export function skip(byteClass: ByteClass, start: number): number {
  let at = start;
  while ((classes[bytes[at]] & byteClass) !== 0) at++;
  return at;
}

const enum EachByte {
  One = 0x01010101,
  Space = 0x20202020,
  TopBit = 0x80808080 | 0,
}

/**
 * Sets the top bit of each of four bytes that is outside 0x20 to 0x7E: taking 0x20 sets it below
 * that range and from 0xA0, adding 1 sets it from 0x7F to 0xFE. Only such a byte borrows or
 * carries, and only into later ones, so the first flag is exact. The lower bits mean nothing.
 */
function flagUnprintable(at: number): number {
  const word = words.getInt32(at, true);
  return (word - EachByte.Space) | (word + EachByte.One);
}

/** The first position from `start` whose byte is outside 0x20 to 0x7E. */
export function skipPrintable(start: number): number {
  let at = start;
  while (((flagUnprintable(at) | flagUnprintable(at + 4)) & EachByte.TopBit) === 0) at += 8;
  let flags = flagUnprintable(at) & EachByte.TopBit;
  if (flags === 0) {
    at += 4;
    flags = flagUnprintable(at) & EachByte.TopBit;
  }
  return at + ((31 - Math.clz32(flags & -flags)) >> 3);
}

/** Whether the token at `start` spells `name`, in any case. */
export function spells(name: string, start: number): boolean {
  for (let at = 0; at < name.length; at++) {
    if (((bytes[start + at] ^ name.charCodeAt(at)) & ~Byte.CASE_BIT) !== 0) return false;
  }
  return true;
}
