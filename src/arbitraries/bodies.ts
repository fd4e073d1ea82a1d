import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import { HeaderList } from '../message/header-list.js';
import type { Framing, HttpRequest } from '../message/types.js';
import { fromByteString } from '../syntax/byte-string.js';
import {
  anyCase,
  anyLine,
  type FieldLine,
  freeText,
  fromLetters,
  join,
  mostly,
  oneOf,
  ordinaryLines,
  type Piece,
  spelt,
  textOf,
  token,
  usually,
  without,
} from './pieces.js';

/** A body: the header lines that declare it, its wire text, and what a reader must make of it. */
interface Body extends Piece {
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

function headerList(lines: readonly FieldLine[]): HeaderList {
  return new HeaderList(lines.map(({ name, value }) => [name, value] as const));
}

/** What the values of requests and responses share. */
export function partsOf(
  lines: readonly FieldLine[],
  { framing, contentLength, content, trailers }: Body,
): Pick<HttpRequest, 'headers' | 'framing' | 'contentLength' | 'body' | 'trailers'> {
  const body = fromByteString(content);
  return {
    headers: headerList(lines),
    framing,
    contentLength,
    body,
    trailers: headerList(trailers),
  };
}

/** Any bytes, and now and then some that look like HTTP. */
function data(): Arbitrary<string> {
  const decoys = oneOf('\r\n', '0\r\n\r\n', 'GET / HTTP/1.1\r\nHost: decoy\r\n\r\n');
  return mostly(textOf(fromLetters(0, 0xff), 1, 80), decoys);
}

const leadingZeros = (): Arbitrary<string> => usually('', '0', '000');

/** BWS ";" BWS chunk-ext-name [ BWS "=" BWS chunk-ext-val ] */
function extension(): Arbitrary<Piece> {
  const quoted = freeText().map((text) => `"${text.replace(/["\\]/g, '\\$&')}"`);
  return fc
    .tuple(usually('', ' ', '\t'), token(), fc.option(fc.oneof(token(), quoted)))
    .map(([blank, name, value]) => ({
      wire: `${blank};${blank}${name}${value === null ? '' : `${blank}=${blank}${value}`}`,
      spellings: spelt({
        'blanks-in-chunk-extension': blank !== '',
        'space-in-quoted-chunk-extension': value?.includes(' '),
        'tab-in-quoted-chunk-extension': value?.includes('\t'),
      }),
    }));
}

/** chunk-size [ chunk-ext ] CRLF */
function sizeLine(): Arbitrary<(size: number) => Piece> {
  const extensions = mostly(fc.constant<Piece[]>([]), fc.array(extension(), { maxLength: 3 }));
  return fc.tuple(leadingZeros(), anyCase(), extensions).map(
    ([zeros, recase, pieces]) =>
      (size) =>
        join([zeros, recase(size.toString(16).toUpperCase()), ...pieces, '\r\n']),
  );
}

type Chunk = [text: string, line: (size: number) => Piece];

/** The given content, cut into up to four chunks. */
function chunksOf(content: Arbitrary<string>): Arbitrary<Chunk[]> {
  const cuts = fc.array(fc.tuple(fc.nat(40), sizeLine()), { maxLength: 3 });
  return fc.tuple(content, cuts, sizeLine()).map(([text, sizes, last]) => {
    let at = 0;
    const chunks = sizes.map(([size, line]): Chunk => {
      at += size;
      return [text.slice(at - size, at), line];
    });
    return [...chunks, [text.slice(at), last] as Chunk].filter(([piece]) => piece !== '');
  });
}

/** RFC 9110 §6.5.1: most fields that have a meaning may not be trailers. These may. */
const TRAILER_NAMES = ['ETag', 'Server-Timing'];

/** No trailer repeats one of the `headers`. */
type Framer = (framing: Framing, headers: readonly FieldLine[]) => Body;

/** The same content in each framing, so that a counterexample can shrink to a plainer one. */
export function anyBody(given?: Arbitrary<string>): Arbitrary<Framer> {
  const chunks = given ? chunksOf(given) : fc.array(fc.tuple(data(), sizeLine()), { maxLength: 4 });
  return fc
    .tuple(
      chunks,
      anyLine(),
      leadingZeros(),
      anyCase(),
      sizeLine(),
      ordinaryLines(2, TRAILER_NAMES),
    )
    .map(([parts, spell, zeros, recase, lastChunk, lastLines]) => (framing, headers) => {
      if (framing === 'none') return NO_BODY;
      const content = parts.map(([text]) => text).join('');
      const plain = { ...NO_BODY, wire: content, framing, content };
      if (framing === 'close') return plain;
      if (framing === 'length') {
        const lines = [spell('Content-Length', zeros + content.length)];
        return { ...plain, lines, contentLength: content.length };
      }
      const framed = parts.flatMap(([text, line]) => [line(text.length), text, '\r\n']);
      const trailers = without(lastLines, headers);
      const lines = [spell('Transfer-Encoding', recase('chunked'))];
      return { ...plain, ...join([...framed, lastChunk(0), ...trailers, '\r\n']), lines, trailers };
    });
}
