// The generators spell out the RFCs' grammar themselves. They share no rule with the decoder or the
// serializer, so that they are an independent oracle for both.
import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { Version } from '../message/types.js';

/** A legal but rare way to write a message. Filter on it to skip what a server is known to refuse. */
export type Spelling =
  'leading-empty-line' | 'higher-minor-version' | 'tab-after-value' | 'blanks-in-chunk-extension';

/** Some wire text, and the rare spellings in it. */
export interface Piece {
  readonly wire: string;
  readonly spellings: readonly Spelling[];
}

export interface FieldLine extends Piece {
  readonly name: string;
  readonly value: string;
}

export function range(first: number, last: number): string {
  return String.fromCharCode(...Array.from({ length: last - first + 1 }, (_, at) => first + at));
}

export const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
export const DIGITS = '0123456789';

export function textOf(alphabet: string, minLength: number, maxLength: number): Arbitrary<string> {
  return fc
    .array(fc.nat(alphabet.length - 1), { minLength, maxLength, size: 'max' })
    .map((picks) => picks.map((pick) => alphabet[pick]).join(''));
}

export function mostly<T>(usual: Arbitrary<T>, rare: Arbitrary<T>): Arbitrary<T> {
  return fc.oneof({ arbitrary: usual, weight: 5 }, { arbitrary: rare, weight: 1 });
}

export function usually<T>(usual: T, ...rare: T[]): Arbitrary<T> {
  return mostly(fc.constant(usual), fc.constantFrom(...rare));
}

export function join(pieces: readonly (Piece | string)[]): Piece {
  const wire = pieces.map((piece) => (typeof piece === 'string' ? piece : piece.wire)).join('');
  const spellings = pieces.flatMap((piece) => (typeof piece === 'string' ? [] : piece.spellings));
  return { wire, spellings: [...new Set(spellings)] };
}

export const token = (): Arbitrary<string> => textOf(`${LETTERS}${DIGITS}!#$%&'*+-.^_\`|~`, 1, 12);

/** HTAB / SP / VCHAR / obs-text */
export function freeText(): Arbitrary<string> {
  const printable = range(0x20, 0x7e);
  return fc.oneof(
    textOf(printable, 0, 16),
    textOf(printable, 0, 120),
    textOf(`${printable}\t\t\t${range(0x80, 0xff)}`, 0, 40),
  );
}

export function anyCase(text: string): Arbitrary<string> {
  const mixed = fc
    .nat()
    .map((bits) =>
      [...text]
        .map((letter, at) => ((bits >> at) & 1 ? letter.toUpperCase() : letter.toLowerCase()))
        .join(''),
    );
  return mostly(fc.constantFrom(text, text.toLowerCase()), mixed);
}

/** field-line = field-name ":" OWS field-value OWS */
function fieldLine(name: Arbitrary<string>, value: Arbitrary<string>): Arbitrary<FieldLine> {
  return fc
    .tuple(name, usually(' ', '', '\t', ' \t '), value, usually('', ' ', '  ', '\t'))
    .map(([name, before, value, after]) => ({
      name,
      value,
      wire: `${name}:${before}${value}${after}\r\n`,
      spellings: after === '\t' ? ['tab-after-value'] : [],
    }));
}

export function namedLine(name: string, value: Arbitrary<string>): Arbitrary<FieldLine> {
  return fieldLine(anyCase(name), value);
}

const CONTROL_NAME = /^(host|expect|upgrade|connection|content-length|transfer-encoding)$/i;

/** Lines that change nothing about framing or the connection. */
export function ordinaryLines(maxLength: number): Arbitrary<FieldLine[]> {
  const common = ['Accept', 'Cookie', 'User-Agent', 'Content-Type', 'Sec-Fetch-Mode', 'ETag'];
  const name = fc.oneof(
    fc.constantFrom(...common).chain(anyCase),
    token().filter((text) => !CONTROL_NAME.test(text)),
  );
  const value = freeText().map((text) => text.replace(/^[ \t]+|[ \t]+$/g, ''));
  return fc.array(fieldLine(name, value), { maxLength });
}

export function shuffled<T>(items: T[]): Arbitrary<T[]> {
  return fc.shuffledSubarray(items, { minLength: items.length });
}

export function versionPiece(version: Version): Arbitrary<Piece> {
  const minor = version === '1.0' ? fc.constant(0) : usually(1, 1, 2, 9);
  return minor.map((digit) => ({
    wire: `HTTP/1.${digit}`,
    spellings: digit > 1 ? ['higher-minor-version'] : [],
  }));
}

export function leadingLines(): Arbitrary<Piece> {
  return usually('', '\r\n').map((wire) => ({
    wire,
    spellings: wire ? ['leading-empty-line'] : [],
  }));
}

/** A Connection line with these options, or no line if there are none. */
export function connectionLines(options: readonly string[]): Arbitrary<FieldLine[]> {
  if (options.length === 0) return fc.constant([]);
  const value = fc
    .tuple(fc.tuple(...options.map(anyCase)), usually('', 'x-hop, '), fc.constantFrom(', ', ','))
    .map(([members, first, comma]) => first + members.join(comma));
  return fc.tuple(namedLine('Connection', value));
}

/** The Connection options that leave a connection open, or end it. */
export function persistence(version: Version, stays: boolean): Arbitrary<string[]> {
  const said = [stays ? 'keep-alive' : 'close'];
  return stays === (version === '1.1') ? fc.constantFrom([], said) : fc.constant(said);
}
