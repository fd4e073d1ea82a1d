export type { InvalidRequest, InvalidResponse } from './invalid.js';
export { invalidRequest, invalidResponse } from './invalid.js';
export type { Spelling } from './pieces.js';
export { cutIntoReads } from './reads.js';
export type { ValidRequest } from './valid-request.js';
export { validRequest } from './valid-request.js';
export type { ValidResponse } from './valid-response.js';
export { validResponse } from './valid-response.js';
