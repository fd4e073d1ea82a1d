import type { Random } from '../checks/random.ts';

/** Now and then an input may grow past the decoder's scan window, but mostly it stays quick. */
const USUAL_SIZE = 600;
const LARGEST_SIZE = 20_000;

export function splice(
  input: Uint8Array,
  at: number,
  count: number,
  ...added: Uint8Array[]
): Uint8Array {
  return new Uint8Array(
    Buffer.concat([input.subarray(0, at), ...added, input.subarray(at + count)]),
  );
}

/** A few random edits of an input, drawing on other inputs and on a dictionary. */
export function mutate(
  original: Uint8Array,
  others: readonly Uint8Array[],
  dictionary: readonly Uint8Array[],
  random: Random,
): Uint8Array {
  const pick = <T>(choices: readonly T[]): T => choices[random(choices.length)];
  const pieceOf = (source: Uint8Array): Uint8Array => {
    const start = random(source.length);
    return source.subarray(start, start + 1 + random(40));
  };
  const mayBeLarge = random(200) === 0;
  let input = original;
  for (let edits = 1 + random(1 + random(4)); edits > 0; edits--) {
    const at = random(input.length + 1);
    const nextLine = input.indexOf(0x0a, at) + 1;
    input = pick([
      () => splice(input, at, 1, Uint8Array.of(random(256))),
      () => splice(input, at, 1, Uint8Array.of(input[at] ^ (1 << random(8)))),
      () => splice(input, at, 0, Uint8Array.of(0x20 + random(0x5f))),
      () => splice(input, at, 1 + random(1 + random(30))),
      () => splice(input, at, random(2) * random(8), pick(dictionary)),
      () => splice(input, nextLine, 0, pick(dictionary)),
      () => splice(input, at, random(2) * random(40), pieceOf(pick(others))),
      () => splice(input, at, 0, ...Array(1 + random(mayBeLarge ? 900 : 3)).fill(pieceOf(input))),
      // The first bytes are a target's settings.
      () => splice(input, random(4), 1, Uint8Array.of(random(2) * random(256))),
    ])();
  }
  return input.subarray(0, mayBeLarge ? LARGEST_SIZE : USUAL_SIZE);
}
