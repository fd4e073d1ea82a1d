import {
  checkBoolean,
  checkObject,
  expectedWord,
  hasOwn,
  withInherited,
} from '../syntax/arguments.js';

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

const SWITCHES: Record<keyof Allow, Switch> = {
  bareLf: Switch.BareLf,
  obsFold: Switch.ObsFold,
  spaceBeforeColon: Switch.SpaceBeforeColon,
  repeatedContentLength: Switch.RepeatedContentLength,
  spaceAfterChunkSize: Switch.SpaceAfterChunkSize,
  controlsInValues: Switch.ControlsInValues,
  anyHost: Switch.AnyHost,
  invalidHeaderLines: Switch.InvalidHeaderLines,
  chunkedWithLength: Switch.ChunkedWithLength,
  legacyTransferEncoding: Switch.LegacyTransferEncoding,
  anyTarget: Switch.AnyTarget,
  looseStatusLine: Switch.LooseStatusLine,
};

export const switchNames = (): string[] => Object.keys(SWITCHES);

export function defaultSwitches(forRequests: boolean): number {
  return forRequests ? 0 : Switch.ResponseDefaults;
}

/** The `Switch` bits that are on for one side, given the caller's choices. */
export function resolveAllow(forRequests: boolean, allow: Allow = {}): number {
  checkObject('allow', allow);
  const given = withInherited(allow, switchNames);
  let on = defaultSwitches(forRequests);
  for (const name in given) {
    if (!hasOwn.call(given, name)) continue;
    const bit = SWITCHES[name as keyof Allow];
    if (typeof bit !== 'number') {
      throw new TypeError(expectedWord('allow', `one of ${switchNames().join(', ')}`, name));
    }
    const value = given[name as keyof Allow];
    if (value === true) on |= bit;
    else if (value === false) on &= ~bit;
    else if (value !== undefined) checkBoolean(`allow.${name}`, value);
  }
  return forRequests ? on & ~Switch.ResponseOnly : on;
}
