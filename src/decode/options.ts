import { type Allow, defaultSwitches, resolveAllow } from '../message/allow.js';
import {
  checkBoolean,
  checkObject,
  expected,
  hasOwn,
  unknownOption,
  withInherited,
} from '../syntax/arguments.js';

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
    // These two are not options. They stand last, where `optionNames` leaves them out.
    forRequests,
    maxWholeBodyBytes: forRequests ? 16 * Unit.MiB : 256 * Unit.MiB,
  };
}

export const REQUEST_DEFAULTS: Settings = /* @__PURE__ */ defaultSettings(true);
export const RESPONSE_DEFAULTS: Settings = /* @__PURE__ */ defaultSettings(false);

/** The names of the decoder's options, followed by `others`. */
export function optionNames(...others: readonly string[]): string[] {
  return [...Object.keys(REQUEST_DEFAULTS).slice(0, -2), ...others];
}

/** `Infinity` becomes 2^53-1, past which a count is no longer exact. */
function checkLimit(name: string, value: unknown): number {
  if (typeof value !== 'number') throw new TypeError(expected(name, 'a number', value));
  if (!(value >= 0 && Math.floor(value) === value)) {
    throw new RangeError(expected(name, 'a whole number from 0, or Infinity', value));
  }
  return Math.min(value, Number.MAX_SAFE_INTEGER);
}

/** Returns false if the name is not an option. Each is spelt out, since `settings[name] =` is slow. */
function applyOption(settings: Settings, name: string, value: unknown): boolean {
  if (name === 'maxBodyBytes')
    settings.maxBodyBytes = settings.maxWholeBodyBytes = checkLimit(name, value);
  else if (name === 'maxHeadBytes') settings.maxHeadBytes = checkLimit(name, value);
  else if (name === 'maxHeaderCount') settings.maxHeaderCount = checkLimit(name, value);
  else if (name === 'maxTargetBytes') settings.maxTargetBytes = checkLimit(name, value);
  else if (name === 'maxChunkLineBytes') settings.maxChunkLineBytes = checkLimit(name, value);
  else if (name === 'maxTrailerBytes') settings.maxTrailerBytes = checkLimit(name, value);
  else if (name === 'allow') settings.allow = resolveAllow(settings.forRequests, value as Allow);
  else if (name === 'copy') settings.copy = checkBoolean(name, value);
  else if (name === 'chunkEvents') settings.chunkEvents = checkBoolean(name, value);
  else return false;
  return true;
}

/** Checks the options and fills in defaults. `others` names further options that the caller reads. */
export function resolveSettings(
  defaults: Settings,
  passed: DecodeOptions | undefined,
  others: readonly string[] = [],
): Settings {
  if (passed === undefined) return defaults;
  checkObject('options', passed);
  const options = withInherited(passed, optionNames);
  const settings = defaultSettings(defaults.forRequests);
  for (const name in options) {
    if (!hasOwn.call(options, name)) continue;
    const value = options[name as keyof DecodeOptions];
    if (value === undefined || applyOption(settings, name, value) || others.includes(name))
      continue;
    throw unknownOption(name, optionNames(...others));
  }
  return settings;
}
