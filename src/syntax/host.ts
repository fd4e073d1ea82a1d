import { Byte, ByteClass, hexValue, isDigit, skipIn } from './bytes.js';

/** RFC 3986 §3.2.2: IP-literal = "[" ( IPv6address / IPvFuture ) "]" */
function buildIpLiteral(): RegExp {
  const group = '[\\da-f]{1,4}';
  const ipv4 = '(?:(?:25[0-5]|2[0-4]\\d|1\\d\\d|[1-9]?\\d)(?:\\.(?!])|(?=]))){4}';
  const full = `(?:${group}:){6}(?:${group}:${group}|${ipv4})`;
  // An IPv4 tail stands for two groups.
  const underEight = '(?!:*(?:\\w+:+){6}(?:\\w+:+\\w|\\d+\\.))';
  const shortened = `(?:${group}(?::${group})*)?::(?:(?:${group}:)*(?:${group}|${ipv4}))?`;
  const future = "v[\\da-f]+\\.[\\w\\-.~!$&'()*+,;=:]+";
  return new RegExp(`^\\[(?:${full}|${underEight}${shortened}|${future})]`, 'i');
}

const IP_LITERAL: RegExp = /* @__PURE__ */ buildIpLiteral();

/** Returns its end, or 0. */
function skipIpLiteral(text: string): number {
  return IP_LITERAL.test(text) ? text.indexOf(']') + 1 : 0;
}

function isPercentEncoded(text: string, at: number): boolean {
  return (
    at + 2 < text.length &&
    text.charCodeAt(at) === Byte.PERCENT &&
    hexValue(text.charCodeAt(at + 1)) >= 0 &&
    hexValue(text.charCodeAt(at + 2)) >= 0
  );
}

/** reg-name = *( unreserved / pct-encoded / sub-delims ). Returns its end. */
function skipRegName(text: string): number {
  let at = skipIn(ByteClass.RegName, text, 0);
  while (isPercentEncoded(text, at)) at = skipIn(ByteClass.RegName, text, at + 3);
  return at;
}

/** uri-host [ ":" port ], with a host that is not empty (RFC 9110 §4.2.1). */
export function isAuthority(text: string): boolean {
  if (text === '') return false;
  let at = text.charCodeAt(0) === Byte.LEFT_BRACKET ? skipIpLiteral(text) : skipRegName(text);
  if (at === 0) return false;
  if (at < text.length && text.charCodeAt(at) === Byte.COLON) {
    do at++;
    while (at < text.length && isDigit(text.charCodeAt(at)));
  }
  return at === text.length;
}

/** RFC 9112 §3.2: Host is empty when the target has no authority. */
export function isHostValue(text: string): boolean {
  return text === '' || isAuthority(text);
}
