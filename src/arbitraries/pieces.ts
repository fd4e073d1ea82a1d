// The generators spell out the RFCs' grammar themselves. They share no rule with the decoder or the
// serializer, so that they are an independent oracle for both.
//
// No choice depends on another, since fast-check cannot shrink through `chain`. Where a spelling
// needs a text that is chosen elsewhere, it is generated as a function. The first option is the plainest.
import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { Version } from '../message/types.js';
import { CONTROL_NAME } from './given.js';

/** A legal but rare way to write a message. Filter on it to skip what a server is known to refuse. */
export type Spelling =
  | 'leading-empty-line'
  | 'higher-minor-version'
  | 'absolute-target'
  | 'tab-before-value'
  | 'space-after-value'
  | 'tab-after-value'
  | 'blanks-in-chunk-extension'
  | 'space-in-quoted-chunk-extension'
  | 'tab-in-quoted-chunk-extension';

/** Some wire text, and the rare spellings in it. */
export interface Piece {
  readonly wire: string;
  readonly spellings: readonly Spelling[];
}

export interface FieldLine extends Piece {
  readonly name: string;
  readonly value: string;
}

function range(first: number, last: number): string {
  return String.fromCharCode(...Array.from({ length: last - first + 1 }, (_, at) => first + at));
}

/** The same, in an order that shrinks to an `a`. */
export function fromLetters(first: number, last: number): string {
  return range(0x61, last) + range(first, 0x60);
}

export const LETTERS = 'abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ';
export const DIGITS = '0123456789';

export function textOf(alphabet: string, minLength: number, maxLength: number): Arbitrary<string> {
  return fc
    .array(fc.nat(alphabet.length - 1), { minLength, maxLength, size: 'max' })
    .map((picks) => picks.map((pick) => alphabet[pick]).join(''));
}

/** The usual value is always made, so that a rare one can shrink to the plainest of those. */
export function mostly<T>(usual: Arbitrary<T>, rare: Arbitrary<T>): Arbitrary<T> {
  const none = { arbitrary: fc.constant(null), weight: 5 };
  const rarely = fc.oneof({ withCrossShrink: true }, none, { arbitrary: rare, weight: 1 });
  return fc.tuple(usual, rarely).map(([plain, other]) => other ?? plain);
}

/** Unlike `fc.constantFrom`, it shrinks through every earlier option. */
export function oneOf<T>(...options: T[]): Arbitrary<T> {
  return fc.noBias(fc.nat(options.length - 1)).map((pick) => options[pick]);
}

export function usually<T>(usual: T, ...rare: T[]): Arbitrary<T> {
  return mostly(fc.constant(usual), oneOf(...rare));
}

/** Those that are so. */
export function spelt(uses: Partial<Record<Spelling, boolean>>): Spelling[] {
  return (Object.keys(uses) as Spelling[]).filter((name) => uses[name]);
}

export function join(pieces: readonly (Piece | string)[]): Piece {
  const wire = pieces.map((piece) => (typeof piece === 'string' ? piece : piece.wire)).join('');
  const spellings = pieces.flatMap((piece) => (typeof piece === 'string' ? [] : piece.spellings));
  return { wire, spellings: [...new Set(spellings)] };
}

export const token = (): Arbitrary<string> => textOf(`${LETTERS}${DIGITS}!#$%&'*+-.^_\`|~`, 1, 12);

/** HTAB / SP / VCHAR / obs-text */
export function freeText(): Arbitrary<string> {
  const printable = fromLetters(0x20, 0x7e);
  return fc.oneof(
    { withCrossShrink: true },
    textOf(printable, 0, 16),
    textOf(printable, 0, 120),
    textOf(`${printable}\t\t\t${range(0x80, 0xff)}`, 0, 40),
  );
}

type Casing = (text: string) => string;
type LineSpelling = (name: string, value: string) => FieldLine;

