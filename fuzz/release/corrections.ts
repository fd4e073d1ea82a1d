// Where a release was wrong. Each right result has a test of its own.
import type { EncodeOptions } from 'h1codec';
import type { Input } from '../checks/round-trip.ts';
import type { Scenario } from '../checks/scenario.ts';
import { toText } from '../checks/text.ts';
import type { Correction } from './compare.ts';
import { type SavedFile, TAILS } from './saved.ts';
import { type Answer, EVENTS } from './web.ts';

const textOf = ({ wire }: Pick<Scenario, 'wire'>): string => toText(wire);

export const IN_DECODING: Correction<Scenario>[] = [
  {
    why: 'It took an EOF for a clean close, though an answer was still owed.',
    in: ['d4837c0'],
    applies: ({ side, eof }, got, released) =>
      side === 'response' &&
      eof &&
      (got === released.replace(/then done (with \d+)$/, 'then idle $1') ||
        (released.startsWith('null, then done') && got.includes("'truncated'"))),
  },
  {
    why: 'It refused a transfer coding on HTTP/1.0 even under legacyTransferEncoding.',
    in: ['d4837c0'],
    applies: (given, _, released) =>
      given.side === 'response' &&
      given.options.allow?.legacyTransferEncoding === true &&
      released.includes("'invalid-transfer-encoding'") &&
      textOf(given).includes('HTTP/1.0'),
  },
];

const valuesOf = ({ headers }: Input, name: string): string[] =>
  headers.flatMap(([given, value]) => (given.toLowerCase() === name ? value : []));

export const IN_WRITING: Correction<{ input: Input; options: EncodeOptions }>[] = [
  {
    why: 'It sent a 1xx to an HTTP/1.0 client, which takes that for the answer (RFC 9110 §15.2).',
    in: ['d4837c0'],
    applies: ({ input, options }, got) =>
      Number('status' in input && input.status) < 200 &&
      options.request?.version === '1.0' &&
      got === "Uint8Array(0'')",
  },
  {
    why: 'It said keep-alive on a connection that ends.',
    in: ['d4837c0'],
    applies: ({ input }, got, released) =>
      'status' in input &&
      /\nconnection:.*keep-alive/i.test(released) &&
      /\nconnection:.*close/i.test(got),
  },
  {
    why: 'It kept the empty members of Transfer-Encoding, which not every reader passes over.',
    in: ['d4837c0'],
    applies: ({ input }, got) =>
      'status' in input &&
      valuesOf(input, 'transfer-encoding').some((value) => /(^|,)[ \t]*(,|$)/.test(value)) &&
      !got.includes('invalid-transfer-encoding'),
  },
  {
    why: 'It gave a framing field to a streamed head that had been parsed without one.',
    in: ['d4837c0'],
    applies: ({ input, options }) =>
      'framing' in input &&
      input.framing === 'none' &&
      valuesOf(input, 'content-length').length === 0 &&
      ('target' in input
        ? !/^(POST|PUT|PATCH)$/.test(`${input.method}`)
        : options.request?.method === 'HEAD'),
  },
  {
    why: 'It wrote pairs that had been spread into a record as fields named 0, 1 and so on.',
    in: ['d4837c0', 'c35cd95'],
    applies: ({ input }, got) => got === 'throws TypeError()' && valuesOf(input, '0').length === 2,
  },
];

const deadlineIn = (result: string): number => Number(/deadline: (\w+)/.exec(result)?.[1]);
const stateIn = (result: string): string => result.slice(result.lastIndexOf(', then '));

export const IN_CONNECTIONS: Correction<Scenario>[] = [
  {
    why: 'Its timeOut blamed the client while the wait was for the caller.',
    in: ['c35cd95'],
    applies: (_, got, released) =>
      got.startsWith('timeOut') &&
      /state: \d+'(closed|broken)'/.test(released) &&
      !/state: \d+'(closed|broken)'/.test(got),
  },
  {
    why: 'Its client went on sending requests that could get no answer (RFC 9112 §9.6).',
    in: ['c35cd95'],
    applies: ({ side }, got, released) =>
      side === 'response' &&
      got.startsWith('takeOutput') &&
      got.length < released.length &&
      stateIn(got) === stateIn(released) &&
      !got.includes('unanswered: 0'),
  },
  {
    why: 'Its client closed in silence at bytes that no request had asked for.',
    in: ['c35cd95'],
    applies: (_, got, released) =>
      got.includes("'unasked-response'") && /'closed'.* error: null/.test(stateIn(released)),
  },
  {
    why: 'It broke off a refusal that closes, when the body that it had declined then failed.',
    in: ['c35cd95'],
    applies: (_, got, released) =>
      /'answering'.* error: ParseError/.test(stateIn(got)) &&
      stateIn(released).includes("'broken'"),
  },
  {
    why: "It counted the server's own time against the client, and so set its deadline too early.",
    in: ['2d1adfb'],
    applies: (_, got, released) =>
      deadlineIn(got) > deadlineIn(released) &&
      deadlineIn(got) < Infinity &&
      got.replace(/deadline: \w+/, '') === released.replace(/deadline: \w+/, ''),
  },
];

