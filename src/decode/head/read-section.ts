// Feeds the grammar. A section that comes at once is scanned once. Otherwise its text is held, and
// the line that was cut is read again from its start when its run ends or meets a limit. A line has
// few runs, so the cost stays linear however it is cut, and a hopeless byte still fails at once.
import { ByteClass } from '../../syntax/bytes.js';
import { sizeFault } from './faults.js';
import { scanLines } from './grammar.js';
import { HeldText } from './held-text.js';
import { type Builder, Line, openSection, roomIn, type Section } from './section.js';
import { Size, theWindow } from './window.js';

/** Reads on in a head or trailer section, and builds it. Returns null if the input ran out first. */
export function readSection<T>(section: Section, builder: Builder<T>): T | null {
  const { input } = section;
  while (input.position < input.end) {
    if (section.held === null) {
      theWindow().loadInput(input);
      if (scanPiece(section)) return builder.build(section);
    } else {
      const built = resume(section, section.held, builder);
      if (built !== null) return built;
    }
  }
  return null;
}

/** Scans what was loaded, takes it from the input, and returns whether the section has ended. */
function scanPiece(section: Section): boolean {
  const window = theWindow();
  const { input } = section;
  const hasEnded = scanLines(section) === true;
  const position = window.shift + (hasEnded ? window.end : window.length);
  section.size += position - input.position;
  input.position = position;
  if (roomIn(section) < 0) throw sizeFault(section);
  if (!hasEnded) hold(section);
  return hasEnded;
}

function hold(section: Section): void {
  const { bytes, start, end, length, run, targetStart } = theWindow();
  // Empty lines before a message do not begin it.
  if (section.lastLine === Line.None && end === length) {
    section.held = null;
    return;
  }
  if (section.held === null) {
    section.held = new HeldText();
    section.held.append(bytes, start, length);
  }
  const { held } = section;
  held.lineStart = held.length - (length - end);
  held.run = end === length ? ByteClass.None : run;
  held.room = roomIn(section);
  if (run === ByteClass.Target) {
    held.room = Math.min(held.room, section.settings.maxTargetBytes - (length - targetStart));
  }
}

/** Adds the next piece of the input to the held text. */
function resume<T>(section: Section, held: HeldText, builder: Builder<T>): T | null {
  const window = theWindow();
  const { input } = section;
  const { position } = input;
  const end = Math.min(input.end, position + Size.Piece);
  if (held.extend(input.bytes, position, end)) {
    section.size += end - position;
    input.position = end;
    return null;
  }
  try {
    window.grow(held.length - held.lineStart, 0);
    window.load(held.bytes, held.lineStart, held.length, end);
    return scanPiece(section) ? builder.build(scanWhole(section, held)) : null;
  } finally {
    window.shrink();
  }
}

/** One more scan, of all the text, spares keeping the marks of each piece. */
function scanWhole({ settings, input, side, lineCount }: Section, held: HeldText): Section {
  const window = theWindow();
  const length = held.length - (window.length - window.end);
  const whole = openSection(settings, input, side);
  window.grow(length, lineCount);
  window.load(held.bytes, 0, length, input.position);
  held.recycle();
  scanLines(whole);
  return whole;
}