export function anyCase(): Arbitrary<Casing> {
  const mixed = fc.nat().map((bits): Casing => {
    const recase = (letter: string, at: number): string =>
      (bits >> at) & 1 ? letter.toUpperCase() : letter.toLowerCase();
    return (text) => [...text].map(recase).join('');
  });
  const lower: Casing = (text) => text.toLowerCase();
  return mostly(oneOf<Casing>(String, lower), mixed);
}

/** field-line = field-name ":" OWS field-value OWS */
export function anyLine(): Arbitrary<LineSpelling> {
  return fc
    .tuple(anyCase(), usually(' ', '', '\t', ' \t '), usually('', ' ', '  ', '\t'))
    .map(([recase, before, after]) => (name, value) => ({
      name: recase(name),
      value,
      wire: `${recase(name)}:${before}${value}${after}\r\n`,
      spellings: spelt({
        'tab-before-value': before.includes('\t'),
        'space-after-value': after.includes(' '),
        'tab-after-value': after === '\t',
      }),
    }));
}

const HEADER_NAMES = ['Accept', 'Cookie', 'User-Agent', 'Content-Type', 'Sec-Fetch-Mode', 'ETag'];

/** Lines that change nothing about framing or the connection. Only Accept, a list, may be repeated (RFC 9110 §5.3). */
export function ordinaryLines(maxLength: number, names = HEADER_NAMES): Arbitrary<FieldLine[]> {
  const name = fc.oneof(
    { withCrossShrink: true },
    oneOf(...names),
    token().filter((text) => !CONTROL_NAME.test(text)),
  );
  const value = freeText().map((text) => text.replace(/^[ \t]+|[ \t]+$/g, ''));
  const line = fc.tuple(anyLine(), name, value).map(([spell, ...field]) => spell(...field));
  const mayStand = (it: FieldLine, at: number, all: FieldLine[]): boolean =>
    /^accept$/i.test(it.name) || without([it], all.slice(0, at)).length > 0;
  return fc.array(line, { maxLength }).map((lines) => lines.filter(mayStand));
}

/** The lines whose names none of `others` has. */
export function without(lines: readonly FieldLine[], others: readonly FieldLine[]): FieldLine[] {
  const taken = new Set(others.map(({ name }) => name.toLowerCase()));
  return lines.filter(({ name }) => !taken.has(name.toLowerCase()));
}

/** Any order of up to twelve lines: each digit of a number in a falling base picks the next. */
export function anyOrder(): Arbitrary<(lines: readonly FieldLine[]) => FieldLine[]> {
  return fc.nat().map((seed) => (lines) => {
    const left = [...lines];
    let digits = seed;
    return lines.map(() => {
      const pick = digits % left.length;
      digits = Math.floor(digits / left.length);
      return left.splice(pick, 1)[0];
    });
  });
}

export function anyVersion(): Arbitrary<Piece & { readonly version: Version }> {
  return mostly(usually(1, 1, 2, 9), fc.constant(0)).map((minor) => ({
    version: minor === 0 ? '1.0' : '1.1',
    wire: `HTTP/1.${minor}`,
    spellings: minor > 1 ? ['higher-minor-version'] : [],
  }));
}

export function leadingLines(): Arbitrary<Piece> {
  return usually('', '\r\n').map((wire) => ({
    wire,
    spellings: wire ? ['leading-empty-line'] : [],
  }));
}

type ConnectionSpelling = (version: Version, stays: boolean, others?: string[]) => FieldLine[];

/** The Connection line, if one is needed to leave a connection open or to end it. */
export function anyConnection(): Arbitrary<ConnectionSpelling> {
  return fc
    .tuple(anyLine(), anyCase(), oneOf(false, true), usually('', 'x-hop, '), oneOf(', ', ','))
    .map(([spell, recase, saysDefault, first, comma]) => (version, stays, others = []) => {
      const isSaid = saysDefault || stays !== (version === '1.1');
      const options = isSaid ? [stays ? 'keep-alive' : 'close', ...others] : others;
      if (options.length === 0) return [];
      return [spell('Connection', first + options.map(recase).join(comma))];
    });
}
