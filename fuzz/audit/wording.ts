// The audit's words. Of all that a server sends they show only statuses, since it may echo a secret.
import { quoteWhole } from '../../src/syntax/quote.js';
import type { Case } from './cases.ts';
import { owedAfter, type Reply, type Seen } from './judge.ts';
import type { Finding } from './run.ts';

/** Gives a text its colour, or leaves it as it is. */
export type Paint = (colour: 'red' | 'green' | 'bold', text: string) => string;

const LEVELS: Record<Case['level'], string> = {
  must: 'The RFCs say MUST',
  should: 'The RFCs say SHOULD',
  grammar: "The chunks' grammar forbids these, though the RFC does not say what a server is to do",
  may: 'No MUST or SHOULD covers these',
};
const READS_ON = `The server read on where it had to close, or lost its place between two requests. These matter most:
behind a proxy that ends the request elsewhere, one client's bytes can become another's request.`;
/** Of a request that is longer, the middle is left out. */
const SHOWN_BYTES = 600;

export function describeReply(reply: Reply, waitMs: number): string {
  if (reply.kind === 'answer') {
    const body = reply.isEndless ? ` with a body that had not ended after ${waitMs} ms` : '';
    return `answered ${reply.status}${body}`;
  }
  return {
    close: 'closed without an answer',
    silence: `gave no answer within ${waitMs} ms`,
    interim: `sent nothing but 1xx for ${waitMs} ms`,
    junk: 'sent bytes that are no response',
  }[reply.kind];
}

export function describeSeen(it: Case, { first, later }: Seen, waitMs: number): string {
  const steps = later.map((reply, index) => {
    if (reply.kind === 'close') return 'closed';
    if (reply.kind === 'silence') return `stayed open and silent for ${waitMs} ms`;
    const did = describeReply(reply, waitMs);
    if (reply.kind !== 'answer') return did;
    return index < owedAfter(it)
      ? `${did} when the plain request followed`
      : `${did} once too often`;
  });
  return [describeReply(first, waitMs), ...steps].join(', then ');
}

/** What to change if the plain request gets this reply. */
export function adviceOn(reply: Reply): string {
  if (reply.kind === 'silence' || reply.kind === 'interim') return 'if it is slow, wait longer';
  if (reply.kind !== 'answer') return 'check that it speaks plain HTTP/1.1 on this port';
  const { status, isEndless } = reply;
  if (status < 400 && isEndless)
    return 'give the answer a Content-Length, or choose a route whose answer ends';
  if (status === 401 || status === 403) return 'give valid credentials as a header';
  if (status === 404 || status === 405)
    return 'give the URL and method of a real route, and a Host header if it needs one';
  return 'give headers and a body that the route accepts, so that it answers below 400';
}

function describeDue({ due, plain }: Finding): string {
  const refusal = 'a refusal (a close, or a status from 400 other than 404)';
  const staysInPlace = `then a close, or ${plain} to the next request`;
  return {
    read: `${plain}, as for the plain request; ${staysInPlace}`,
    refuse: `${refusal}; ${staysInPlace}`,
    'refuse and close': `${refusal}, and no answer after it`,
    close: 'any answer, and none to a further request',
    anything: `any answer; ${staysInPlace}`,
  }[due];
}

function show(sent: string): string {
  const literal = (text: string): string => quoteWhole(text).replaceAll('\\x22', '\\"');
  if (sent.length <= SHOWN_BYTES) return literal(sent);
  const headEnd = sent.indexOf('\r\n\r\n');
  const [start, end] = [sent.slice(0, headEnd + SHOWN_BYTES / 6), sent.slice(-SHOWN_BYTES / 6)];
  const left = sent.length - start.length - end.length;
  return left > 0 ? `${literal(start)} (${left} more bytes) ${literal(end)}` : literal(sent);
}

function describeFailure(finding: Finding, paint: Paint): string {
  const { name, level, rule, sent, saw } = finding.result;
  const lines = [`sent  ${show(sent)}`, `due   ${describeDue(finding)}`, `saw   ${saw}`];
  return [`${paint('red', name)} (${level}, ${rule})`, ...lines].join('\n  ');
}

/** A route that answers before it reads gives its status to any body. */
export function warningOn(findings: readonly Finding[]): string | null {
  const chunks = findings.filter(({ result }) => result.level === 'grammar');
  if (chunks.length < 2 || chunks.some(({ isRefused }) => isRefused)) return null;
  return 'The server refused no faulty chunk. Its route may not read the body; if so, choose one that does.';
}

export function describeAudit(findings: readonly Finding[], paint: Paint): string {
  const having = (verdict: string): Finding[] =>
    findings.filter((it) => it.result.verdict === verdict);
  const [passed, failed, known] = ['pass', 'fail', 'known'].map(having);
  const group = (title: string, members: Finding[]): string[] =>
    members.length > 0
      ? [paint('bold', title), ...members.map((it) => describeFailure(it, paint))]
      : [];
  const byLevel = Object.entries(LEVELS).flatMap(([level, title]) =>
    group(
      `${title}:`,
      failed.filter((it) => !it.readsOn && it.result.level === level),
    ),
  );
  // All that follows the counts can be pasted into the file of known faults.
  const list = (title: string, members: Finding[], mark = ''): string[] =>
    members.length > 0
      ? [[`# ${title}`, ...members.map((it) => mark + it.result.name)].join('\n')]
      : [];
  const mended = passed.filter((it) => it.isListedAsKnown);
  const counts = `${passed.length} passed, ${failed.length} failed, ${known.length} known`;
  return [
    ...group(
      READS_ON,
      failed.filter((it) => it.readsOn),
    ),
    ...byLevel,
    warningOn(findings) ?? [],
    paint(failed.length > 0 ? 'red' : 'green', counts),
    ...list('To accept these failures, add them to the file for --known:', failed),
    ...list('These are listed as known, but now pass:', mended, '#   '),
  ]
    .flat()
    .join('\n\n');
}

export function describeCases(cases: readonly Case[]): string {
  const width = Math.max(...cases.map(({ name }) => name.length));
  const row = ({ name, level, due, rule }: Case): string =>
    [name.padEnd(width), level.padEnd(7), due.padEnd(16), rule].join('  ');
  return cases.map(row).join('\n');
}

export const HELP = `Usage: h1codec-audit URL [options]

Sends named HTTP/1.1 cases, sound and faulty, to a server of yours on a loopback address.
The URL is that of a route which reads its body, and which takes the same request many times.

  -X METHOD      the route's method; default: POST
  -H 'Name: v'   a header; may be repeated
  -d TEXT        the body, or with @FILE that file's bytes; default: a small one of its Content-Type
  --known FILE   the cases that are known to fail, a name on each line; # begins a comment
  --only NAME    run only this case; may be repeated
  --wait MS      how long to wait for an answer; default: 2000
  --json         print the report as JSON
  --list         print each case's name, level, what is due and rule
  --help         print this

The exit status is 0 if no case fails, 1 if one does, and 2 if the audit could not be run.`;
