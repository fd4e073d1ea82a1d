// Feeds the input to the grammar, a piece at a time. If a section does not end in its first piece, the
// window takes more of the same read. If that is not enough, the section is saved in a `HeldText`, whose
// file draws the positions that are used here. Whole lines are never scanned again. The unfinished line
// is, but only when the run in which it stopped has ended or has met a limit. A line has few runs, so the
// cost stays linear however the input is split, and a byte that can never be valid still fails at once.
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
      // A head that has begun and is not held comes from the short cut. That has loaded the window and
      // set its `end` and `markCount`, which loading again would reset.
      if (section.lastLine === Line.None || section.side === null) window.loadInput(input);
      if (scanPiece(section) || scanRestOfRead(section))
        return builder.build(section, window.text(window.start, window.end));
    } else {
      const built = resume(section, section.held, builder);
      if (built !== null) return built;
    }
  }
  return null;
}

/** Scans the window, moves the input past those bytes, and returns whether the section has ended. */
function scanPiece(section: Section): boolean {
  const window = theWindow();
  const { input } = section;
  const hasEnded = scanLines(section) === true;
  const position = window.toInput + (hasEnded ? window.end : window.length);
  section.size += position - input.position;
  input.position = position;
  if (roomIn(section) < 0) throw sizeFault(section);
  return hasEnded;
}

/** Scans more of the same read, after the first piece. If the section still has not ended, it is held. */
function scanRestOfRead(section: Section): boolean {
  const window = theWindow();
  if (window.extend(section.input) && scanPiece(section)) return true;
  hold(section);
  return false;
}

/** Saves an unfinished section, and notes which bytes can be appended to it without a new scan. */
function hold(section: Section): void {
  const { end, length, run, targetStart } = theWindow();
  // Only empty lines have come, and those do not begin a message.
  if (section.lastLine === Line.None && end === length) {
    section.held = null;
    return;
  }
  section.held ??= new HeldText();
  const { held } = section;
  held.saveLines();
  held.run = end === length ? ByteClass.None : run;
  held.room = roomIn(section);
  if (run === ByteClass.Target) {
    // A target has a limit of its own.
    held.room = Math.min(held.room, section.settings.maxTargetBytes - (length - targetStart));
  }
}

/** Appends the next piece of the input to the held text, and scans the unfinished line if it must. */
function resume<T>(section: Section, held: HeldText, builder: Builder<T>): T | null {
  const window = theWindow();
  const { input } = section;
  const { bytes, position } = input;
  const end = Math.min(input.end, position + Size.Piece);
  const needsNoScan = held.append(bytes, position, end);
  if (needsNoScan) {
    section.size += end - position;
    input.position = end;
    return null;
  }
  try {
    window.grow(held.length - held.lineStart, 0);
    window.load(held.bytes, held.lineStart, held.length, end);
    if (held.run === ByteClass.Value) window.checked = held.runEnd - held.toHeld;
    if (!scanPiece(section)) {
      hold(section);
      return null;
    }
    held.saveLines();
    return builder.build(section, held.finish());
  } finally {
    window.shrink();
  }
}
