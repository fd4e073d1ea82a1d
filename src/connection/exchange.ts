import type { RequestHead } from '../message/types.js';

/** What a server knows about one request and its answer. */
export interface Exchange {
  readonly head: RequestHead;
  /** `next` or `nextRequest` has returned the request to the caller, who may now answer it. */
  wasPulled: boolean;
  /**
   * The connection answers the request by itself, with a 417. No pull may return it, not even one
   * from inside `onRefusal`.
   */
  isRefused: boolean;
  /** The decoder has read the request to its end, including the body and trailers. */
  isFullyRead: boolean;
  /**
   * The request's body was faulty or timed out, so the rest of it will never be read. The answer
   * that has begun may still be finished.
   */
  isTruncated: boolean;
  /**
   * The request has a body and an Expect header, and the caller has neither sent a 100 nor asked for
   * the body. An unsupported Expect counts too, so that its 417 closes the connection. This stays true
   * when a final answer begins; `owesContinue` says whether a 100 may still be sent.
   */
  awaitsContinue: boolean;
  /** `next` goes on returning the body after the answer has ended, instead of skipping it. */
  keepsBodyAfterAnswer: boolean;
  /** The status of the final answer, or 0 until that answer has begun. */
  finalStatus: number;
  /** The final answer leaves the connection open. This is false until that answer has begun. */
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

/**
 * Whether to send 100 Continue. RFC 9110 §10.1.1: it is too late once the final answer has begun.
 */
export function owesContinue({ awaitsContinue, finalStatus }: Exchange): boolean {
  return awaitsContinue && finalStatus === 0;
}

/**
 * Whether the final answer is an error that closes the connection. RFC 9112 §9.5: that tells the
 * client to stop sending, so the rest of the request's body no longer matters.
 */
export function declinesBody({ finalStatus, staysOpen }: Exchange): boolean {
  return finalStatus >= 400 && !staysOpen;
}
