// Where fuzzing starts. Text here has one code unit per byte.
import { SETTINGS_SIZE } from './checks/scenario.ts';
import { toBytes } from './checks/text.ts';
import { CLIENT_REQUESTS } from './client-requests.ts';

const CHUNKS = '3;a=b;c="d\\"e"\r\nabc\r\nA\r\n0123456789\r\n0\r\nDigest: x\r\n\r\n';

const REQUESTS: readonly string[] = [
  'GET /a?b=c HTTP/1.1\r\nHost: a.test\r\nAccept: */*\r\n\r\nGET /d HTTP/1.0\r\nConnection: keep-alive\r\n\r\n',
  'POST /a HTTP/1.1\r\nHost: a.test:80\r\nExpect: 100-continue\r\nContent-Length: 2\r\n\r\nhi',
  `PUT http://[::1]:81/a HTTP/1.1\r\nhost: [::1]\r\nTransfer-Encoding: chunked\r\n\r\n${CHUNKS}`,
  'OPTIONS * HTTP/1.1\r\nHost:\r\nConnection: Upgrade, close\r\nUpgrade: h2c\r\n\r\nrest',
  'CONNECT a.test:443 HTTP/1.1\r\nHost: a.test:443\r\n\r\n\x16\x03',
  `GET /\xc3\xa9 HTTP/1.1\r\nHost: a\r\nX-Note:\tcaf\xe9 \r\nCookie: ${'a=bcdefg; '.repeat(9)}z\r\n\r\n`,
];

const RESPONSES: readonly string[] = [
  'HTTP/1.1 100 Continue\r\n\r\nHTTP/1.1 200 OK\r\nContent-Length: 2\r\nDate: today\r\n\r\nhi',
  `HTTP/1.1 200 OK\r\nTransfer-Encoding: gzip, chunked\r\n\r\n${CHUNKS}`,
  'HTTP/1.0 404\nX-Folded : a\r\n b\r\nContent-Length: 1, 1\nConnection: keep-alive\n\nx',
  'HTTP/1.1 304 Not Modified\r\nContent-Length: 9\r\n\r\nHTTP/1.1 200 \r\n\r\nto the close',
  'HTTP/1.1 101 Switching Protocols\r\nConnection: upgrade\r\nUpgrade: websocket\r\n\r\n\x81\0',
];

/** These need switches. */
const HABITS: readonly string[] = [
  'M-SEARCH * HTTP/1.1\r\nHost: 239.255.255.250:1900\r\n\r\nCONNECT /rpc?a HTTP/1.0\r\n\r\n',
  'ICY 200 OK\r\nicy-name: a\r\n\r\nsound',
  'HTTP/1.1  200 \tO\x01K\0\r\nContent-Length: 1\r\nTransfer-Encoding: chunked,\r\n\r\n0\r\n\r\n',
  'HTTP/1.0 200 OK\r\nTransfer-Encoding: identity, gzip, chunked\r\nConnection: keep-alive\r\n\r\n0\r\n\r\n',
];

/** As people and tools save messages. */
const SAVED: readonly string[] = [
  '### a\nPOST http://a/\n  ?b=1\n  &c HTTP/1.1\n#D: e\n\n{}\n\n> {%\n f\n%}\n<> g.json\n> ./h.js\n\n###\n',
  '  PUT http://a/\n  B: c\n\n{}\n\n?? status == 200\n{{@response\n d\n}}\n\nGET /e\n',
  'PUT http://a/\nContent-Type: multipart/a; boundary=b\n\n--b\nC: d\n\ne\r\n\n--b\n\n--b--\n',
  '@a = b\n< {% c %}\nPUT {{a}}/d\nHost: {{e}}\n\n< ./f.json',
  'HTTP/1.1 302 \r\nLocation: /\r\n\r\nHTTP/1.1 200 OK\r\nContent-Encoding: gzip\r\nTrailer: a, b\r\n\r\ntext',
  '\xef\xbb\xbf# a\n\nPOST https://a.test/b \nContent-Length: -1\n\n{}\n\n###\nGET /c',
  'PUT /a HTTP/2\r:authority: a\rTransfer-Encoding: chunked\r\r2 \rhi \r0\rA: b',
  'HTTP/1.1 100 Continue\r\n\r\nHTTP/2 200 \r\ncontent-encoding: gzip\r\n\r\ntext\n',
  'HTTP/1.1 200 Connection established\r\r\n\r\r\nHTTP/1.0  200\r\r\nTransfer-Encoding: chunked\r\r\n\r\r\n1\nx\n0',
  'HTTP/1.1 200 OK \r\nTransfer-Encoding: identity, chunked \r\nContent-Length: 3 \r\n\r\n42\n',
  `\xff\xfe${'GET http://a/\r\n'.replace(/./gs, '$&\0')}\x3d\xd8`,
];

