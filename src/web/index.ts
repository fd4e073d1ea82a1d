export { decodeFetchResponse } from './decode-response.js';
export { encodeFetchRequest, encodeFetchResponse } from './encode.js';
export type { RespondOptions } from './fetch-connection.js';
export { FetchConnection } from './fetch-connection.js';
export type { Transport } from './outlet.js';
export { respondWith } from './respond-with.js';
export { toFetchRequest } from './to-request.js';
