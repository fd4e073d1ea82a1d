// Saved files whose bodies are of real types, many of them with lines that resemble an editor's.
import { pick, type Random } from '../checks/random.ts';
import type { Side } from '../checks/scenario.ts';
import type { Build } from './build.ts';
import { observe } from './observe.ts';

export interface SavedFile {
  readonly side: Side;
  readonly text: string;
  /** What the file was made of, so that the right result is known. */
  readonly body: string;
  readonly tail: string;
  readonly isFormOrJson: boolean;
}

/** By type, pieces of content. A body is a few of them in a row. */
const CONTENT: Record<string, readonly string[]> = {
  '': [' M a.txt\n', '?? new.txt\n', '{{\n  .Name\n}}\n', 'a,b\n1,2\n', '\n'],
  'text/plain': ['Hello\n', '{{\n  .Name\n}}\n', 'Try\n\nGET /users\n', '?? what\n', '\n'],
  'text/markdown': ['# Title\n', 'text\n\n', '{{Infobox\n| a = b\n}}\n', '{{\nnote\n}}\n'],
  'text/html': ['<p>\n', '{{\n  user.name\n}}\n', '  {{\n    /a/.test(b)\n  }}\n', '</p>\n', '\n'],
  'application/javascript': [
    ...['export default b\n', '?? c;\n', '  ?? status == 200;\n', '?? body ?? header\n'],
    ...['{{\n  f();\n}}\n', 'f();\n\n'],
  ],
  'application/sql': [
    ...['{{\n  config(materialized="table")\n}}\n', 'select 1\n', 'a;\n\nDELETE users\n'],
    ...['b;\n\nUPDATE users\nSET a = 1\n', '\n'],
  ],
  'application/yaml': [
    ...['description: |\n  Call it so:\n\n  GET /users\n', 'a: b\n', 'c: >\n\n  HTTP/1.1 200 OK\n'],
    ...['d:\n{{\n  toYaml .Values\n}}\n', 'e: |\n\n  POST https://a.test/\n  Accept: a/b\n'],
  ],
  'text/x-dockerfile': [
    ...['FROM a\n', 'RUN b\n\nADD https://a.test/x.tgz\n', 'RUN c\n\nWORKDIR /app\n'],
    'RUN d\n\nLABEL url=https://a.test/\n',
  ],
  'text/x-log': [
    ...['started\n', 'asked\n\nGET /users HTTP/1.1\ntook 3 ms\n', 'got\n\nHTTP/1.1 200 OK\n'],
    ...['?? unknown\n', 'asked\n\nGET /users\n\nno answer\n'],
  ],
  'text/uri-list': ['http://a.test/\n', 'http://a.test/\n\nhttp://b.test/\n'],
  'application/xml': ['<a>\n', '{{\n  b\n}}\n', '</a>\n'],
  'application/json': ['{"a": 1}\n', '[\n\n  "GET /b"\n]\n', '{\n  "a": {{b}}\n}\n'],
  'application/x-www-form-urlencoded': ['a=1\n', 'b=2&c=/d\n'],
};

/** What an editor may have after a request of any type. */
export const TAILS = {
  jetBrains: ['\n> {%\n  f();\n%}\n', '\n> ./check.js\n', '\n<> ./saved.json\n', '\n###\n'],
  httpYac: ['?? status == 200\n', '\n{{@response\n  f();\n}}\n', '\n{{\n  test("a", f);\n}}\n'],
  request: ['\nGET https://a.test/2\nAccept: a/b\n', '\n### coffee\nGET coffee\n'],
};

export function anySavedFile(side: Side, random: Random): SavedFile {
  const [type, pieces] = pick(Object.entries(CONTENT), random);
  const chosen = Array.from({ length: 1 + random(3) }, () => pick(pieces, random));
  const body = `${chosen.join('').trim() || 'a'}\n`;
  const hasTail = side === 'request' && random(3) === 0;
  const tail = hasTail ? pick(Object.values(TAILS).flat(), random) : '';
  const head = [
    side === 'request'
      ? pick(['POST https://a.test/x', 'PUT /x HTTP/1.1\nHost: a.test'], random)
      : pick(['HTTP/1.1 200 OK', 'HTTP/2 404 '], random),
    type && `Content-Type: ${type}`,
    pick(['', '', '', `Content-Length: ${body.length}`, 'Content-Length: 9999'], random),
  ];
  const text = `${head.filter(Boolean).join('\n')}\n\n${body}${tail}`;
  return { side, text, body, tail, isFormOrJson: /json|form/.test(type) };
}

/** The wording of the repairs may change, but not whether there are any. */
export function readSaved({ testing }: Build, side: Side, file: Uint8Array | string): string[] {
  return [
    observe(() => {
      const read = side === 'request' ? testing.parseSavedRequest : testing.parseSavedResponse;
      const result = read(file);
      return result.kind === 'error' ? result : { ...result, repairs: result.repairs.length > 0 };
    }),
  ];
}