export const IN_FIELDS: Correction<string>[] = [
  {
    why: 'It gave null for the loose dates and media types, and the Latin-1 credentials, that real peers send.',
    in: ['d4837c0'],
    applies: (_, __, released) => /^parse(HttpDate|MediaType|BasicAuth): null$/.test(released),
  },
  {
    why: 'It gave null for repeats that agree, credentials without padding, and a date with a length.',
    in: ['c35cd95', '2d1adfb', '15fde95', '9a93662', '3052bfe'],
    applies: (text, _, released) =>
      (released === 'parseMediaType: null' && /,|;.*;/s.test(text)) ||
      (released === 'parseBasicAuth: null' && !text.endsWith('=')) ||
      (released === 'parseHttpDate: null' && /length=/i.test(text)),
  },
  {
    why: 'It took a charset in Accept to rule out a type that was offered without one.',
    in: ['d4837c0'],
    applies: (text, got) => got.startsWith('negotiateMediaType') && /charset/i.test(text),
  },
];

/** The result is the one that the file was made to have. */
function isRight({ body, tail }: SavedFile, got: string): boolean {
  return TAILS.request.includes(tail)
    ? got.includes("'several-messages'")
    : got.includes(`body: Uint8Array(${body.length}'${body}')`);
}

export const IN_SAVED_BODIES: Correction<SavedFile>[] = [
  {
    why: "It took a JetBrains script or reference for the body's end, and ### for a second message.",
    in: ['c35cd95'],
    applies: (file, got) => TAILS.jetBrains.includes(file.tail) && isRight(file, got),
  },
  {
    why: "It took httpYac's scripts for content.",
    in: ['c35cd95', '2d1adfb'],
    applies: (file, got) => TAILS.httpYac.includes(file.tail) && isRight(file, got),
  },
  {
    why: 'It took a further request for content.',
    in: ['c35cd95', '2d1adfb', '15fde95'],
    applies: (file, got) => TAILS.request.includes(file.tail) && isRight(file, got),
  },
  {
    why: "It cut or refused a body whose lines only resemble httpYac's.",
    in: ['15fde95'],
    applies: (file, got) => !file.isFormOrJson && isRight(file, got),
  },
];

type AnyFile = Pick<Scenario, 'side' | 'wire'>;

/** A file has such a line, in any of the encodings that the readers take. */
const has = (file: AnyFile, line: RegExp): boolean =>
  line.test(textOf(file).replace(/^(\xef\xbb\xbf|\xff\xfe|\xfe\xff)|\0/g, ''));
