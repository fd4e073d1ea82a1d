import type { RequestHead } from '../message/types.js';

/** One request to a server, and its answer. */
export interface Exchange {
  readonly head: RequestHead;
  /** The caller has had the head or the whole request. */
  isGiven: boolean;
  /** The connection answers it by itself, so no pull may give it, not even from inside `onRefusal`. */
  isHidden: boolean;
  /** The decoder has passed the request's end. */
  isRead: boolean;
  /** The rest of the request will never come, but its answer may still be finished. */
  isCut: boolean;
  /** The client expects 100 Continue, and the caller has neither sent that nor asked for the body. */
  isUninvited: boolean;
  /** `next` gives the rest of the body after the answer too, so none is skipped. */
  isKept: boolean;
  /** Of the final answer; 0 until that has begun. */
  status: number;
  stays: boolean;
}

export function openExchange(head: RequestHead, hasBody: boolean): Exchange {
  return {
    head,
    isGiven: false,
    isHidden: false,
    isRead: false,
    isCut: false,
    isUninvited: hasBody && head.expect !== 'none',
    isKept: false,
    status: 0,
    stays: false,
  };
}

/** RFC 9110 §10.1.1: once the final answer has begun, it is too late for a 100. */
export function owesContinue({ isUninvited, status }: Exchange): boolean {
  return isUninvited && status === 0;
}

/** RFC 9112 §9.5: such an answer tells the client to stop sending, so the body no longer matters. */
export function declinesBody({ status, stays }: Exchange): boolean {
  return status >= 400 && !stays;
}
