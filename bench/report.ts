import { cpus } from 'node:os';
import process from 'node:process';
import type { Figure, Result } from './measure.ts';

export function formatCount(value: number): string {
  return Math.round(value).toLocaleString('en-US');
}

export function formatFigure({ median, spread }: Figure): string {
  return `${formatCount(median)} ±${Math.round(100 * spread)}%`;
}

export function formatRatio(ratio: number): string {
  return `${ratio.toFixed(2)}x`;
}

export function formatResult({ time, ratio }: Result): string {
  return `${formatCount(time.median)}, ${formatRatio(ratio.median)} ±${Math.round(100 * ratio.spread)}%`;
}

/** Prints Markdown that also lines up in a terminal. The first row is the header. */
export function printTable(title: string, rows: readonly (readonly string[])[]): void {
  const widths = rows[0].map((_, column) => Math.max(...rows.map((row) => row[column].length)));
  const lines = rows.map((row) => row.map((cell, column) => cell.padEnd(widths[column])));
  lines.splice(
    1,
    0,
    widths.map((width) => '-'.repeat(width)),
  );
  console.log(`\n${title}\n\n${lines.map((line) => `| ${line.join(' | ')} |`).join('\n')}`);
}

export function describeRuntime(): string {
  const { bun, deno, node } = process.versions;
  return bun ? `Bun ${bun}` : deno ? `Deno ${deno}` : `Node ${node}`;
}

export function describeMachine(): string {
  return `${cpus().length} cores of ${cpus()[0].model}, ${process.platform} ${process.arch}`;
}
