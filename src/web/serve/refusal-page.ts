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
    try {
      const page = onRefusal(refusal);
      const got = 'then' in Object(page) ? 'a promise' : 'bodyUsed' in Object(page) && 'a Response';
      if (got) tell(new TypeError(`onRefusal: expected { headers, body } or nothing, got ${got}`));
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
