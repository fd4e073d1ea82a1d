import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { HttpResponse, Version } from '../message/types.js';
import { fromByteString } from '../syntax/byte-string.js';
import type { Bytes } from '../syntax/bytes.js';
import {
  type Body,
  chunkedBody,
  closeDelimitedBody,
  headerList,
  lengthBody,
  NO_BODY,
} from './bodies.js';
import {
  connectionLines,
  freeText,
  join,
  mostly,
  ordinaryLines,
  persistence,
  type Spelling,
  shuffled,
  usually,
  versionPiece,
} from './pieces.js';

/** A response that the RFCs allow, and the value that its bytes mean. */
export interface ValidResponse {
  readonly wire: Bytes;
  /** If its `framing` is `'close'`, it is complete only at EOF. */
  readonly message: HttpResponse;
  /** Of the request that it answers. */
  readonly method: string;
  readonly spellings: readonly Spelling[];
}

interface Outline {
  readonly method: string;
  readonly version: Version;
  readonly status: number;
  readonly stays: boolean;
}

function switches({ method, status }: Outline): boolean {
  return status === 101 || (method === 'CONNECT' && Math.floor(status / 100) === 2);
}

function body(outline: Outline): Arbitrary<Body> {
  const { method, version, status } = outline;
  if (status < 200 || status === 204 || switches(outline)) return fc.constant(NO_BODY);
  const chunked = version === '1.1' ? [chunkedBody()] : [];
  const framed = mostly(fc.oneof(lengthBody(), ...chunked), closeDelimitedBody());
  if (method !== 'HEAD' && status !== 304) return framed;
  return framed.map(({ lines, contentLength }) => ({ ...NO_BODY, lines, contentLength }));
}

function spell(outline: Outline, content: Body): Arbitrary<ValidResponse> {
  const { method, version, status, stays } = outline;
  const upgrade = switches(outline);
  const headerLines = fc
    .tuple(persistence(version, stays).chain(connectionLines), ordinaryLines(6))
    .chain((groups) => shuffled([...groups.flat(), ...content.lines]));
  return fc
    .tuple(versionPiece(version), mostly(fc.constantFrom('OK', ''), freeText()), headerLines)
    .map(([versionText, reason, lines]) => {
      const { wire, spellings } = join([
        versionText,
        ` ${status} ${reason}\r\n`,
        ...lines,
        '\r\n',
        content,
      ]);
      const message: HttpResponse = {
        version,
        status,
        reason,
        headers: headerList(lines),
        framing: content.framing,
        contentLength: content.contentLength,
        keepAlive: !upgrade && (status < 200 || (stays && content.framing !== 'close')),
        upgrade,
        body: fromByteString(content.content),
        trailers: headerList(content.trailers),
      };
      return { wire: fromByteString(wire), message, method, spellings };
    });
}

/**
 * Valid responses in varied legal spellings, with every framing, and to HEAD and CONNECT too.
 *
 * @example
 * fc.assert(fc.property(validResponse(), ({ wire, method, message }) =>
 *   myParse(wire, method).status === message.status));
 */
export function validResponse(): Arbitrary<ValidResponse> {
  return fc
    .record<Outline>({
      method: mostly(fc.constantFrom('GET', 'POST'), fc.constantFrom('HEAD', 'CONNECT')),
      version: usually<Version>('1.1', '1.0'),
      status: fc.oneof(usually(200, 100, 101, 103, 204, 304), fc.integer({ min: 100, max: 599 })),
      stays: usually(true, false),
    })
    .chain((outline) => body(outline).chain((content) => spell(outline, content)));
}
