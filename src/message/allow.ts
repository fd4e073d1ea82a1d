import { checkBoolean, checkObject, expectedWord, hasOwn } from '../syntax/arguments.js';
import { optionOf } from '../syntax/options.js';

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
  /** Codings on HTTP/1.0, `identity`, and `chunked` said twice; ends keep-alive. Responses only. */
  legacyTransferEncoding?: boolean;
  /**
   * A target that fits no form for its method, as in `M-SEARCH *`. It is still split into `path` and
   * `query`, but never gives `host`.
   */
  anyTarget?: boolean;
  /** Several blanks between the parts, `ICY`, and controls in the reason. Responses only. */
  looseStatusLine?: boolean;
}

/** The switches of `Allow`, one bit each. */
export const enum Switch {
  BareLf = 1 << 0,
  ObsFold = 1 << 1,
  SpaceBeforeColon = 1 << 2,
  RepeatedContentLength = 1 << 3,
  SpaceAfterChunkSize = 1 << 4,
  ControlsInValues = 1 << 5,
  AnyHost = 1 << 6,
  InvalidHeaderLines = 1 << 7,
  ChunkedWithLength = 1 << 8,
  LegacyTransferEncoding = 1 << 9,
  AnyTarget = 1 << 10,
  LooseStatusLine = 1 << 11,

  ResponseDefaults = BareLf |
    ObsFold |
    SpaceBeforeColon |
    RepeatedContentLength |
    SpaceAfterChunkSize,
  ResponseOnly = SpaceBeforeColon | InvalidHeaderLines | ChunkedWithLength | LegacyTransferEncoding,
}

/** In the order of the `Switch` bits. Each is spelt out, since `allow[name]` is slow. */
function valuesOf(allow: Allow): Record<keyof Allow, boolean | undefined> {
  return {
    bareLf: allow.bareLf,
    obsFold: allow.obsFold,
    spaceBeforeColon: allow.spaceBeforeColon,
    repeatedContentLength: allow.repeatedContentLength,
    spaceAfterChunkSize: allow.spaceAfterChunkSize,
    controlsInValues: allow.controlsInValues,
    anyHost: allow.anyHost,
    invalidHeaderLines: allow.invalidHeaderLines,
    chunkedWithLength: allow.chunkedWithLength,
    legacyTransferEncoding: allow.legacyTransferEncoding,
    anyTarget: allow.anyTarget,
    looseStatusLine: allow.looseStatusLine,
  };
}

export const SWITCH_NAMES: readonly string[] = /* @__PURE__ */ (() => Object.keys(valuesOf({})))();

export function defaultSwitches(forRequests: boolean): number {
  return forRequests ? 0 : Switch.ResponseDefaults;
}

/** The `Switch` bits that are on for one side, given the caller's choices. */
export function resolveAllow(forRequests: boolean, allow: Allow | undefined): number {
  let on = defaultSwitches(forRequests);
  if (allow === undefined) return on;
  checkObject('allow', allow);
  for (const name in allow) {
    if (hasOwn.call(allow, name) && !SWITCH_NAMES.includes(name))
      throw new TypeError(expectedWord('allow', `one of ${SWITCH_NAMES.join(', ')}`, name));
  }
  const values = valuesOf(allow);
  let bit = 1;
  for (const name in values) {
    if (!hasOwn.call(values, name)) continue;
    const value = optionOf(allow, name as keyof Allow, values[name as keyof Allow]);
    if (value === true) on |= bit;
    else if (value === false) on &= ~bit;
    else if (value !== undefined) checkBoolean(`allow.${name}`, value);
    bit <<= 1;
  }
  return forRequests ? on & ~Switch.ResponseOnly : on;
}
