import { Fault, overLimit } from './fault.js';
import { scanFieldLines } from './field-lines.js';
import { borrowBuffer } from './held-text.js';
import { Line, type Section, Step } from './section.js';
import { scanStartLine } from './start-line.js';
import { windowBytes } from './window.js';

/** Reads on in a head or trailer section. Returns false if the input ran out before its end. */
export function readSection(section: Section): boolean {
  const { input } = section;
  while (input.position < input.end) {
    input.fillWindow();
    const start = input.position - input.windowStart;
    const end = input.windowEnd - input.windowStart;
    section.shift = (section.held?.length ?? 0) - start;
    section.held?.appendAll(input.peek(input.windowEnd), end - start);

    const count = scanRun(section, start, end) - start;
    if (section.size + count > sizeLimit(section)) throw sizeFault(section);
    input.position += count;
    section.size += count;
    if (section.step === Step.Complete) return true;
    if (section.held === null && section.kind !== Line.Leading) startHolding(section, end);
  }
  return false;
}

function scanRun(section: Section, start: number, end: number): number {
  let at = start;
  try {
    while (at < end && section.step < Step.LineStart) at = scanStartLine(section, at, end);
    return scanFieldLines(section, at, end);
  } catch (error) {
    // The scanner runs ahead of the size limit. The earlier fault wins, as it would byte by byte.
    const overSize = sizeFault(section);
    throw error instanceof Fault && error.offset >= overSize.offset ? overSize : error;
  }
}

/** Moves out of the window and the shared marks, which the next reader will overwrite. */
function startHolding(section: Section, end: number): void {
  section.held = borrowBuffer();
  section.held.append(windowBytes, 0 - section.shift, end);
  section.marks = section.marks.slice(0, section.markCount);
}

function sizeLimit({ isTrailer, settings }: Section): number {
  return isTrailer ? settings.maxTrailerBytes : settings.maxHeadBytes;
}

function sizeFault(section: Section): Fault {
  const limit = sizeLimit(section);
  const offset = section.input.offset - section.size + limit;
  return section.isTrailer
    ? overLimit('trailers-too-large', offset, 'the size of the trailers', 'maxTrailerBytes', limit)
    : overLimit('head-too-large', offset, 'the size of the head', 'maxHeadBytes', limit);
}
