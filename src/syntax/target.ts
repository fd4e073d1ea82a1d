import { Byte } from './bytes.js';
import { isAuthority } from './host.js';

export interface TargetParts {
  readonly authority: string | null;
  readonly path: string;
  readonly query: string;
}

const SCHEME_AND_AUTHORITY = /^[a-z][a-z\d+.-]*:\/\/([^/?#]*)/i;
const MAX_PORT = 65535;

/** origin-form = absolute-path [ "?" query ]. Some clients add a fragment, which is cut off. */
function splitOriginForm(text: string, authority: string | null): TargetParts {
  const hash = text.indexOf('#');
  const reference = hash < 0 ? text : text.slice(0, hash);
  const mark = reference.indexOf('?');
  if (mark < 0) return { authority, path: reference, query: '' };
  return { authority, path: reference.slice(0, mark), query: reference.slice(mark + 1) };
}

/** authority-form = uri-host ":" port, where the port must be a real one (RFC 9110 §9.3.6). */
function splitAuthorityForm(target: string): TargetParts | string {
  const port = Number(/:(\d+)$/.exec(target)?.[1]);
  if (!isAuthority(target) || !(port <= MAX_PORT)) return 'is not the host:port that CONNECT needs';
  return { authority: target, path: '', query: '' };
}

function splitAbsoluteForm(method: string, target: string): TargetParts | string {
  const match = SCHEME_AND_AUTHORITY.exec(target);
  if (match === null) return 'starts with neither "/" nor a scheme such as "http://"';
  const [prefix, authority] = match;
  if (authority.includes('@')) return 'has user info';
  if (!isAuthority(authority)) return 'has an invalid host or port';
  const rest = target.slice(prefix.length);
  // RFC 9112 §3.2.4: this is how OPTIONS * is said to a proxy.
  if (rest === '' && method === 'OPTIONS') return { authority, path: '*', query: '' };
  return splitOriginForm(rest.startsWith('/') ? rest : `/${rest}`, authority);
}

/** RFC 9112 §3.2: the parts of a target, or what is wrong with it for this method. */
export function splitTarget(method: string, target: string): TargetParts | string {
  if (method === 'CONNECT') return splitAuthorityForm(target);
  if (target.charCodeAt(0) === Byte.SLASH) return splitOriginForm(target, null);
  if (target !== '*') return splitAbsoluteForm(method, target);
  return method === 'OPTIONS' ? { authority: null, path: '*', query: '' } : 'is for OPTIONS alone';
}
