// Seeded messages, as byte strings.
import { Buffer } from 'node:buffer';

let seed = 1;

export function randomBelow(limit: number): number {
  seed = (Math.imul(seed, 1664525) + 1013904223) >>> 0;
  return Math.floor((seed / 2 ** 32) * limit);
}

export function pick<T>(choices: ArrayLike<T>): T {
  return choices[randomBelow(choices.length)];
}

export function randomText(alphabet: string, least: number, most: number): string {
  return Array.from({ length: least + randomBelow(most - least + 1) }, () => pick(alphabet)).join(
    '',
  );
}

const LETTERS = 'abcdefghijklmnopqrstuvwxyz';
export const word = (): string => randomText(LETTERS, 3, 8);
export const token = (least: number, most: number): string =>
  randomText(`${LETTERS}${LETTERS.toUpperCase()}0123456789-_`, least, most);
export const host = (): string => `${pick(['api', 'www', 'app', word()])}.example.com`;
export const head = (...lines: string[]): string => `${lines.join('\r\n')}\r\n\r\n`;

export function small(): string {
  return head(
    `GET /${word()}${pick(['', `/${randomBelow(1000)}`, `?${word()}=1`])} HTTP/1.1`,
    `Host: ${host()}`,
    `User-Agent: ${pick(['curl/8.5.0', 'Wget/1.21.3', 'okhttp/4.12.0', 'node'])}`,
    'Accept: */*',
  );
}

/** The fields and their order are those of a Chromium 156 navigation. */
export function browser(): string {
  const version = 140 + randomBelow(17);
  const [platform, system] = pick([
    ['Linux', 'X11; Linux x86_64'],
    ['Windows', 'Windows NT 10.0; Win64; x64'],
    ['macOS', 'Macintosh; Intel Mac OS X 10_15_7'],
  ]);
  return head(
    `GET /${word()}/${word()}/${word()}-${token(6, 12)}${pick(['', `?ref=${word()}&page=2`])} HTTP/1.1`,
    `Host: ${host()}`,
    'Connection: keep-alive',
    `sec-ch-ua: "Not:A-Brand";v="8", "Chromium";v="${version}"`,
    'sec-ch-ua-mobile: ?0',
    `sec-ch-ua-platform: "${platform}"`,
    'Upgrade-Insecure-Requests: 1',
    `User-Agent: Mozilla/5.0 (${system}) AppleWebKit/537.36 (KHTML, like Gecko) Chrome/${version}.0.0.0 Safari/537.36`,
    'Accept: text/html,application/xhtml+xml,application/xml;q=0.9,image/jxl,image/avif,image/webp,image/apng,*/*;q=0.8,application/signed-exchange;v=b3;q=0.7',
    `Sec-Fetch-Site: ${pick(['none', 'same-origin', 'cross-site'])}`,
    'Sec-Fetch-Mode: navigate',
    'Sec-Fetch-User: ?1',
    'Sec-Fetch-Dest: document',
    'Accept-Encoding: gzip, deflate, br, zstd',
    `Accept-Language: ${pick(['en-US,en;q=0.9', 'de-DE,de;q=0.9,en;q=0.8', 'ja,en-US;q=0.9'])}`,
  );
}

export function largeTokens(): string {
  const cookies = Array.from({ length: 20 }, () => `${word()}=${token(40, 160)}`);
  return head(
    `GET /v1/${word()}/${token(12, 20)} HTTP/1.1`,
    `Host: ${host()}`,
    `Authorization: Bearer ${token(36, 36)}.${token(700, 1000)}.${token(342, 342)}`,
    `Cookie: ${cookies.join('; ')}`,
  );
}

function json(): string {
  const items = Array.from({ length: 2 + randomBelow(6) }, () => ({
    id: token(12, 12),
    name: word(),
    count: randomBelow(100),
  }));
  return JSON.stringify({ items });
}

export function jsonPost(): string {
  const body = json();
  const lines = head(
    `POST /v1/${word()} HTTP/1.1`,
    `Host: ${host()}`,
    'User-Agent: python-requests/2.32.3',
    'Accept: application/json',
    `X-Request-Id: ${token(32, 32)}`,
    'Content-Type: application/json',
    `Content-Length: ${body.length}`,
  );
  return lines + body;
}

export function chunked(): string {
  const pieces = Array.from({ length: 8 + randomBelow(9) }, () => token(8, 64));
  const lines = head(
    `POST /${word()} HTTP/1.1`,
    `Host: ${host()}`,
    'Content-Type: text/plain',
    'Transfer-Encoding: chunked',
  );
  return (
    lines + [...pieces, ''].map((data) => `${data.length.toString(16)}\r\n${data}\r\n`).join('')
  );
}

export function response(): string {
  const body = json();
  const lines = head(
    `HTTP/1.1 ${pick(['200 OK', '200 OK', '201 Created', '404 Not Found'])}`,
    'Server: nginx',
    `Date: ${new Date(1.7e12 + 1000 * randomBelow(1e7)).toUTCString()}`,
    'Content-Type: application/json',
    `Content-Length: ${body.length}`,
    'Connection: keep-alive',
    `ETag: "${token(27, 27)}"`,
    'Cache-Control: no-cache',
  );
  return lines + body;
}

export function largeBody(): string {
  const size = 2 ** 20;
  const lines = head(`PUT /${word()} HTTP/1.1`, `Host: ${host()}`, `Content-Length: ${size}`);
  return lines + token(1024, 1024).repeat(size / 1024);
}

export function highBytes(): string {
  const utf8 = (): string => Buffer.from(randomText('éüßñ日本語дя ab', 10, 30)).toString('latin1');
  return head(
    `GET /${word()} HTTP/1.1`,
    `Host: ${host()}`,
    `X-User-Name: a${utf8()}z`,
    `Cookie: city=${utf8()}; theme=dark`,
    `Referer: https://${host()}/${utf8()}.html`,
  );
}
