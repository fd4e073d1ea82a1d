import { Byte } from './bytes.js';
import { isAuthority } from './host.js';

export interface TargetParts {
  readonly authority: string | null;
  readonly path: string;
}

const SCHEME_AND_AUTHORITY = /^[a-z][a-z\d+.-]*:\/\/([^/?#]*)/i;

const enum Port {
  Highest = 65535,
}

/** authority-form = uri-host ":" port, where the port must be a real one (RFC 9110 §9.3.6). */
function splitAuthorityForm(target: string): TargetParts | string {
  const port = Number(/:(\d+)$/.exec(target)?.[1]);
  if (!isAuthority(target) || !(port <= Port.Highest))
    return 'is not the host:port that CONNECT needs';
  return { authority: target, path: '' };
}

function splitAbsoluteForm(method: string, target: string, pathEnd: number): TargetParts | string {
  const match = SCHEME_AND_AUTHORITY.exec(target);
  if (match === null) return 'starts with neither "/" nor a scheme such as "http://"';
  const { 0: prefix, 1: authority } = match;
  if (!isAuthority(authority))
    return authority.includes('@') ? 'has user info' : 'has an invalid host or port';
  // RFC 9112 §3.2.4: this is how OPTIONS * is said to a proxy.
  if (prefix === target && method === 'OPTIONS') return { authority, path: '*' };
  return { authority, path: target.slice(prefix.length, pathEnd) || '/' };
}

/**
 * RFC 9112 §3.2: the parts of a target, or what is wrong with it for this method. `pathEnd` is where
 * its query or fragment starts.
 */
export function splitTarget(
  method: string,
  target: string,
  pathEnd: number = target.length,
): TargetParts | string {
  if (method === 'CONNECT') return splitAuthorityForm(target);
  if (target.charCodeAt(0) === Byte.SLASH)
    return { authority: null, path: target.slice(0, pathEnd) };
  if (target !== '*') return splitAbsoluteForm(method, target, pathEnd);
  return method === 'OPTIONS' ? { authority: null, path: '*' } : 'is for OPTIONS alone';
}
