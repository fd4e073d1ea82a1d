import { Byte, ByteClass, hexValue, isDigit, skipIn } from './bytes.js';

const HEX_GROUP = /^[\da-f]{1,4}$/i;
const IPV4_TAIL = /:(?:(?:25[0-5]|2[0-4]\d|1\d\d|[1-9]?\d)(?:\.(?!$)|$)){4}$/;
const IP_FUTURE = /^v[\da-f]+\.[\w\-.~!$&'()*+,;=:]+$/i;

/** RFC 3986 §3.2.2: eight groups, or fewer around one "::". An IPv4 tail stands for two. */
function isIpv6(text: string): boolean {
  const halves = text.replace(IPV4_TAIL, ':0:0').split('::');
  const groups = halves.flatMap((half) => (half === '' ? [] : half.split(':')));
  const countFits = halves.length === 1 ? groups.length === 8 : groups.length < 8;
  return halves.length <= 2 && countFits && groups.every((group) => HEX_GROUP.test(group));
}

/** IP-literal = "[" ( IPv6address / IPvFuture ) "]". Returns its end, or 0. */
function skipIpLiteral(text: string): number {
  const close = text.indexOf(']');
  const address = text.slice(1, close);
  return close > 0 && (isIpv6(address) || IP_FUTURE.test(address)) ? close + 1 : 0;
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
