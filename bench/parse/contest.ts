import assert from 'node:assert/strict';
import type { Contender } from '../measure.ts';
import { type Feed, type Parser, Sink } from './sink.ts';
import type { Workload } from './workloads.ts';

const sink = new Sink();
const connections = new Map<Parser, Partial<Record<Workload['side'], Feed>>>();

/** Each parser keeps one connection per side, which then sees every workload. */
export function contend(parser: Parser, { side, reads }: Workload): Contender {
  const open = connections.get(parser) ?? {};
  connections.set(parser, open);
  open[side] ??= parser.open(side, sink);
  const feed = open[side];
  return {
    name: parser.name,
    run(): void {
      for (const read of reads) feed(read);
    },
  };
}

/** Runs a contender once, checks that it finds every message, and returns what it delivered. */
export function transcribe({ name, run }: Contender, workload: Workload): string {
  sink.messageCount = 0;
  const transcript = sink.record(run);
  assert.equal(sink.messageCount, workload.messageCount, `${name} on ${workload.name}`);
  return transcript;
}

/** Checks, before any timing, that all deliver the same methods, targets, fields and bodies. */
export function contendAlike(parsers: readonly Parser[], workload: Workload): Contender[] {
  const contenders = parsers.map((parser) => contend(parser, workload));
  const transcripts = contenders.map((contender) => transcribe(contender, workload));
  contenders.forEach(({ name }, at) => {
    assert.ok(transcripts[at] === transcripts[0], `${name} differs on ${workload.name}`);
  });
  return contenders;
}
