// Writes a saved message again as a sound one, for the strict parser to judge.
import { bodyTooLarge, Fault } from '../../decode/fault.js';
import { quoteUrl } from '../../syntax/quote.js';
import { splitTarget } from '../../syntax/target.js';
import type { Lines } from '../file/lines.js';
import { endsAtClose, mendBody } from './body.js';
import { beginsAsChunks, findExcess } from './chunks.js';
import { Draft } from './draft.js';
import type { SavedFields } from './fields.js';
import { readRequestHead, readResponseHead } from './head.js';
import { mendRequestLine, mendStatusLine, type StartLine } from './start-line.js';

/** If the body cannot be mended, the draft is the head alone, since a fault in that comes first. */
export interface Mended {
  readonly draft: Draft;
  readonly bodyFault?: Fault;
}

/** `answered` is the method that a response answers, and null to read a request. */
export function mend(lines: Lines, answered: string | null): Mended {
  const draft = new Draft(lines);
  const { start, fields } = mendHead(draft, answered);
  try {
    const body = mendBody(lines, fields, start);
    fields.write();
    draft.append(body);
    return { draft };
  } catch (bodyFault) {
    if (!(bodyFault instanceof Fault)) throw bodyFault;
    return headAlone(draft, fields, bodyFault);
  }
}

/**
 * For the start of a file that is larger than the limits admit. Null if its body is in chunks that
 * keep within the limit so far, since their framing does not count.
 */
export function mendOutsize(lines: Lines, answered: string | null, limit: number): Mended | null {
  const draft = new Draft(lines);
  const { start, fields } = mendHead(draft, answered);
  const from = fields.blankLine.next;
  let offset: number | null = endsAtClose(fields, start) ? from + limit : from - 1;
  if (fields.has('Transfer-Encoding') && beginsAsChunks(lines, from))
    offset = findExcess(lines, from, limit);
  return offset === null ? null : headAlone(draft, fields, bodyTooLarge(offset, limit));
}

function mendHead(
  draft: Draft,
  answered: string | null,
): { start: StartLine; fields: SavedFields } {
  if (answered !== null) {
    const { startLine, fields } = readResponseHead(draft, answered);
    return { start: mendStatusLine(draft, startLine, answered), fields };
  }
  const { startLine, queryParts, fields } = readRequestHead(draft);
  const start = mendRequestLine(draft, startLine, queryParts);
  if (start.target !== undefined) mendHost(fields, start, start.target);
  return { start, fields };
}

function headAlone(draft: Draft, fields: SavedFields, bodyFault: Fault): Mended {
  for (const name of ['Content-Length', 'Transfer-Encoding']) fields.set(name, null, '');
  fields.write();
  return { draft, bodyFault };
}

function mendHost(fields: SavedFields, { method, version }: StartLine, target: string): void {
  if (version === 'HTTP/1.0' || fields.has('Host')) return;
  const parts = splitTarget(method, target);
  const host =
    (typeof parts === 'string' ? null : parts.authority) ??
    fields.get(':authority', '\n')?.split('\n', 1)[0];
  if (host !== undefined) fields.set('Host', host, `added the Host ${quoteUrl(host)}`);
}
