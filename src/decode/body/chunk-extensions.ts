import { Byte, ByteClass, isBlank, isIn } from '../../syntax/bytes.js';

/** A name, and its value without quotes and escapes; null if it has none. */
export type ChunkExtension = [name: string, value: string | null];

/** The states of the reader between one chunk's data and the next one's. Each names what was read last. */
export const enum Step {
  Data,
  DataCr,
  Size,
  /** The CR that ends the size line. */
  Cr,
  // The remaining steps lie within an extension, and `nextStep` moves between them.
  Blanks,
  Semicolon,
  Name,
  AfterName,
  Equals,
  Token,
  Quoted,
  Backslash,
  LastQuote,
  AfterValue,
  Invalid,
}

/**
 * Returns the step that one more byte leads to. Extensions are read a byte at a time, because a line
 * may have any number of them, and reading a split line again would take quadratic time.
 *
 *     chunk-ext     = *( BWS ";" BWS chunk-ext-name [ BWS "=" BWS chunk-ext-val ] )
 *     chunk-ext-val = token / quoted-string
 */
export function nextStep(step: Step, byte: number): Step {
  const inToken = isIn(ByteClass.Token, byte);
  if (step === Step.Quoted || step === Step.Backslash) {
    if (step === Step.Quoted && byte === Byte.QUOTE) return Step.LastQuote;
    if (step === Step.Quoted && byte === Byte.BACKSLASH) return Step.Backslash;
    return isIn(ByteClass.Value, byte) ? Step.Quoted : Step.Invalid;
  }
  if (step === Step.Semicolon || step === Step.Equals) {
    if (inToken) return step === Step.Semicolon ? Step.Name : Step.Token;
    if (step === Step.Equals && byte === Byte.QUOTE) return Step.Quoted;
    return isBlank(byte) ? step : Step.Invalid;
  }
  const isAfterName = step === Step.Name || step === Step.AfterName;
  const isInToken = step === Step.Name || step === Step.Token;
  if (inToken && isInToken) return step;
  if (byte === Byte.CR && (isInToken || step === Step.LastQuote)) return Step.Cr;
  if (byte === Byte.EQUALS && isAfterName) return Step.Equals;
  if (byte === Byte.SEMICOLON) return Step.Semicolon;
  if (!isBlank(byte)) return Step.Invalid;
  return step <= Step.Blanks ? Step.Blanks : isAfterName ? Step.AfterName : Step.AfterValue;
}

/** Adds a byte, which led from `previous` to `step`, to the extensions found so far. */
export function collect(found: ChunkExtension[], previous: Step, step: Step, byte: number): void {
  if (step === Step.Name && previous === Step.Semicolon) found.push(['', null]);
  const last = found[found.length - 1];
  if (step === Step.Name) last[0] += String.fromCharCode(byte);
  else if (step === Step.Equals) last[1] = '';
  else if (step === Step.Token || (step === Step.Quoted && previous !== Step.Equals)) {
    last[1] += String.fromCharCode(byte);
  }
}
