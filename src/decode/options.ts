import { checkBoolean, checkObject, expected, unknownOption } from '../syntax/arguments.js';

/** Departures from the grammar to admit. One marked "responses only" has no effect on requests. */
export interface Allow {
  /** LF alone ends a line of the head; never in chunk framing or trailers. On for responses. */
  bareLf?: boolean;
  /** A folded value, joined by one space; never a framing field. On for responses. */
  obsFold?: boolean;
  /** `Name : value`; never a framing field. Responses only, and on. */
  spaceBeforeColon?: boolean;
  /** The same Content-Length twice, or `2, 2`. On for responses. */
  repeatedContentLength?: boolean;
  /** Blanks between a chunk size and its CRLF. On for responses. */
  spaceAfterChunkSize?: boolean;
  /** Control bytes in values, but for NUL, CR and LF. */
  controlsInValues?: boolean;
  /** A missing or malformed Host, as local socket APIs send; never two. */
  anyHost?: boolean;
  /** Drops header lines that have no valid name, and ends keep-alive. Responses only. */
  invalidHeaderLines?: boolean;
  /** Chunked wins over Content-Length, and ends keep-alive. Responses only. */
  chunkedWithLength?: boolean;
  /** Ignores `identity`, and `chunked` said twice; ends keep-alive. Responses only. */
  legacyTransferEncoding?: boolean;
}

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
  /** Bodies and data are copies, never views of the input. */
  copy?: boolean;
  /** `next` reports each chunk's size and extensions, the last chunk's too. */
  chunkEvents?: boolean;
}

/** Options with every default filled in. */
export interface Settings extends Required<Omit<DecodeOptions, 'allow'>> {
  readonly forRequests: boolean;
  /** Takes the place of `maxBodyBytes` when the body is held whole. */
  maxWholeBodyBytes: number;
  allow: Required<Allow>;
}

const KIB = 1024;
const MIB = 1024 * KIB;

const OPTION_NAMES =
  'maxHeadBytes maxHeaderCount maxTargetBytes maxBodyBytes maxChunkLineBytes maxTrailerBytes allow copy chunkEvents';

const RESPONSE_ONLY: readonly (keyof Allow)[] = [
  'spaceBeforeColon',
  'invalidHeaderLines',
  'chunkedWithLength',
  'legacyTransferEncoding',
];

function defaultSettings(forRequests: boolean): Settings {
  return {
    forRequests,
    maxHeadBytes: forRequests ? 64 * KIB : 256 * KIB,
    maxHeaderCount: 1000,
    maxTargetBytes: 16 * KIB,
    maxBodyBytes: forRequests ? 16 * MIB : Number.MAX_SAFE_INTEGER,
    maxWholeBodyBytes: forRequests ? 16 * MIB : 256 * MIB,
    maxChunkLineBytes: 4 * KIB,
    maxTrailerBytes: 16 * KIB,
    copy: false,
    chunkEvents: false,
    allow: {
      bareLf: !forRequests,
      obsFold: !forRequests,
      spaceBeforeColon: !forRequests,
      repeatedContentLength: !forRequests,
      spaceAfterChunkSize: !forRequests,
      controlsInValues: false,
      anyHost: false,
      invalidHeaderLines: false,
      chunkedWithLength: false,
      legacyTransferEncoding: false,
    },
  };
}

export const REQUEST_DEFAULTS: Settings = /* @__PURE__ */ defaultSettings(true);
export const RESPONSE_DEFAULTS: Settings = /* @__PURE__ */ defaultSettings(false);

/** `Infinity` becomes 2^53-1, past which a count is no longer exact. */
function checkLimit(name: string, value: unknown): number {
  if (typeof value !== 'number') throw new TypeError(expected(name, 'a number', value));
  if (!(value >= 0 && Math.floor(value) === value)) {
    throw new RangeError(expected(name, 'a whole number from 0, or Infinity', value));
  }
  return Math.min(value, Number.MAX_SAFE_INTEGER);
}

function resolveAllow(defaults: Settings, given: Allow): Required<Allow> {
  checkObject('allow', given);
  const allow = { ...defaults.allow };
  for (const name of Object.keys(given) as (keyof Allow)[]) {
    if (!Object.hasOwn(allow, name)) {
      throw new TypeError(expected('allow', `one of ${Object.keys(allow).join(', ')}`, name));
    }
    if (given[name] === undefined) continue;
    const on = checkBoolean(`allow.${name}`, given[name]);
    allow[name] = on && !(defaults.forRequests && RESPONSE_ONLY.includes(name));
  }
  return allow;
}

/** Checks the options and fills in defaults. The caller reads the `others` itself. */
export function resolveSettings(
  defaults: Settings,
  options: DecodeOptions | undefined,
  others?: readonly string[],
): Settings {
  if (options === undefined) return defaults;
  checkObject('options', options);
  const settings = defaultSettings(defaults.forRequests);
  settings.allow = defaults.allow;
  for (const name of Object.keys(options) as (keyof DecodeOptions)[]) {
    const value = options[name];
    if (value === undefined) continue;
    switch (name) {
      case 'maxBodyBytes':
        settings.maxBodyBytes = settings.maxWholeBodyBytes = checkLimit(name, value);
        break;
      case 'maxHeadBytes':
      case 'maxHeaderCount':
      case 'maxTargetBytes':
      case 'maxChunkLineBytes':
      case 'maxTrailerBytes':
        settings[name] = checkLimit(name, value);
        break;
      case 'copy':
      case 'chunkEvents':
        settings[name] = checkBoolean(name, value);
        break;
      case 'allow':
        settings.allow = resolveAllow(defaults, value as Allow);
        break;
      default:
        if (!others?.includes(name))
          throw unknownOption(name, [...OPTION_NAMES.split(' '), ...(others ?? [])]);
    }
  }
  return settings;
}
