// Runs a Fetch check on every combination of its inputs. What the peer gets, decoded as labelled,
// must be what the program meant, or the exchange must fail loudly.
import { knows } from './portable-codings.ts';
import { expectSame } from './portable-fetch.ts';

const agent = globalThis.navigator?.userAgent ?? 'Node.js/20';
const isBun = agent.startsWith('Bun');

/** The cases that cannot be decided, which docs/web.md names too. Nothing else may go wrong. */
const UNDECIDABLE = {
  'on Bun, text in one piece may have been a string': ({ kind, isTyped }) =>
    isBun && !isTyped && ['bytes', 'blob', 'one piece'].includes(kind) && 'type',
  'Bun 1.3 forgets the type of a form whose body was looked at': ({ kind, isLookedAt }) =>
    agent.startsWith('Bun/1.3') && kind === 'form' && isLookedAt && 'type',
  'a copy of an archive that was coded again may still be coded': ({ content, source }) =>
    content === 'archive' && source === 'copied' && 'label',
  'a copy of binary br with no length to check may still be coded': (given) =>
    given.source === 'copied' &&
    given.coding === 'br' &&
    (given.framing !== 'length' || given.content === 'noise') &&
    // This image begins as br can.
    (knows('brotli') ? given.content === 'image' : isBinary(given.content)) &&
    'label',
};
const isBinary = (content) => ['image', 'wide', 'noise', 'archive'].includes(content);

function* each(dimensions, chosen = {}) {
  const [[name, values] = [], ...rest] = Object.entries(dimensions);
  if (name === undefined) yield chosen;
  else
    for (const value of values) yield* each(Object.fromEntries(rest), { ...chosen, [name]: value });
}

/** `judge` names what is wrong with one case, if anything is. */
export async function checkEach(dimensions, judge) {
  const wrong = [];
  for (const given of each(dimensions)) {
    const fault = await judge(given);
    if (fault && !Object.values(UNDECIDABLE).some((excuse) => excuse(given) === fault))
      wrong.push(`${fault}: ${Object.values(given).join(' ')}`);
  }
  expectSame(wrong, []);
}
