import { ByteBuffer } from './byte-buffer.js';
import { collectLines } from './collect-lines.js';
import { Fault, overLimit } from './fault.js';
import { scanFieldLines } from './field-lines.js';
import type { Input } from './input.js';
import { type Section, Step } from './section.js';
import { scanStartLine } from './start-line.js';
import { windowBytes } from './window.js';

/** Reads on in a head or trailer section. Returns false if the input ran out before its end. */
export function readSection(section: Section, input: Input): boolean {
  while (input.position < input.end) {
    input.fillWindow();
    const start = input.position - input.windowStart;
    const count = readRun(section, start, input.windowEnd - input.windowStart) - start;
    input.position += count;
    section.size += count;
    if (section.step === Step.Complete) return true;
  }
  return false;
}

/** Reads the bytes that are in the window, and keeps the start of a line that they leave open. */
function readRun(section: Section, start: number, end: number): number {
  section.runStart = start;
  section.lineStart = section.held === null ? start : start - section.held.length;
  let at = start;
  try {
    while (at < end && section.step !== Step.Complete) {
      at = scanFieldLines(section, scanStartLine(section, at, end), end);
    }
    collectLines(section);
  } catch (error) {
    throw error instanceof Fault ? earliestFault(section, error) : error;
  }
  if (section.size + (at - start) > sizeLimit(section)) throw sizeFault(section);
  if (section.step !== Step.Complete) holdOpenLine(section, at);
  return at;
}

function holdOpenLine(section: Section, end: number): void {
  const { lineStart, runStart } = section;
  if (section.held !== null && lineStart >= runStart) section.held.length = 0;
  if (lineStart === end) return;
  section.held ??= new ByteBuffer(sizeLimit(section));
  section.held.append(windowBytes, Math.max(lineStart, runStart), end);
}

/**
 * The scanner runs ahead of the size limit and of the checks on whole lines. Reporting whichever
 * fault comes first in the stream gives the result of reading one byte at a time.
 */
function earliestFault(section: Section, found: Fault): Fault {
  let fault = found;
  try {
    collectLines(section);
  } catch (earlier) {
    if (!(earlier instanceof Fault)) throw earlier;
    fault = earlier;
  }
  return fault.offset - section.start < sizeLimit(section) ? fault : sizeFault(section);
}

function sizeLimit({ isTrailer, settings }: Section): number {
  return isTrailer ? settings.maxTrailerBytes : settings.maxHeadBytes;
}

function sizeFault(section: Section): Fault {
  const limit = sizeLimit(section);
  const offset = section.start + limit;
  return section.isTrailer
    ? overLimit('trailers-too-large', offset, 'the size of the trailers', 'maxTrailerBytes', limit)
    : overLimit('head-too-large', offset, 'the size of the head', 'maxHeadBytes', limit);
}
