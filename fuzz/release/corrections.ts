// Where the release was wrong. Each is asked about the first call whose results differ, and the right
// result has a test of its own.
import type { Input } from '../checks/round-trip.ts';

export type Corrections<C> = Record<string, (given: C, got: string, wanted: string) => boolean>;

export const IN_WRITING: Corrections<Input> = {
  'two values under the key 0 are pairs that were spread into a record': ({ headers }, got) =>
    got === 'throws TypeError()' && headers.filter(([name]) => name === '0').length === 2,
};
