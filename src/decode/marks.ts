// The scanner notes where each line's parts lie, so that all the lines of a run can become strings
// with one conversion. Like the window, the notes are used up before the decoder returns.
import { Window } from './window.js';

/** The entries for one line. Positions are window positions. */
export const enum Mark {
  Kind,
  Start,
  NameEnd,
  ValueStart,
  ValueEnd,
  /** Just past the LF. */
  End,
  PerLine,
}

/** A marked line takes two bytes or more, but for one that began in an earlier run. */
export const marks: Int32Array = /* @__PURE__ */ new Int32Array(
  (Window.Capacity / 2 + 1) * Mark.PerLine,
);
