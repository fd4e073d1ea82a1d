import type { Build } from './build.ts';
import type { Earlier } from './compare.ts';
import { observe } from './observe.ts';

/** Gives a text to each helper, whole or split at its equals signs. */
export function useFields({ fields }: Build, earlier: Earlier, text: string): string[] {
  const [first, second = '', third = ''] = text.split('=');
  const date = new Date(text.length * 1e9);
  const attributes = { path: `/${third}`, expires: date, maxAge: text.length, secure: true };
  const calls: Record<string, () => unknown> = {
    parseMediaType: () => fields.parseMediaType(text),
    parseCookies: () => fields.parseCookies(text),
    parseBasicAuth: () => fields.parseBasicAuth(text),
    parseHttpDate: () => fields.parseHttpDate(text),
    acceptsTrailers: () => fields.acceptsTrailers(text),
    negotiateMediaType: () => fields.negotiateMediaType(text, ['text/html', 'text/plain', 'a/b']),
    negotiateEncoding: () => fields.negotiateEncoding(text, ['br', 'gzip']),
    decodeUtf8: () => fields.decodeUtf8(text),
    encodeUtf8: () => fields.encodeUtf8(text),
    formatHttpDate: () => fields.formatHttpDate(date),
    formatSetCookie: () => fields.formatSetCookie(first, second, attributes),
    formatContentDisposition: () => fields.formatContentDisposition('attachment', text),
    formatServerSentEvent: () => fields.formatServerSentEvent({ id: first, data: text }),
  };
  if (earlier.has('c35cd95')) {
    const headers = { Connection: text, Trailers: 'a', Gzip: 'b', TE: 'c', Upgrade: 'd' };
    calls.withoutHopByHop = () => fields.withoutHopByHop(headers);
  }
  return Object.entries(calls).map(([name, call]) => `${name}: ${observe(call)}`);
}
