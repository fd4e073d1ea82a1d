export { decodeFetchResponse } from './decode-response.js';
export { encodeFetchRequest } from './encode-request.js';
export { encodeFetchResponse } from './encode-response.js';
export type { RespondOptions } from './respond-with.js';
export { respondWith } from './respond-with.js';
export { toFetchRequest } from './to-request.js';
