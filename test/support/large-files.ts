// Saved files of very many lines or values, each with the error's code or the body's size that it is due.
const many = (unit: string, size: number): string => unit.repeat(size / unit.length);
const GET = 'GET http://a.test/\n';
const POST = 'POST http://a.test/\n';
const CHUNKED = 'HTTP/1.1 200 OK\nTransfer-Encoding: chunked\n\n';
const FORM = `${POST}Content-Type: multipart/form-data; boundary=b\n\n`;

/** For each shape, a function from a size that 60 divides to the file and what is due. */
export const LARGE_FILES: Record<string, (size: number) => [string, string | number]> = {
  headers: (n) => [GET + many('a: b\n', n), 'too-many-headers'],
  'a log': (n) => [many('[12:00] it started\n', n), 'invalid-method'],
  'one-letter lines': (n) => [many('a\n', n), 'invalid-method'],
  folds: (n) => [`${GET}Content-Type: a\n${many(' b\n', n)}`, 'obs-fold'],
  'lines of a query': (n) => [GET + many(' &a\n', n), 'target-too-long'],
  'repeated lengths': (n) => [`${POST}${many('Content-Length: 12\n', n)}\nab`, 2],
  'a list of lengths': (n) => [`${POST}Content-Length: ${many('12,', n)}12\n\nab`, 2],
  'a list of codings': (n) => [`${POST}Transfer-Encoding: ${many('ab,', n)}\n\n`, 'head-too-large'],
  'pseudo-headers': (n) => [GET + many(':path: /\n', n), 0],
  'earlier heads': (n) => [`${many('HTTP/1.1 100\n\n', n)}HTTP/1.1 204\n\n`, 0],
  'one-byte chunks': (n) => [`${CHUNKED}${many('1\nx\n', n)}0\n\n`, n / 4],
  trailers: (n) => [`${CHUNKED}0\n${many('a: b\n', n)}`, 'too-many-headers'],
  'parts of a form': (n) => [`${FORM}${many('--b\n\nabcd\n', n)}`, 1.3 * n - 1],
  'untyped JSON': (n) => [`${POST}\n[${many('{},', n)}{}]`, n + 4],
  'the same before a script': (n) => [`${POST}\n[${many('{},', n)}{}]\n?? a\n`, n + 5],
  'nested JSON': (n) => [`${POST}\n${many('[', n / 2)}${many(']', n / 2)}\n?? a\n`, n + 1],
};
