export type { ResponseFault } from './faulty-response.js';
export { faultyResponse } from './faulty-response.js';
export type { SavedResult } from './saved.js';
export { parseSavedRequest, parseSavedResponse } from './saved.js';
