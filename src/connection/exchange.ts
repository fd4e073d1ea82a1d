import type { RequestHead } from '../message/types.js';

/** One request to a server, and its answer. */
export interface Exchange {
  readonly head: RequestHead;
  /** The caller has had the head or the whole request. */
  wasPulled: boolean;
  /** The connection answers it by itself, so no pull may give it, not even from inside `onRefusal`. */
  isRefused: boolean;
  /** The decoder has passed the request's end. */
  isFullyRead: boolean;
  /** The rest of the request will never come, but its answer may still be finished. */
  isTruncated: boolean;
  /** The client expects 100 Continue, and the caller has neither sent that nor asked for the body. */
  awaitsContinue: boolean;
  /** `next` gives the rest of the body after the answer too, so none is skipped. */
  keepsBodyAfterAnswer: boolean;
  /** Of the final answer; 0 until that has begun. */
  finalStatus: number;
  staysOpen: boolean;
}

export function openExchange(head: RequestHead, hasBody: boolean): Exchange {
  return {
    head,
    wasPulled: false,
    isRefused: false,
    isFullyRead: false,
    isTruncated: false,
    awaitsContinue: hasBody && head.expect !== 'none',
    keepsBodyAfterAnswer: false,
    finalStatus: 0,
    staysOpen: false,
  };
}

/** RFC 9110 §10.1.1: once the final answer has begun, it is too late for a 100. */
export function owesContinue({ awaitsContinue, finalStatus }: Exchange): boolean {
  return awaitsContinue && finalStatus === 0;
}

/** RFC 9112 §9.5: such an answer tells the client to stop sending, so the body no longer matters. */
export function declinesBody({ finalStatus, staysOpen }: Exchange): boolean {
  return finalStatus >= 400 && !staysOpen;
}
