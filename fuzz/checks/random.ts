/** Returns a whole number from 0 to just below `limit`. */
export type Random = (limit: number) => number;

export function seededRandom(seed: number): Random {
  let state = seed >>> 0;
  return (limit) => {
    state = (Math.imul(state, 1664525) + 1013904223) >>> 0;
    // The generator's low bits are poor, so the high ones are folded in and then scaled.
    return Math.floor(((Math.imul(state ^ (state >>> 15), 0x2c1b3c6d) >>> 0) / 2 ** 32) * limit);
  };
}

/** Makes a target's own choices, such as where to cut, a function of its input alone. */
export function randomFrom(data: Uint8Array): Random {
  return seededRandom(data.reduce((hash, byte) => Math.imul(hash, 31) + byte, data.length));
}

export function pick<T>(choices: readonly T[], random: Random): T {
  return choices[random(choices.length)];
}

export function cutAtRandom(bytes: Uint8Array, random: Random): Uint8Array[] {
  const longest = [1, 3, 16, 200][random(4)] * Math.ceil(bytes.length / 1024);
  const reads: Uint8Array[] = [];
  for (let at = 0; at < bytes.length; at += reads[reads.length - 1].length) {
    reads.push(bytes.subarray(at, at + 1 + random(longest)));
  }
  return reads;
}
