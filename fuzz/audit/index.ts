import type { HeadersInput } from 'h1codec';
import { readPlan } from './options.ts';
import { runAudit, toReport } from './run.ts';

/** Where an audit is aimed, and which of its failures are known. */
export interface AuditOptions {
  /** A route that reads its body, on a loopback address, over plain HTTP. */
  url: string | URL;
  /** Default: POST. */
  method?: string;
  /** A Host here takes the place of the URL's. */
  headers?: HeadersInput;
  /** Default: the least that suits the Content-Type, and never empty. */
  body?: string | Uint8Array;
  /** The names of cases that are known to fail. */
  known?: readonly string[];
  /** The names of the cases to run. Default: all. */
  only?: readonly string[];
  /** How long to wait for an answer. Default: 2000. */
  waitMs?: number;
}

/** What an audit found. */
export interface AuditReport {
  /** No case has the verdict `fail`. */
  readonly ok: boolean;
  readonly results: readonly CaseResult[];
}

/** What came of one case. */
export interface CaseResult {
  /** Such as `length-with-plus`. It never changes. */
  readonly name: string;
  /** Such as `RFC 9112 §6.3`. */
  readonly rule: string;
  /** `grammar`: the chunks' grammar forbids it, and no sentence says what a server is to do. */
  readonly level: 'must' | 'should' | 'grammar' | 'may';
  readonly verdict: 'pass' | 'fail' | 'known';
  /** The server read on where it had to close, or lost its place between requests. */
  readonly readsOn: boolean;
  /** What the server did, in words. */
  readonly saw: string;
  /** What was sent, one character for each byte, with the values of the caller's headers and query masked. The body is shown. */
  readonly sent: string;
}

/**
 * Sends a fixed list of named cases to a server of yours, and reports on them all. It rejects if an
 * option is wrong, if the server dies, or if the plain request does not always get one status below 400.
 *
 * @example
 * const { ok, results } = await auditServer({ url: 'http://127.0.0.1:8080/users' });
 */
export async function auditServer(options: AuditOptions): Promise<AuditReport> {
  return toReport(await runAudit(readPlan(options)));
}
