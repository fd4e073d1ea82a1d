// What cannot be read here is kept as it is, for the parser to name its fault.
import { sliceTrimmed } from '../../syntax/byte-string.js';
import { quote } from '../../syntax/quote.js';
import type { Line } from '../file/lines.js';
import type { Draft } from './draft.js';

export interface StartLine {
  /** As the file has it. */
  readonly version: string;
  /** Of a response: the one that it answers. */
  readonly method: string;
  readonly target?: string;
  readonly status?: number;
}

export const STATUS_LINE = /^(HTTP\/\d(?:\.\d)?|ICY)([ \t]+)(\d{3})(?![^ \t])/;
const REQUEST_LINE = /^([^ \t]+)([ \t]+)([^ \t]+)(?:([ \t]+)(HTTP\/[\d.]+))?$/;

export const isLaterVersion = (version: string): boolean => /^HTTP\/[23](\.0)?$/.test(version);

export function mendStatusLine(draft: Draft, line: Line, method: string): StartLine {
  const match = STATUS_LINE.exec(draft.lines.textOf(line));
  if (match === null) return keepWhole(draft, line);
  const [all, version, gap, status] = match;
  writeVersion(draft, version, line.start);
  writeGap(draft, gap, line.start + version.length);
  draft.keep(line.start + all.length - status.length, line.end);
  // One space belongs before the reason, even an empty one.
  if (line.lineEnd === line.start + all.length + 1) draft.endLine(line);
  else draft.trimLine(line);
  return { version, method, status: Number(status) };
}

export function mendRequestLine(draft: Draft, line: Line, queryParts: Iterable<Line>): StartLine {
  const match = REQUEST_LINE.exec(draft.lines.textOf(line));
  if (match === null) return keepWhole(draft, line);
  const [, method, gap, target, secondGap = ' '] = match;
  let version = match[5] ?? '';
  const targetStart = line.start + method.length + gap.length;
  let versionStart = line.end - version.length;
  draft.keep(line.start, line.start + method.length);
  writeGap(draft, gap, line.start + method.length);
  draft.keep(targetStart, targetStart + target.length);
  for (const part of queryParts) {
    const text = draft.lines.textOf(part);
    // The version may come after the last part.
    const [ending = '', later] = /[ \t](HTTP\/[\d.]+)$/.exec(text) ?? [];
    const start = part.start + text.search(/[?&]/);
    draft.keep(start, start + sliceTrimmed(text, 0, text.length - ending.length).length);
    draft.repairs.add('joined the lines of the query to the target');
    if (later !== undefined) [version, versionStart] = [later, part.end - later.length];
  }
  writeGap(draft, secondGap, targetStart + target.length);
  writeVersion(draft, version, versionStart);
  draft.trimLine(line);
  return { version, method, target };
}

function keepWhole(draft: Draft, line: Line): StartLine {
  draft.keep(line.start, line.end);
  draft.trimLine(line);
  return { version: '', method: '' };
}

function writeGap(draft: Draft, gap: string, at: number): void {
  if (gap !== ' ') draft.repairs.add("left one space between the start line's parts");
  draft.insert(' ', at);
}

function writeVersion(draft: Draft, version: string, at: number): void {
  if (version === '' || isLaterVersion(version)) {
    draft.repairs.add(`read ${version ? quote(version) : 'no version'} as HTTP/1.1`);
    draft.insert('HTTP/1.1', at);
  } else draft.keep(at, at + version.length);
}
