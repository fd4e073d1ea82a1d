import { Byte, ByteClass, isBlank, isIn } from '../../syntax/bytes.js';

/** A name, and its value without quotes and escapes; null if it has none. */
export type ChunkExtension = [name: string, value: string | null];

/** What was read last, of all that lies between one chunk's data and the next one's. */
export const enum Step {
  Data,
  DataCr,
  Size,
  /** The CR that ends the size line. */
  Cr,
  // From here on, the steps of `nextStep`.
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
 * Extensions have any number of runs, so they are read a byte at a time.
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

export function collect(found: ChunkExtension[], previous: Step, step: Step, byte: number): void {
  if (step === Step.Name && previous === Step.Semicolon) found.push(['', null]);
  const last = found[found.length - 1];
  if (step === Step.Name) last[0] += String.fromCharCode(byte);
  else if (step === Step.Equals) last[1] = '';
  else if (step === Step.Token || (step === Step.Quoted && previous !== Step.Equals)) {
    last[1] += String.fromCharCode(byte);
  }
}
