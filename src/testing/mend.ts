// Writes a saved message again as a sound one, for the strict parser to judge.
import { Fault } from '../decode/fault.js';
import { quote } from '../syntax/quote.js';
import { splitTarget } from '../syntax/target.js';
import { Draft } from './draft.js';
import type { Lines } from './lines.js';
import { mendBody } from './saved-body.js';
import type { SavedFields } from './saved-fields.js';
import { readFinalHead, readHead } from './saved-head.js';
import { mendRequestLine, mendStatusLine, type StartLine } from './start-line.js';

/**
 * `answered` is the method that a response answers, and null to read a request. If the body cannot be
 * mended, the draft is the head alone, since a fault in that comes first.
 */
export function mend(lines: Lines, answered: string | null): { draft: Draft; bodyFault?: Fault } {
  const draft = new Draft(lines);
  const { startLine, fields } =
    answered === null ? readHead(draft, 0) : readFinalHead(draft, answered);
  const start =
    answered === null
      ? mendRequestLine(draft, startLine)
      : mendStatusLine(draft, startLine, answered);
  if (start.target !== undefined) mendHost(fields, start, start.target);
  try {
    const body = mendBody(lines, fields, start);
    fields.write();
    draft.append(body);
    return { draft };
  } catch (bodyFault) {
    if (!(bodyFault instanceof Fault)) throw bodyFault;
    for (const name of ['Content-Length', 'Transfer-Encoding']) fields.set(name, null, '');
    fields.write();
    return { draft, bodyFault };
  }
}

function mendHost(fields: SavedFields, { method, version }: StartLine, target: string): void {
  if (version === 'HTTP/1.0' || fields.values('Host').length > 0) return;
  const parts = splitTarget(method, target);
  const host =
    (typeof parts === 'string' ? null : parts.authority) ?? fields.values(':authority')[0];
  if (host !== undefined) fields.set('Host', host, `added the Host ${quote(host)}`);
}
