import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import { HeaderList } from '../message/header-list.js';
import type { Framing } from '../message/types.js';
import {
  anyCase,
  type FieldLine,
  freeText,
  join,
  mostly,
  namedLine,
  ordinaryLines,
  type Piece,
  range,
  textOf,
  token,
  usually,
} from './pieces.js';

/** A body: the header lines that declare it, its wire text, and what a reader must make of it. */
export interface Body extends Piece {
  readonly lines: readonly FieldLine[];
  readonly framing: Framing;
  readonly contentLength: number | null;
  readonly content: string;
  readonly trailers: readonly FieldLine[];
}

export const NO_BODY: Body = {
  wire: '',
  spellings: [],
  lines: [],
  framing: 'none',
  contentLength: null,
  content: '',
  trailers: [],
};

export function headerList(lines: readonly FieldLine[]): HeaderList {
  return new HeaderList(lines.map(({ name, value }) => [name, value] as const));
}

/** Any bytes, and now and then some that look like HTTP. */
function data(minLength: number): Arbitrary<string> {
  const decoys = fc.constantFrom('\r\n', '0\r\n\r\n', 'GET / HTTP/1.1\r\nHost: decoy\r\n\r\n');
  return mostly(textOf(range(0, 0xff), minLength, 80), decoys);
}

const leadingZeros = (): Arbitrary<string> => usually('', '0', '000');

export function lengthBody(): Arbitrary<Body> {
  return data(0).chain((content) =>
    namedLine(
      'Content-Length',
      leadingZeros().map((zeros) => zeros + content.length),
    ).map((line) => ({
      ...NO_BODY,
      wire: content,
      lines: [line],
      framing: 'length',
      contentLength: content.length,
      content,
    })),
  );
}

export function closeDelimitedBody(): Arbitrary<Body> {
  return data(0).map((content) => ({ ...NO_BODY, wire: content, framing: 'close', content }));
}

/** BWS ";" BWS chunk-ext-name [ BWS "=" BWS chunk-ext-val ] */
function extension(): Arbitrary<Piece> {
  const quoted = freeText().map((text) => `"${text.replace(/["\\]/g, '\\$&')}"`);
  return fc
    .tuple(usually('', ' ', '\t'), token(), fc.option(fc.oneof(token(), quoted)))
    .map(([blank, name, value]) => ({
      wire: `${blank};${blank}${name}${value === null ? '' : `${blank}=${blank}${value}`}`,
      spellings: blank ? ['blanks-in-chunk-extension'] : [],
    }));
}

/** chunk-size [ chunk-ext ] CRLF */
function sizeLine(size: number): Arbitrary<Piece> {
  const extensions = mostly(fc.constant<Piece[]>([]), fc.array(extension(), { maxLength: 3 }));
  return fc
    .tuple(leadingZeros(), anyCase(size.toString(16).toUpperCase()), extensions)
    .map(([zeros, digits, pieces]) => join([zeros, digits, ...pieces, '\r\n']));
}

export function chunkedBody(): Arbitrary<Body> {
  const chunk = data(1).chain((content) =>
    sizeLine(content.length).map((line) => ({ ...join([line, content, '\r\n']), content })),
  );
  const declaration = namedLine('Transfer-Encoding', anyCase('chunked'));
  return fc
    .tuple(declaration, fc.array(chunk, { maxLength: 4 }), sizeLine(0), ordinaryLines(2))
    .map(([line, chunks, lastChunk, trailers]) => ({
      ...join([...chunks, lastChunk, ...trailers, '\r\n']),
      lines: [line],
      framing: 'chunked',
      contentLength: null,
      content: chunks.map(({ content }) => content).join(''),
      trailers,
    }));
}
