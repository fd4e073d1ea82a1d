import { Fault } from '../../decode/fault.js';
import type { ParseErrorCode } from '../../message/errors.js';
import { isEmpty, type Lines } from '../file/lines.js';
import { Draft } from './draft.js';
import { SavedFields } from './fields.js';
import { dropRest } from './head.js';

const SIZE_LINE = /^([\da-f]+)(?:[ \t]*;|$)/i;

interface Chunks {
  /** The body in clean framing. */
  readonly framed: Draft;
  readonly data: Draft;
  /** The file has the empty line that ends it. */
  readonly isComplete: boolean;
}

export function beginsAsChunks(lines: Lines, start: number): boolean {
  const first = lines.at(start);
  return first.lineEnd < first.next && SIZE_LINE.test(lines.textOf(first));
}

/** Where the sizes of the chunks that begin here pass the limit, if they do within these lines. */
export function findExcess(lines: Lines, start: number, limit: number): number | null {
  let left = limit;
  for (let at = start; at < lines.bytes.length; ) {
    const line = lines.at(at);
    const digits = SIZE_LINE.exec(lines.textOf(line))?.[1] ?? '0';
    let size = 0;
    for (let digit = 0; digit < digits.length; digit++) {
      size = 16 * size + Number.parseInt(digits[digit], 16);
      if (size > left) return at + digit;
    }
    // As in the parser, an extension counts as body.
    const extension = line.end - at - digits.length;
    if (size === 0) break;
    if (size + extension > left) return at + digits.length + left - size;
    left -= size + extension;
    at = lines.at(line.next + size).next;
  }
  return null;
}

/**
 * Null if the body is already decoded. One that only begins as chunks is ambiguous and throws, unless
 * `isLengthTrue` or its first line end shows that it never had any.
 */
export function readChunks(lines: Lines, start: number, isLengthTrue: boolean): Chunks | null {
  const first = lines.at(start);
  const digits = SIZE_LINE.exec(lines.textOf(first))?.[1];
  if (digits === undefined || (first.lineEnd === first.next && /[^0]/.test(digits))) return null;
  // Where the head's lines end in CRLF, an LF here is the body's own, unless all of the framing is there.
  const isSuspect = lines.style === '\r\n' && first.next - first.lineEnd === 1;
  try {
    const chunks = mendChunks(lines, start);
    return isSuspect && !chunks.isComplete ? null : chunks;
  } catch (fault) {
    if (isLengthTrue || isSuspect) return null;
    throw fault;
  }
}

function mendChunks(lines: Lines, start: number): Chunks {
  const [framed, data] = [new Draft(lines), new Draft(lines)];
  const { length } = lines.bytes;
  for (let at = start; ; ) {
    const line = lines.at(at);
    const digits = SIZE_LINE.exec(lines.textOf(line))?.[1];
    if (digits === undefined) {
      if (lines.isBlankFrom(at)) throw broken(length, 'truncated', 'has no last chunk');
      throw broken(at, 'invalid-chunk-size', 'has no chunk size');
    }
    framed.keep(at, line.end);
    framed.trimLine(line);
    const end = line.next + Number.parseInt(digits, 16);
    if (end === line.next) {
      const trailers = new SavedFields(framed, end);
      trailers.write();
      dropRest(framed, trailers.blankLine.next);
      return { framed, data, isComplete: trailers.blankLine.lineEnd < length };
    }
    if (end > length) throw broken(length, 'truncated', 'ends inside a chunk');
    const after = lines.at(end);
    if (!isEmpty(after)) throw broken(end, 'invalid-chunk-end', 'outruns its chunk size');
    for (const draft of [framed, data]) draft.keep(line.next, end);
    framed.trimLine(after);
    at = after.next;
  }
}

function broken(offset: number, code: ParseErrorCode, problem: string): Fault {
  const remedy = 'mend the chunks or, if the body is already decoded, remove Transfer-Encoding';
  return new Fault(offset, [code, `the body begins as chunks, but ${problem}`, remedy]);
}