const FIELD_VALUES: readonly string[] = [
  'text/html; charset="utf-8"; a="b\\"c"',
  'text/*;q=0.3, text/plain;format=flowed, */*;q=0.5',
  'gzip;q=1.0, identity; q=0.5, *;q=0, trailers',
  'id=7; theme="dark"; caf\xc3\xa9=1',
  'Basic YWRhOnMzY3JldA==',
  'Sun, 06 Nov 1994 08:49:37 GMT',
  'Sunday, 06-Nov-94 08:49:37 GMT',
  'Sun Nov  6 08:49:37 1994',
  'Wed Mar 03 2021 10:00:00 GMT+0100 (CET)',
  '2021-03-03T10:00:00.5-01:00',
];

const withDefaults = (texts: readonly string[]): Uint8Array[] =>
  texts.map((text) => toBytes('\0'.repeat(SETTINGS_SIZE) + text));

const ALL_SWITCHES_ON = '\xff\x03\x30\0';
const habits: Uint8Array[] = HABITS.map((text) => toBytes(ALL_SWITCHES_ON + text));

/** The targets, by the name of their file in targets/, each with its first inputs. */
export const CORPUS: Record<string, Uint8Array[]> = {
  requests: [...withDefaults(REQUESTS), ...habits],
  responses: [...withDefaults(RESPONSES), ...habits],
  'short-cut': withDefaults(Object.values(CLIENT_REQUESTS).flat()),
  'round-trip': [...withDefaults([...REQUESTS, ...RESPONSES]), ...habits],
  differential: withDefaults([...REQUESTS, ...RESPONSES]),
  release: [...withDefaults([...REQUESTS, ...RESPONSES, ...SAVED, ...FIELD_VALUES]), ...habits],
  connections: [...withDefaults(REQUESTS), ...habits],
  saved: [...withDefaults([...SAVED, ...REQUESTS, ...RESPONSES]), ...habits],
  fields: FIELD_VALUES.map(toBytes),
};

/** Words that a mutation would rarely find by chance. */
export const DICTIONARY: readonly Uint8Array[] = [
  ...[
    '\r\n',
    '\r\n\r\n',
    '\r\n ',
    '\n',
    '\r',
    '\t',
    ' ',
    ': ',
    ', ',
    ';',
    '=',
    '"',
    '\\',
    '\0',
    '\x7f',
    '\xff',
  ],
  ...['\n###\n', '\n> {%', '%}\n', '\n< ./a', '{{a}}', '\n  &a', '\n// a'],
  ...['GET ', 'HEAD ', 'POST ', 'CONNECT ', 'OPTIONS * ', 'PRI * HTTP/2.0', 'HTTP/1.0', 'HTTP/1.1'],
  ...[
    ' 100 ',
    ' 101 ',
    ' 200 ',
    ' 204 ',
    ' 304 ',
    'http://',
    '@',
    '#',
    '?',
    '%41',
    '[::1.2.3.4]',
    '[v1.a]',
  ],
  ...['Host: a\r\n', 'Content-Length: 0\r\n', 'Content-Length: 5\r\n', 'Connection: close\r\n'],
  ...['Transfer-Encoding: chunked\r\n', 'Transfer-Encoding: identity\r\n', 'Upgrade: a\r\n'],
  ...[
    'Expect: 100-continue\r\n',
    'Upgrade-Insecure-Requests: 1\r\n',
    'Proxy-Connection: close\r\n',
  ],
  ...[
    '\n?? a\n',
    '\n{{\n',
    '\n}}\n',
    '\n\nGET /2\n',
    'Content-Type: multipart/a; boundary=b\n',
    '\n--b\n',
    '\n--b--',
    'ICY ',
    'RTSP/1.0',
    'Connection: keep-alive\r\n',
    'chunked',
    'gzip',
    'identity',
    'close',
    'keep-alive',
    'upgrade',
    '0\r\n\r\n',
    '1\r\nx\r\n',
    ';a="b"',
  ],
  ...[
    '9007199254740991',
    '9007199254740992',
    '4294967296',
    '1fffffffffffff',
    'ffffffff',
    '\xef\xbb\xbf',
  ],
].map(toBytes);
