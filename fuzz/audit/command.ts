#!/usr/bin/env node
// The command h1codec-audit. The report goes to standard output, and all else to standard error.
import process from 'node:process';
import { readFlags, toOptions } from './arguments.ts';
import { ANY_AIM, casesFor } from './cases.ts';
import { type Plan, readPlan } from './options.ts';
import { type Finding, runAudit, toReport } from './run.ts';
import { describeAudit, describeCases, HELP, type Paint, warningOn } from './wording.ts';

const COLOURS = { red: 31, green: 32, bold: 1 };
/** A case that takes longer is named, so that a slow audit does not seem to hang. */
const PATIENCE_MS = 200;

const print = (text: string): void => void process.stdout.write(`${text}\n`);
const tell = (text: string): void => void process.stderr.write(`${text}\n`);
const paint: Paint = (colour, text) =>
  process.stdout.isTTY && !process.env.NO_COLOR ? `\x1b[${COLOURS[colour]}m${text}\x1b[0m` : text;

function runWithProgress(plan: Plan): Promise<Finding[]> {
  let timer: ReturnType<typeof setTimeout> | undefined;
  const expect = (what: string): void => {
    clearTimeout(timer);
    timer = setTimeout(() => tell(`waiting for ${what}`), PATIENCE_MS);
  };
  expect('the plain request');
  const running = runAudit(plan, (name, number, count) =>
    expect(`${name} (${number} of ${count})`),
  );
  return running.finally(() => clearTimeout(timer));
}

/** Returns the exit status. */
async function main(args: readonly string[]): Promise<number> {
  const flags = readFlags(args);
  if (flags.has('--help') || flags.has('--list')) {
    print(flags.has('--help') ? HELP : describeCases(casesFor(ANY_AIM)));
    return 0;
  }
  const findings = await runWithProgress(readPlan(toOptions(flags)));
  const report = toReport(findings);
  if (flags.has('--json')) {
    // JSON leaves DEL and the C1 controls as they are.
    const toEscape = (it: string): string => `\\u00${it.charCodeAt(0).toString(16)}`;
    print(JSON.stringify(report, null, 2).replace(/[\x7f-\x9f]/g, toEscape));
    const warning = warningOn(findings);
    if (warning !== null) tell(warning);
  } else print(describeAudit(findings, paint));
  return report.ok ? 0 : 1;
}

// A reader such as `head` may leave early, which must not change the exit status.
for (const stream of [process.stdout, process.stderr]) stream.on('error', () => {});
process.exitCode = await main(process.argv.slice(2)).catch((error: Error) => {
  tell(`h1codec-audit: ${error.message}`);
  return 2;
});
