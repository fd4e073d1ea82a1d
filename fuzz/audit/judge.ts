// The verdict on a case, as a pure function of the case and what was seen.
import type { Case } from './cases.ts';

export interface Answer {
  readonly kind: 'answer';
  readonly status: number;
  /** It says that the connection ends, or only a close can end its body. */
  readonly isLast: boolean;
  /** Its body had not ended when the wait did. */
  readonly isEndless: boolean;
}

/** What a server did next. `junk` is bytes that are no response, and `interim` nothing but 1xx. */
export type Reply = Answer | { readonly kind: 'close' | 'silence' | 'interim' | 'junk' };

export interface Seen {
  /** The plain request's status. */
  readonly plain: number;
  readonly first: Reply;
  /** What came after that. If the first is an answer, the plain request has followed it. */
  readonly later: readonly Reply[];
}

export interface Judgement {
  readonly passes: boolean;
  readonly readsOn: boolean;
  readonly isRefused: boolean;
}

type Judged = Pick<Case, 'due' | 'isSound' | 'isOfRequestLine' | 'isPipelined'>;

/** How many answers are owed after the first. */
export const owedAfter = ({ isPipelined }: Judged): number => (isPipelined ? 2 : 1);

function refuses({ isOfRequestLine }: Judged, { plain, first, later }: Seen): boolean {
  // An error page without a head, as HTTP/0.9 has it, is followed by a close too.
  if (first.kind !== 'answer') return (later[0] ?? first).kind === 'close';
  if (first.status === 301) return Boolean(isOfRequestLine) && plain !== 301;
  // A 404 shows that the request got as far as the routes.
  return first.status >= 400 && first.status !== 404;
}

/** A server may close at any point. Until then, each plain request gets its status, once. */
function keepsPlace(it: Judged, { plain, first, later }: Seen): boolean {
  if (first.kind !== 'answer') return true;
  if (first.isEndless && !first.isLast) return false;
  let last = first;
  for (const [index, reply] of later.entries()) {
    const isOwed = index < owedAfter(it);
    if (reply.kind === 'silence') return !isOwed || last.isLast;
    if (reply.kind !== 'answer') return reply.kind === 'close';
    if (!isOwed || reply.status !== plain) return false;
    last = reply;
  }
  return true;
}

export function judge(it: Judged, seen: Seen): Judgement {
  const { plain, first, later } = seen;
  const isRefused = refuses(it, seen);
  const mustClose = it.due === 'close' || (it.due === 'refuse and close' && isRefused);
  const readsOn = mustClose
    ? later.some(({ kind }) => kind !== 'close' && kind !== 'silence')
    : !keepsPlace(it, seen);
  const isLeftWaiting = it.isSound && (first.kind === 'silence' || first.kind === 'interim');
  const isAsDue = {
    read: first.kind === 'answer' && first.status === plain,
    refuse: isRefused,
    'refuse and close': isRefused,
    close: true,
    anything: true,
  }[it.due];
  return { passes: isAsDue && !isLeftWaiting && !readsOn, readsOn, isRefused };
}
