export { decodeFetchResponse } from './read/decode-response.js';
export type { RespondOptions } from './serve/fetch-connection.js';
export { FetchConnection } from './serve/fetch-connection.js';
export type { Transport } from './serve/outlet.js';
export { respondWith } from './serve/respond-with.js';
export { toFetchRequest } from './serve/to-request.js';
export { encodeFetchRequest, encodeFetchResponse } from './write/encode.js';