const isError = (result: string): boolean => result.startsWith("Object(kind: 5'error'");
const bodySizeIn = (result: string): number => Number(/body: Uint8Array\((\d+)/.exec(result)?.[1]);

export const IN_SAVED: Correction<AnyFile>[] = [
  {
    why: "It knew no editor's syntax: comments, query lines, variables, scripts, files and ###.",
    in: ['c35cd95'],
    applies: (file) =>
      has(file, /[\r\n][ \t]*(#|\/\/)/) ||
      (file.side === 'request' && has(file, /^([ \t]+[?&]|[ \t]*[<>]|@[\w.-]+[ \t]*=)/m)),
  },
  {
    why: "It took a redirect or a proxy's answer, which curl saves first, for the response.",
    in: ['c35cd95'],
    applies: (file) =>
      file.side === 'response' && has(file, /^\S+[ \t]+(200|3\d\d)[\s\S]*^HTTP\//m),
  },
  {
    why: 'It kept the label of a decoded body that the close ends.',
    in: ['c35cd95'],
    applies: (_, got, released) =>
      got.includes("'close'") &&
      !/'content-encoding'/i.test(got) &&
      /'content-encoding'/i.test(released),
  },
  {
    why: 'It refused an indented request line.',
    in: ['c35cd95', '2d1adfb'],
    applies: (file, _, released) =>
      file.side === 'request' &&
      has(file, /^(\s*(#|\/\/).*[\r\n])*\s*[ \t]\S/) &&
      released.includes("'invalid-method'"),
  },
  {
    why: 'It left the LF around the parts of a typed form, which no form parser reads.',
    in: ['c35cd95', '2d1adfb'],
    applies: (file, got) => has(file, /^content-type[ \t]*:\s*multipart\//im) && !isError(got),
  },
  {
    why: "It took httpYac's scripts for headers or content.",
    in: ['c35cd95', '2d1adfb'],
    applies: (file) => file.side === 'request' && has(file, /^[ \t]*(\?\? |\{\{(\+|@|[ \t]*$))/m),
  },
  {
    why: 'It took a further request for content.',
    in: ['c35cd95', '2d1adfb', '15fde95'],
    applies: (file, got) =>
      file.side === 'request' &&
      got.includes("'several-messages'") &&
      has(file, /(^[ \t]*|^#.*|^\/\/.*)[\r\n]+[ \t]*(\S+ +\S|https?:)/m),
  },
  {
    why: "It cut or refused a body whose lines only resemble httpYac's.",
    in: ['15fde95'],
    applies: (file, got, released) =>
      file.side === 'request' &&
      !has(file, /^content-type[ \t]*:[^;]*(json\b|form-)/im) &&
      (isError(released)
        ? /'(several-messages|body-not-allowed)'/.test(released)
        : bodySizeIn(got) > bodySizeIn(released) || got.includes("'body-not-allowed'")),
  },
  {
    why: "It took an editor's lines for content after JSON that had no type.",
    in: ['9a93662'],
    applies: (file, got, released) =>
      file.side === 'request' &&
      !has(file, /^content-type[ \t]*:[ \t]*\S/im) &&
      has(file, /^[ \t]*[[{][\s\S]*[\]}].*[\r\n]/m) &&
      (isError(got) || bodySizeIn(got) < bodySizeIn(released) || isError(released)),
  },
  {
    why: 'It refused headers that were indented otherwise than their request line.',
    in: ['d4837c0', 'c35cd95', '2d1adfb', '15fde95', '9a93662'],
    applies: (file, _, released) =>
      file.side === 'request' &&
      has(file, /[\r\n][ \t]+(\S+[ \t]*:|#|\/\/)/) &&
      /'(invalid-header-name|obs-fold)'/.test(released),
  },
];

export const IN_FETCH: Correction<Scenario>[] = [];

const isEventStream = ({ headers }: Answer): boolean => 'Content-Type' in headers;
/** Such an answer may be a copy of one that `fetch` has decoded. */
const isLabelInDoubt = ({ headers }: Answer): boolean =>
  'Content-Encoding' in headers && ('Date' in headers || 'Connection' in headers);
const isPlainAndUnlabelled = (got: string): boolean =>
  got.includes(`'${EVENTS}'`) && !got.includes('content-encoding');
const withoutFraming = (result: string): string =>
  result.replace(/,?\d+'(Content-Length|Transfer-Encoding)',\d+'\w+'|framing.*keepAlive/g, '');

export const IN_FETCH_ANSWERS: Correction<Answer>[] = [
  {
    why: "It held an event stream's head back, though the client may be waiting for that.",
    in: ['d4837c0', 'c35cd95', '2d1adfb', '15fde95'],
    applies: (answer, got) => isEventStream(answer) && got === 'the head leaves',
  },
  {
    why: "It had to wait for an event stream's bytes, or to guess, in order to keep a label in doubt.",
    in: ['d4837c0', 'c35cd95', '2d1adfb', '15fde95'],
    applies: (answer, got) =>
      isEventStream(answer) && isLabelInDoubt(answer) && isPlainAndUnlabelled(got),
  },
  {
    why: 'It kept a coding label on a body that fetch had decoded. Only the bytes can show that.',
    in: ['d4837c0', 'c35cd95'],
    applies: (answer, got) =>
      isLabelInDoubt(answer) &&
      (isPlainAndUnlabelled(got) || (got === 'the head waits' && !isEventStream(answer))),
  },
  {
    why: 'It chunked a body that was in memory, and so gave no length.',
    in: ['d4837c0'],
    applies: (_, got, released) => withoutFraming(got) === withoutFraming(released),
  },
  {
    why: 'It read an event stream ahead to measure it, which takes events from their source.',
    in: ['c35cd95'],
    applies: (answer, got, released) =>
      isEventStream(answer) && withoutFraming(got) === withoutFraming(released),
  },
];
