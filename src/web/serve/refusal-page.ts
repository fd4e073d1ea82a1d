import type { OnRefusal } from '../../connection/refusal.js';
import type { RequestHead } from '../../message/types.js';
import { contain } from '../wakeup.js';
import type { Host } from './exchange.js';
import { makeRequest, type Scheme } from './to-request.js';

/** A refusal falls back on the default page in silence. This tells `onError` why. */
export function checkPages(
  onRefusal: OnRefusal,
  onError: Host['onError'],
  scheme: Scheme,
): OnRefusal {
  return (refusal) => {
    const tell = (error: unknown): void =>
      contain(() => onError(error, standIn(refusal.head, scheme)));
    const refuse = (got: string): void =>
      tell(new TypeError(`onRefusal: expected { headers, body } or nothing, got ${got}`));
    try {
      const page = onRefusal(refusal);
      if ('bodyUsed' in Object(page)) refuse('a Response');
      // An async function may log, but its page would come too late.
      else if ('then' in Object(page)) {
        Promise.resolve(page).then((late) => {
          if (late?.headers !== undefined || late?.body !== undefined) refuse('a promise');
        }, tell);
      }
      return page;
    } catch (error) {
      tell(error);
    }
  };
}

/** `onError` is promised a `Request`, though a refused one may be unreadable. */
function standIn(head: RequestHead | null, scheme: Scheme): Request {
  try {
    if (head !== null) return makeRequest(head, scheme, null);
  } catch {
    // Fetch cannot hold it.
  }
  return new Request(`${scheme}://localhost/`);
}
