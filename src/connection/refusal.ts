import type { ResponseInput } from '../encode/inputs.js';
import { errorResponse, statusResponse } from '../encode/responses.js';
import type { ParseError } from '../message/errors.js';
import type { RequestHead } from '../message/types.js';

/** A final answer that a connection gives by itself. */
export interface Refusal {
  status: number;
  /** The fault in the input, if that is the cause. */
  error: ParseError | null;
  /** Null unless the request's head was read to its end. */
  head: RequestHead | null;
}

type Page = Pick<ResponseInput, 'headers' | 'body'>;

// biome-ignore lint/suspicious/noConfusingVoidType: a function that only logs must fit.
export type OnRefusal = (refusal: Refusal) => Page | void;

/** Sends the caller's own page, or the default text if there is none or it cannot be written. */
export function sendRefusal(
  refusal: Refusal,
  onRefusal: OnRefusal | undefined,
  send: (response: ResponseInput) => void,
): void {
  const { status, error } = refusal;
  try {
    const page = onRefusal?.(refusal) as Page | undefined;
    // Nobody awaits an async `onRefusal`, so its rejection would otherwise go unhandled.
    if (page instanceof Promise) page.catch(() => {});
    const { headers, body } = page ?? {};
    if (headers !== undefined || body !== undefined) {
      send({ status, headers, body });
      return;
    }
  } catch {
    // `onRefusal` threw, or its page could not be written. The default text is sent below.
  }
  send(error === null ? statusResponse(status) : errorResponse(error));
}
