// As requests.ts, for responses.
import { fuzzDecoding } from './requests.ts';

export function fuzz(data: Uint8Array): void {
  fuzzDecoding('response', data);
}
