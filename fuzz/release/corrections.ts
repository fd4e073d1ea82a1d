// Where the release was wrong. Each is asked about the first call whose results differ, and the right
// result has a test of its own.
import type { EncodeOptions } from 'h1codec';
import type { Input } from '../checks/round-trip.ts';
import type { Scenario } from '../checks/scenario.ts';

export type Corrections<C> = Record<string, (given: C, got: string, wanted: string) => boolean>;

/** The release throws on their names. */
export const LATER_SWITCHES: readonly string[] = ['anyTarget', 'looseStatusLine'];

export const IN_DECODING: Corrections<Scenario> = {
  'an EOF while an answer is owed is truncated': ({ side, eof }, got, wanted) =>
    side === 'response' &&
    eof &&
    (got === wanted.replace(/then done (with \d+)$/, 'then idle $1') ||
      (wanted.startsWith('null, then done') && got.includes("'truncated'"))),

  'legacyTransferEncoding covers HTTP/1.0': ({ side, options, wire }, _, wanted) =>
    side === 'response' &&
    options.allow?.legacyTransferEncoding === true &&
    wanted.includes("'invalid-transfer-encoding'") &&
    Buffer.from(wire).includes('HTTP/1.0'),
};

type Call = { input: Input; options: EncodeOptions };

const linesOf = ({ headers }: Input, name: string): string[] =>
  headers.flatMap(([given, value]) => (given.toLowerCase() === name ? value : []));

export const IN_WRITING: Corrections<Call> = {
  'an HTTP/1.0 client gets no 1xx': ({ input, options }, got) =>
    Number('status' in input && input.status) < 200 &&
    options.request?.version === '1.0' &&
    got === "Uint8Array(0'')",

  'a connection that ends does not say keep-alive': ({ input }, got, wanted) =>
    'status' in input &&
    /\nconnection:.*keep-alive/i.test(wanted) &&
    /\nconnection:.*close/i.test(got),

  'Transfer-Encoding loses its empty members': ({ input }, got) =>
    'status' in input &&
    linesOf(input, 'transfer-encoding').some((value) => /(^|,)[ \t]*(,|$)/.test(value)) &&
    !got.includes('invalid-transfer-encoding'),
};

export const IN_STREAMING: Corrections<Call> = {
  ...IN_WRITING,
  'a head that was parsed without framing gains none': ({ input, options }) =>
    'framing' in input &&
    input.framing === 'none' &&
    linesOf(input, 'content-length').length === 0 &&
    ('target' in input
      ? !/^(POST|PUT|PATCH)$/.test(`${input.method}`)
      : options.request?.method === 'HEAD'),
};
