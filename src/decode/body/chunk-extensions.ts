import { Byte, ByteClass, isBlank, isIn } from '../../syntax/bytes.js';

/** A name, and its value without quotes and escapes; null if it has none. */
export type ChunkExtension = [name: string, value: string | null];

const enum Step {
  BeforeName,
  Name,
  AfterName,
  BeforeValue,
  Token,
  Quoted,
  Escaped,
  AfterQuote,
  AfterValue,
  Invalid,
}

/**
 * Reads what follows a chunk line's first ";", a byte at a time.
 *
 *     chunk-ext     = *( BWS ";" BWS chunk-ext-name [ BWS "=" BWS chunk-ext-val ] )
 *     chunk-ext-val = token / quoted-string
 */
export class ExtensionScanner {
  private step: Step = Step.BeforeName;

  /** `found` receives the extensions; with null they are only checked. */
  constructor(readonly found: ChunkExtension[] | null) {}

  /** May the line end here? */
  get isComplete(): boolean {
    return this.step === Step.Name || this.step === Step.Token || this.step === Step.AfterQuote;
  }

  /** Returns false if the byte cannot come next. */
  accept(byte: number): boolean {
    const previous = this.step;
    this.step = nextStep(previous, byte);
    if (this.found !== null) collect(this.found, previous, this.step, String.fromCharCode(byte));
    return this.step !== Step.Invalid;
  }
}

function nextStep(step: Step, byte: number): Step {
  const inToken = isIn(ByteClass.Token, byte);
  switch (step) {
    case Step.BeforeName:
      if (inToken) return Step.Name;
      return isBlank(byte) ? step : Step.Invalid;
    case Step.Name:
      return inToken ? step : nextStep(Step.AfterName, byte);
    case Step.AfterName:
      if (byte === Byte.EQUALS) return Step.BeforeValue;
      return isBlank(byte) ? step : nextStep(Step.AfterValue, byte);
    case Step.BeforeValue:
      if (inToken) return Step.Token;
      if (byte === Byte.QUOTE) return Step.Quoted;
      return isBlank(byte) ? step : Step.Invalid;
    case Step.Token:
      return inToken ? step : nextStep(Step.AfterValue, byte);
    case Step.Quoted:
      if (byte === Byte.QUOTE) return Step.AfterQuote;
      return byte === Byte.BACKSLASH ? Step.Escaped : nextStep(Step.Escaped, byte);
    case Step.Escaped:
      return isIn(ByteClass.Value, byte) ? Step.Quoted : Step.Invalid;
    default:
      if (byte === Byte.SEMICOLON) return Step.BeforeName;
      return isBlank(byte) ? Step.AfterValue : Step.Invalid;
  }
}

function collect(found: ChunkExtension[], previous: Step, step: Step, character: string): void {
  if (step === Step.Name && previous === Step.BeforeName) found.push(['', null]);
  const last = found[found.length - 1];
  if (step === Step.Name) last[0] += character;
  else if (step === Step.BeforeValue) last[1] = '';
  else if (step === Step.Token || (step === Step.Quoted && previous !== Step.BeforeValue)) {
    last[1] += character;
  }
}
