// Fetch gives a string body the type text/plain. Bun leaves that to its own server.

import { isText } from '../syntax/sniff.js';
import type { BodySource } from './body-source.js';
import { ignore } from './wakeup.js';

export const TEXT_TYPE = 'text/plain;charset=UTF-8';

let leavesTextUntyped: boolean | undefined;

/** A clone to ask later, if this message without a type may be a string. */
export function cloneIfUntyped(message: Request | Response): Request | Response | null {
  leavesTextUntyped ??= !new Response('.').headers.has('content-type');
  if (!leavesTextUntyped || message.bodyUsed) return null;
  const wasFetched = 'status' in message && message.url !== '';
  return wasFetched ? null : message.clone();
}

/**
 * Bun types the blob of a body in memory, and not that of a stream. It does not tell a string from
 * bytes, so what reads as text counts as a string.
 */
export async function wasString(clone: Request | Response, body: BodySource): Promise<boolean> {
  const readsAsText = !body.isSlow && body.size > 0 && isText(body.peek());
  if (readsAsText && body.isWhole) return (await clone.blob()).type !== '';
  releaseClone(clone);
  return readsAsText;
}

/** A stream is cancelled only once its clone is too. */
export function releaseClone(clone: Request | Response): void {
  clone.body?.cancel().catch(ignore);
}
