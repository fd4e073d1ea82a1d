import type { DecodeOptions } from 'h1codec';

export type Side = 'request' | 'response';

/** Everything that decides what a decoder must make of a connection, but for how it is cut. */
export interface Scenario {
  readonly side: Side;
  readonly wire: Uint8Array;
  readonly options: DecodeOptions;
  /** Of the requests that responses answer. */
  readonly methods: readonly string[];
  readonly eof: boolean;
}

export const SWITCHES = [
  'bareLf',
  'obsFold',
  'spaceBeforeColon',
  'repeatedContentLength',
  'spaceAfterChunkSize',
  'controlsInValues',
  'anyHost',
  'invalidHeaderLines',
  'chunkedWithLength',
  'legacyTransferEncoding',
  'anyTarget',
  'looseStatusLine',
] as const;

export function everySwitch(on: boolean): DecodeOptions['allow'] {
  return Object.fromEntries(SWITCHES.map((name) => [name, on]));
}

export const LIMITS = [
  'maxHeadBytes',
  'maxHeaderCount',
  'maxTargetBytes',
  'maxBodyBytes',
  'maxChunkLineBytes',
  'maxTrailerBytes',
] as const;

/** A fuzzer's input starts with so many bytes of settings. Zeros mean the defaults. */
export const SETTINGS_SIZE = 4;

export function readScenario(side: Side, data: Uint8Array): Scenario {
  const [low = 0, high = 0, limitChoice = 0, limit = 0] = data;
  const flipped = low | ((high & 3) << 8) | ((limitChoice >> 4) << 10);
  const options: DecodeOptions = { chunkEvents: (high & 4) !== 0, copy: (high & 8) !== 0 };
  if (flipped % 2 ** SWITCHES.length !== 0) {
    options.allow = Object.fromEntries(
      SWITCHES.map((name, bit) => [name, ((flipped >> bit) & 1) === 1]),
    );
  }
  const limited = LIMITS[(limitChoice % 16) - 1];
  if (limited) options[limited] = limit;
  const method = ['GET', 'GET', 'HEAD', 'CONNECT'][(high >> 4) & 3];
  const methods = side === 'response' ? [method] : [];
  return { side, wire: data.subarray(SETTINGS_SIZE), options, methods, eof: high < 0x80 };
}
