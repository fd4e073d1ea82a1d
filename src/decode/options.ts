import { type Allow, defaultSwitches, resolveAllow } from '../message/allow.js';
import { checkBoolean, checkObject, expected, hasOwn } from '../syntax/arguments.js';
import { optionOf, unknownOption } from '../syntax/options.js';

/** Limits and switches. Exactly at a limit passes, and `Infinity` lifts one. */
export interface DecodeOptions {
  /** All bytes through the blank line. Default: 64 KiB; responses 256 KiB. Past it: 431. */
  maxHeadBytes?: number;
  /** Header lines, and apart from them trailer lines. Default: 1000. Past it: 431. */
  maxHeaderCount?: number;
  /** Default: 16 KiB. Past it: 414. */
  maxTargetBytes?: number;
  /**
   * Body and chunk extension bytes. Default: 16 MiB; for responses none through `next`, and
   * 256 MiB held whole. Past it: 413.
   */
  maxBodyBytes?: number;
  /** A chunk's size line, through its CRLF. Default: 4 KiB. Past it: 413. */
  maxChunkLineBytes?: number;
  /** Trailers, if there are any, through their blank line. Default: 16 KiB. Past it: 431. */
  maxTrailerBytes?: number;
  allow?: Allow;
  /**
   * Bodies and data are copies, never views of the input, and so are safe to transfer. Without it,
   * empty bodies share one array, and only input in a shared or resizable buffer is copied.
   */
  copy?: boolean;
  /** `next` reports each chunk's size and extensions, the last chunk's too. */
  chunkEvents?: boolean;
}

/** Options with every default filled in. */
export interface Settings extends Required<Omit<DecodeOptions, 'allow'>> {
  readonly forRequests: boolean;
  /** Takes the place of `maxBodyBytes` when the body is held whole. */
  maxWholeBodyBytes: number;
  /** `Switch` bits. */
  allow: number;
}

type Flag = 'copy' | 'chunkEvents';
type Limit = Exclude<keyof DecodeOptions, Flag | 'allow'>;

const enum Unit {
  KiB = 1024,
  MiB = 1024 * KiB,
}

function defaultSettings(forRequests: boolean): Settings {
  return {
    maxHeadBytes: forRequests ? 64 * Unit.KiB : 256 * Unit.KiB,
    maxHeaderCount: 1000,
    maxTargetBytes: 16 * Unit.KiB,
    maxBodyBytes: forRequests ? 16 * Unit.MiB : Number.MAX_SAFE_INTEGER,
    maxChunkLineBytes: 4 * Unit.KiB,
    maxTrailerBytes: 16 * Unit.KiB,
    allow: defaultSwitches(forRequests),
    copy: false,
    chunkEvents: false,
    // These two are not options. They stand last, where `NAMES` leaves them out.
    forRequests,
    maxWholeBodyBytes: forRequests ? 16 * Unit.MiB : 256 * Unit.MiB,
  };
}

export const REQUEST_DEFAULTS: Settings = /* @__PURE__ */ defaultSettings(true);
export const RESPONSE_DEFAULTS: Settings = /* @__PURE__ */ defaultSettings(false);

const NAMES: readonly string[] = /* @__PURE__ */ (() =>
  Object.keys(REQUEST_DEFAULTS).slice(0, -2))();

/** The names of the decoder's options, followed by `others`. */
export function optionNames(...others: readonly string[]): string[] {
  return [...NAMES, ...others];
}

/** `Infinity` becomes 2^53-1, past which a count is no longer exact. */
function checkLimit(name: string, value: unknown): number {
  if (typeof value !== 'number') throw new TypeError(expected(name, 'a number', value));
  if (!(value >= 0 && Math.floor(value) === value)) {
    throw new RangeError(expected(name, 'a whole number from 0, or Infinity', value));
  }
  return Math.min(value, Number.MAX_SAFE_INTEGER);
}

function limitOf(
  options: DecodeOptions,
  name: Limit,
  read: number | undefined,
): number | undefined {
  const value = optionOf(options, name, read);
  return value === undefined ? value : checkLimit(name, value);
}

function flagOf(options: DecodeOptions, name: Flag, read: boolean | undefined): boolean {
  const value = optionOf(options, name, read);
  return value !== undefined && checkBoolean(name, value);
}

/** Checks the options and fills in defaults. `others` names further options that the caller reads. */
export function resolveSettings(
  defaults: Settings,
  given: DecodeOptions | undefined,
  others: readonly string[] = [],
): Settings {
  if (given === undefined) return defaults;
  checkObject('options', given);
  for (const name in given) {
    if (!hasOwn.call(given, name) || NAMES.includes(name) || others.includes(name)) continue;
    if (given[name as Limit] !== undefined) throw unknownOption(name, optionNames(...others));
  }
  const { forRequests } = defaults;
  const maxBodyBytes = limitOf(given, 'maxBodyBytes', given.maxBodyBytes);
  return {
    maxHeadBytes: limitOf(given, 'maxHeadBytes', given.maxHeadBytes) ?? defaults.maxHeadBytes,
    maxHeaderCount:
      limitOf(given, 'maxHeaderCount', given.maxHeaderCount) ?? defaults.maxHeaderCount,
    maxTargetBytes:
      limitOf(given, 'maxTargetBytes', given.maxTargetBytes) ?? defaults.maxTargetBytes,
    maxBodyBytes: maxBodyBytes ?? defaults.maxBodyBytes,
    maxChunkLineBytes:
      limitOf(given, 'maxChunkLineBytes', given.maxChunkLineBytes) ?? defaults.maxChunkLineBytes,
    maxTrailerBytes:
      limitOf(given, 'maxTrailerBytes', given.maxTrailerBytes) ?? defaults.maxTrailerBytes,
    allow: resolveAllow(forRequests, optionOf(given, 'allow', given.allow)),
    copy: flagOf(given, 'copy', given.copy),
    chunkEvents: flagOf(given, 'chunkEvents', given.chunkEvents),
    forRequests,
    maxWholeBodyBytes: maxBodyBytes ?? defaults.maxWholeBodyBytes,
  };
}
