// Stands in for as much of node:buffer as the checks use. It never becomes a global.
import { bytes, text } from '../../support/byte-strings.ts';
import { utf8Of } from '../../support/utf8.ts';

const decoder = new TextDecoder('utf-8', { ignoreBOM: true });
const FROM_STRING = { utf8: utf8Of, latin1: bytes, base64: (value) => bytes(atob(value)) };
const TO_STRING = { utf8: (data) => decoder.decode(data), latin1: text };

export class Buffer extends Uint8Array {
  static from(value, encoding = 'utf8') {
    return new Buffer(typeof value === 'string' ? FROM_STRING[encoding](value) : value);
  }

  static alloc(size, unit = [0]) {
    return new Buffer(size).map((_, at) => unit[at % unit.length]);
  }

  static concat(pieces) {
    const joined = new Buffer(pieces.reduce((size, { length }) => size + length, 0));
    let at = 0;
    for (const piece of pieces) {
      joined.set(piece, at);
      at += piece.length;
    }
    return joined;
  }

  static compare(left, right) {
    const at = left.findIndex((byte, index) => byte !== right[index]);
    return Math.sign(at < 0 ? left.length - right.length : left[at] - (right[at] ?? -1));
  }

  equals(other) {
    return Buffer.compare(this, other) === 0;
  }

  indexOf(sought, from) {
    if (typeof sought === 'number') return super.indexOf(sought, from);
    return text(this).indexOf(text(Buffer.from(sought)), from);
  }

  toString(encoding = 'utf8') {
    return TO_STRING[encoding](this);
  }
}

export const isUtf8 = (data) => Buffer.from(decoder.decode(data)).equals(data);
