// Sends the cases one by one, and makes sure between them that the server is still the same.
import { type Case, casesFor, write } from './cases.ts';
import type { AuditReport, CaseResult } from './index.ts';
import { type Judgement, judge, owedAfter, type Reply, type Seen } from './judge.ts';
import type { Plan } from './options.ts';
import { Line } from './socket.ts';
import { adviceOn, describeReply, describeSeen } from './wording.ts';

/** A result, with what only the report for a person shows. */
export interface Finding extends Judgement {
  readonly result: CaseResult;
  readonly due: Case['due'];
  readonly plain: number;
  readonly isListedAsKnown: boolean;
}

/** An answer that nobody asked for comes about as fast as any other, so it is awaited only so much longer. */
const GRACE_MS = 15;
/** A server that ignores our close must not cost a whole wait in every case. */
const CLOSE_MS = 250;

class Server {
  private readonly plan: Plan;
  private addresses: readonly string[];
  private plain = 0;
  private graceMs = GRACE_MS;
  /** The last thing that was sent, for the words of an error. */
  private after: string | null = null;

  constructor(plan: Plan) {
    this.plan = plan;
    this.addresses = plan.addresses;
  }

  async checkAim(): Promise<void> {
    const { waitMs } = this.plan;
    const reply = await this.askPlainly();
    if (reply.kind !== 'answer' || reply.isEndless || reply.status < 200 || reply.status >= 400)
      throw new Error(
        `at the plain request the server ${describeReply(reply, waitMs)}; ${adviceOn(reply)}`,
      );
    this.plain = reply.status;
    this.after = 'the same request';
    const start = performance.now();
    await this.checkUnchanged();
    this.graceMs = Math.min(waitMs, GRACE_MS + 2 * (performance.now() - start));
  }

  /** A dead server closes on everything, which would pass for a refusal. */
  async checkUnchanged(): Promise<void> {
    const reply = await this.askPlainly();
    if (reply.kind === 'answer' && reply.status === this.plain) return;
    const now = `after ${this.after} the server ${describeReply(reply, this.plan.waitMs)}`;
    const advice =
      reply.kind === 'answer'
        ? 'choose a route that takes one request many times, and lift any limit on their rate'
        : 'it may have died or hung';
    throw new Error(`the plain request got ${this.plain} at first, but ${now}; ${advice}`);
  }

  async send(it: Case): Promise<Seen> {
    const seen = await this.withLine(async (line): Promise<Seen> => {
      const first = await this.ask(line, it);
      return { plain: this.plain, first, later: await this.follow(line, it, first) };
    });
    this.after = `the case ${it.name}`;
    return seen;
  }

  private async ask(line: Line, { wire, awaitsContinue }: Case): Promise<Reply> {
    const { waitMs } = this.plan;
    const held = awaitsContinue ? wire.indexOf('\r\n\r\n') + 4 : wire.length;
    line.send(wire.slice(0, held));
    const reply = await line.next(
      waitMs,
      wire.startsWith('HEAD ') ? 'HEAD' : 'POST',
      awaitsContinue,
    );
    if (!awaitsContinue || reply.kind !== 'answer') return reply;
    // RFC 9110 §10.1.1: a server that answers at once and stays open goes on to read the body.
    if (reply.status === 100 || !reply.isLast) line.send(wire.slice(held));
    return reply.status === 100 ? line.next(waitMs) : reply;
  }

  /** Sends the plain request behind the answer, and gathers what comes until the server is done. */
  private async follow(line: Line, it: Case, first: Reply): Promise<Reply[]> {
    const { aim, waitMs } = this.plan;
    if (first.kind === 'junk') return [{ kind: (await line.skip(waitMs)) ? 'close' : 'silence' }];
    if (first.kind !== 'answer') return [];
    const later: Reply[] = [];
    for (let owed = owedAfter(it); owed > 0; owed--) {
      // What follows a head at once is its body, even if that looks like an answer.
      if (line.isAdrift) await line.skip(this.graceMs);
      if (owed === 1) line.send(write(aim));
      let reply = await line.next(waitMs);
      // Spare bytes behind a last answer, as after a length that is too short, are no further answer.
      if (reply.kind === 'junk' && first.isLast) reply = await line.next(waitMs);
      later.push(reply);
      if (reply.kind !== 'answer') return later;
    }
    if (line.isAdrift) return later;
    const extra = await line.next(this.graceMs);
    if (extra.kind !== 'silence') return extra.kind === 'close' ? later : [...later, extra];
    // Some servers drop an answer that is under way when the client closes, so that comes second.
    line.end();
    const last = await line.next(Math.min(waitMs, CLOSE_MS));
    // Another status may be meant for the close itself.
    return last.kind === 'answer' && last.status === this.plain ? [...later, last] : later;
  }

  private askPlainly(): Promise<Reply> {
    const { aim, waitMs } = this.plan;
    return this.withLine(async (line) => {
      line.send(write(aim));
      const reply = await line.next(waitMs);
      if (reply.kind !== 'answer' || !line.isAdrift || reply.isEndless) return reply;
      return { ...reply, isEndless: !(await line.skip(waitMs)) };
    });
  }

  private async withLine<T>(use: (line: Line) => Promise<T>): Promise<T> {
    const line = await this.connect();
    return use(line).finally(() => line.destroy());
  }

  private async connect(): Promise<Line> {
    const { port, waitMs } = this.plan;
    let code: unknown;
    for (const address of this.addresses) {
      try {
        const line = await Line.open(address, port, waitMs);
        this.addresses = [address];
        return line;
      } catch (error) {
        code ??= (error as { code?: string }).code ?? (error as Error).name;
      }
    }
    const place = `port ${port} of ${this.addresses.join(' or ')} (${code})`;
    throw new Error(
      this.after === null
        ? `nothing takes a connection on ${place}; start the server first`
        : `the server died after ${this.after}: nothing takes a connection on ${place}`,
    );
  }
}

export async function runAudit(
  plan: Plan,
  onCase?: (name: string, number: number, count: number) => void,
): Promise<Finding[]> {
  const isChosen = ({ name }: Case): boolean => plan.only?.includes(name) ?? true;
  const [cases, masked] = [plan.aim, plan.maskedAim].map((aim) => casesFor(aim).filter(isChosen));
  const server = new Server(plan);
  await server.checkAim();
  const findings: Finding[] = [];
  for (const [index, it] of cases.entries()) {
    const { name, rule, level, due } = it;
    onCase?.(name, index + 1, cases.length);
    const seen = await server.send(it);
    await server.checkUnchanged();
    const judgement = judge(it, seen);
    const isListedAsKnown = plan.known.includes(name);
    const failure = isListedAsKnown ? 'known' : 'fail';
    const result: CaseResult = {
      name,
      rule,
      level,
      verdict: judgement.passes ? 'pass' : failure,
      readsOn: judgement.readsOn,
      saw: describeSeen(it, seen, plan.waitMs),
      sent: masked[index].wire,
    };
    findings.push({ ...judgement, result, due, plain: seen.plain, isListedAsKnown });
  }
  return findings;
}

export function toReport(findings: readonly Finding[]): AuditReport {
  const results = findings.map(({ result }) => result);
  return { ok: results.every(({ verdict }) => verdict !== 'fail'), results };
}
