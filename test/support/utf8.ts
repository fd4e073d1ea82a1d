/** UTF-8 by RFC 3629, with U+FFFD for a lone surrogate. It judges the platform's encoder, so it calls none. */
export function utf8Of(text) {
  const bytes = new Uint8Array(3 * text.length);
  let size = 0;
  for (let at = 0; at < text.length; at++) {
    let code = text.codePointAt(at);
    if (code > 0xffff) at++;
    else if (code >= 0xd800 && code <= 0xdfff) code = 0xfffd;
    const following = code < 0x80 ? 0 : code < 0x800 ? 1 : code < 0x10000 ? 2 : 3;
    bytes[size++] = FIRST_BYTE[following] | (code >> (6 * following));
    for (let left = following - 1; left >= 0; left--)
      bytes[size++] = 0x80 | ((code >> (6 * left)) & 0x3f);
  }
  return bytes.subarray(0, size);
}

const FIRST_BYTE = [0, 0xc0, 0xe0, 0xf0];
