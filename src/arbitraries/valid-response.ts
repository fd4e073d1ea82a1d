import type { Arbitrary } from 'fast-check';
import * as fc from 'fast-check';
import type { Framing, HttpResponse } from '../message/types.js';
import { checkBoolean } from '../syntax/arguments.js';
import type { Bytes } from '../syntax/bytes.js';
import { readOptions } from '../syntax/options.js';
import { anyBody, NO_BODY, partsOf } from './bodies.js';
import {
  anyConnection,
  anyOrder,
  anyVersion,
  freeText,
  join,
  mostly,
  oneOf,
  ordinaryLines,
  type Spelling,
  usually,
} from './pieces.js';
import { sampleOf } from './printing.js';

/** A response whose syntax is valid, and the value that its bytes mean. */
export interface ValidResponse {
  readonly wire: Bytes;
  /** If its `framing` is `'close'`, it is complete only at EOF. */
  readonly message: HttpResponse;
  /** Of the request that it answers. */
  readonly method: string;
  readonly spellings: readonly Spelling[];
}

/**
 * Valid responses in varied legal spellings, with every framing, and to HEAD and CONNECT too.
 * `interim: false` leaves out every 1xx, after which a client would go on waiting.
 *
 * @example
 * fc.assert(fc.property(validResponse(), ({ wire, method, message }) =>
 *   myParse(wire, method).status === message.status));
 */
export function validResponse(options: { interim?: boolean } = {}): Arbitrary<ValidResponse> {
  const interim = checkBoolean('interim', readOptions(options, ['interim']).interim ?? true);
  return fc
    .record({
      method: mostly(oneOf('GET', 'POST'), oneOf('HEAD', 'CONNECT')),
      status: fc.oneof(
        { withCrossShrink: true },
        usually(200, 204, 304, ...(interim ? [100, 101, 103] : [])),
        fc.integer({ min: interim ? 100 : 200, max: 599 }),
      ),
      framing: mostly(oneOf<Framing>('length', 'chunked'), fc.constant<Framing>('close')),
      body: anyBody(),
      others: ordinaryLines(6),
      stays: usually(true, false),
      connection: anyConnection(),
      protocol: anyVersion(),
      reason: mostly(oneOf('OK', ''), freeText()),
      order: anyOrder(),
    })
    .map((chosen) => {
      const { method, status, framing, stays, protocol, reason } = chosen;
      const { version } = protocol;
      const upgrade = status === 101 || (method === 'CONNECT' && Math.floor(status / 100) === 2);
      const isUnframed = status < 200 || status === 204 || upgrade;
      const isLegacyChunked = framing === 'chunked' && version === '1.0';
      const framed = chosen.body(
        isUnframed ? 'none' : isLegacyChunked ? 'length' : framing,
        chosen.others,
      );
      const { contentLength } = framed;
      const body = method === 'HEAD' || status === 304 ? { ...NO_BODY, contentLength } : framed;
      const lines = chosen.order([
        ...chosen.connection(version, stays),
        ...chosen.others,
        ...framed.lines,
      ]);
      const { wire, spellings } = join([
        protocol,
        ` ${status} ${reason}\r\n`,
        ...lines,
        '\r\n',
        body,
      ]);
      const message: HttpResponse = {
        version,
        status,
        reason,
        ...partsOf(lines, body),
        keepAlive: !upgrade && (status < 200 || (stays && body.framing !== 'close')),
        upgrade,
      };
      return sampleOf(wire, { message, method, spellings }, 'method', 'spellings');
    });
}
