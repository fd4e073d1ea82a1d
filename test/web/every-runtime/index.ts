// Where runtimes differ in Fetch and streams. The checks in this folder use no API beyond the web's.
// ../every-runtime.test.ts runs them on this Node, and test/runtimes/portable.ts on each runtime.
import * as abortSignal from './abort-signal.ts';
import * as bodyKinds from './body-kinds.ts';
import * as codedEventStreams from './coded-event-streams.ts';
import * as codingLabels from './coding-labels.ts';
import * as cookies from './cookies.ts';
import * as decompress from './decompress.ts';
import * as errorHooks from './error-hooks.ts';
import * as forwarding from './forwarding.ts';
import * as readyBodies from './ready-bodies.ts';
import * as send from './send.ts';
import * as streamedBodies from './streamed-bodies.ts';
import * as uploads from './uploads.ts';
import * as usedBodies from './used-bodies.ts';

const FILES = [
  abortSignal,
  bodyKinds,
  codedEventStreams,
  codingLabels,
  cookies,
  decompress,
  errorHooks,
  forwarding,
  readyBodies,
  send,
  streamedBodies,
  uploads,
  usedBodies,
];

const gather = (name) => Object.assign({}, ...FILES.map((file) => file[name]));

/** These run everywhere, in a browser too. */
export const CHECKS = gather('CHECKS');

/** These are given the URL of a coding origin. A browser hides the fields that they look at. */
export const SERVER_SIDE_CHECKS = gather('SERVER_SIDE_CHECKS');
