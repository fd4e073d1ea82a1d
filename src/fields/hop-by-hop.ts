import { HeaderList, type HeadersInput } from '../message/header-list.js';
import { HOP_BY_HOP, parseCoding, splitTokens } from '../syntax/control-fields.js';
import { splitList } from '../syntax/list.js';

/**
 * The fields that a proxy passes on (RFC 9110 §7.6.1): all but Connection, those that it names, and
 * Keep-Alive, Proxy-Connection, TE, Transfer-Encoding and Upgrade. Connection cannot remove Host or
 * Content-Length, but a length beside a transfer coding goes.
 *
 * A transfer coding that is still on the body stays. That body is then ended by the close, and so
 * cannot have trailers.
 *
 * @example
 * serializeRequest({ ...request, headers: withoutHopByHop(request.headers) });
 */
export function withoutHopByHop(headers: HeadersInput): HeaderList {
  const all = new HeaderList(headers);
  const named = all.getAll('Connection').flatMap((value) => splitTokens(value.toLowerCase()));
  const dropped = new Set([...HOP_BY_HOP, 'te', ...named]);
  dropped.delete('host');

  const members = all.getAll('Transfer-Encoding').flatMap(splitList);
  const codings = members.filter((member) => parseCoding(member) !== 'identity');
  // RFC 9112 §6.3: a length beside a coding is not the body's, and must not be passed on.
  if (codings.length > 0) dropped.add('content-length');
  else dropped.delete('content-length');
  // A decoder undoes a last chunked, and no other coding.
  while (codings.at(-1)?.toLowerCase() === 'chunked') codings.pop();

  const kept = all.toJSON().filter(([name]) => !dropped.has(name.toLowerCase()));
  if (codings.length > 0) kept.push(['Transfer-Encoding', codings.join(', ')]);
  return new HeaderList(kept);
}
