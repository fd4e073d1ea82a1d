// Where h1codec and llhttp part on purpose. docs/llhttp-differences.md gives each one's reason.
import { ParseError, type ParseErrorCode } from 'h1codec';
import { LLHTTP_METHODS, type Reading, type Refusal } from './llhttp.ts';
import { type Message, parseFirst } from './outcome.ts';
import { everySwitch, type Side } from './scenario.ts';

export interface Disagreement {
  readonly side: Side;
  readonly method: string;
  readonly wire: Uint8Array;
  /** The wire as a byte string. */
  readonly text: string;
  readonly ours: Message | ParseError;
  readonly theirs: Reading | Refusal;
}

type Rule = (disagreement: Disagreement) => boolean;

/** We refuse with one of these codes. The text up to the fault, if a pattern is given, matches it. */
const weRefuse =
  (codes: ParseErrorCode[], pattern: RegExp = /^/): Rule =>
  ({ ours, text }) =>
    ours instanceof ParseError &&
    codes.includes(ours.code) &&
    pattern.test(text.slice(0, ours.offset + 1));

/** llhttp refuses for this reason, and the text up to its fault matches the pattern. */
const llhttpRefuses =
  (reason: RegExp, pattern: RegExp): Rule =>
  ({ theirs, text }) =>
    'code' in theirs &&
    (theirs.code === 'hidden' || reason.test(theirs.reason)) &&
    pattern.test(text.slice(0, theirs.offset + 1));

const anyOf =
  (...rules: Rule[]): Rule =>
  (disagreement) =>
    rules.some((rule) => rule(disagreement));

const headOf = ({ text }: Disagreement): string =>
  text.replace(/^[\r\n]+/, '').split('\r\n\r\n')[0];

function needsResponseSwitch({ side, wire, method, ours }: Disagreement): boolean {
  if (side !== 'response' || ours instanceof ParseError) return false;
  const allow = everySwitch(false);
  return parseFirst(side, wire, method, { allow, eof: true }).kind === 'error';
}

/** Here llhttp departs from the RFCs' framing, so even two that both accept may differ. */
export const MISREADINGS: Record<string, Rule> = {
  'tab-after-framing-value': (disagreement) =>
    /\n(?:content-length|transfer-encoding):[^\r\n]*[^\s,] *\t[ \t]*(?:\r|,|$)/i.test(
      headOf(disagreement),
    ),
  'comma-after-codings': (disagreement) =>
    disagreement.side === 'response' &&
    /\ntransfer-encoding:[^\r\n]*,[ \t]*(?:\r|$)/i.test(headOf(disagreement)),
  'unassigned-1xx': (disagreement) =>
    /^HTTP\/1\.\d 1(?!0[0-3]).*\n(?:content-length|transfer-encoding):/is.test(
      headOf(disagreement),
    ),
};

/** One accepts, and the other refuses. */
export const DIFFERENCES: Record<string, Rule> = {
  'host-rules': weRefuse(['missing-host', 'repeated-host', 'invalid-host']),
  'target-form': weRefuse(['invalid-target'], /^[\r\n]*\S+ (?:[!-~]+ HTTP\/1\.\d\r\n|[ \r\n])$/),
  'other-protocols': anyOf(
    weRefuse(['unsupported-version', 'http2-preface']),
    weRefuse(['invalid-version'], /^[\r\n]*(?:\S+ [!-~]+(?:[\r\n]| [ RI])|[RI])$/),
  ),
  'leading-line-ends': weRefuse(['bare-cr', 'bare-lf'], /^[\r\n]+[^\r\n]?$/),
  'status-line-bytes': anyOf(
    weRefuse(['bare-cr'], /^[\r\n]*HTTP[^\n]*$/),
    weRefuse(['invalid-reason']),
    weRefuse(['invalid-status'], / 0$/),
  ),
  'transfer-codings': weRefuse(['invalid-transfer-encoding', 'unsupported-transfer-encoding']),
  'connect-body': weRefuse(['body-not-allowed']),
  'chunk-extension-grammar': weRefuse(['invalid-chunk-extension']),
  'framing-trailers': weRefuse(['forbidden-trailer']),
  limits: weRefuse([
    'body-too-large',
    'target-too-long',
    'too-many-headers',
    'chunk-line-too-long',
    'trailers-too-large',
  ]),

  'any-method': ({ ours, theirs }) =>
    'method' in ours &&
    'code' in theirs &&
    (ours.method === 'PRI' || !LLHTTP_METHODS.includes(ours.method)),
  'target-bytes': ({ ours, theirs }) =>
    'target' in ours &&
    'code' in theirs &&
    theirs.code === 'HPE_INVALID_URL' &&
    /[\x80-\xff]|^[a-z]+[\d+.-]|^[^/]*\/\/[^/?]*#/i.test(ours.target),
  'minor-versions': llhttpRefuses(/^Invalid HTTP version/, /HTTP\/1\.[2-9].?$/s),
  'chunk-extension-blanks': llhttpRefuses(/chunk (size|extensions)/, /[ \t].?$/s),
  'tunnel-framing': ({ ours, theirs, method }) =>
    method === 'CONNECT' &&
    'upgrade' in ours &&
    ours.upgrade &&
    'code' in theirs &&
    /CONTENT_LENGTH|TRANSFER_ENCODING/.test(theirs.code),
  'response-habits': needsResponseSwitch,
  ...MISREADINGS,
};

export function findClass(
  rules: Record<string, Rule>,
  disagreement: Disagreement,
): string | undefined {
  return Object.keys(rules).find((name) => rules[name](disagreement));
}
