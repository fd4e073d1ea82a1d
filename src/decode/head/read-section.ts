// Feeds the grammar. A section that comes at once is scanned once. Otherwise its text and marks are
// held, and the line that was cut is read again from its start when its run ends or meets a limit. A
// line has few runs, so the cost stays linear however it is cut, and a hopeless byte fails at once.
import { ByteClass } from '../../syntax/bytes.js';
import { sizeFault } from './faults.js';
import { scanLines } from './grammar.js';
import { HeldText } from './held-text.js';
import { type Builder, Line, roomIn, type Section } from './section.js';
import { Size, theWindow } from './window.js';

/** Reads on in a head or trailer section, and builds it. Returns null if the input ran out first. */
export function readSection<T>(section: Section, builder: Builder<T>): T | null {
  const window = theWindow();
  const { input } = section;
  while (input.position < input.end) {
    if (section.held === null) {
      // A head that has begun and is not held comes from the short cut, and is in the window already.
      if (section.lastLine === Line.None || section.side === null) window.loadInput(input);
      if (scanPiece(section) || scanOn(section))
        return builder.build(section, window.text(window.start, window.end));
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
  const hasEnded = scanLines(section, window.end, window.markCount) === true;
  const position = window.shift + (hasEnded ? window.end : window.length);
  section.size += position - input.position;
  input.position = position;
  if (roomIn(section) < 0) throw sizeFault(section);
  return hasEnded;
}

/** The section goes on past its first piece. It is held only if it does not end in this read. */
function scanOn(section: Section): boolean {
  const window = theWindow();
  if (window.extend(section.input) && scanPiece(section)) return true;
  hold(section);
  return false;
}

function hold(section: Section): void {
  const { end, length, run, targetStart } = theWindow();
  // Empty lines before a message do not begin it.
  if (section.lastLine === Line.None && end === length) {
    section.held = null;
    return;
  }
  section.held ??= new HeldText();
  const { held } = section;
  held.keepLines();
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
  const { bytes, position } = input;
  const end = Math.min(input.end, position + Size.Piece);
  if (held.extend(bytes, position, end)) {
    section.size += end - position;
    input.position = end;
    return null;
  }
  try {
    window.grow(held.length - held.lineStart, 0);
    window.load(held.bytes, held.lineStart, held.length, end);
    if (held.run === ByteClass.Value) window.checked = held.runEnd - held.shift;
    if (!scanPiece(section)) {
      hold(section);
      return null;
    }
    held.keepLines();
    return builder.build(section, held.finish());
  } finally {
    window.shrink();
  }
}
