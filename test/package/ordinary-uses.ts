// Only compiled, against the installed package.
import {
  type Allow,
  type Bytes,
  type DecoderState,
  HeaderList,
  type HttpRequest,
  type HttpResponse,
  parseRequest,
  RequestDecoder,
  ResponseEncoder,
  serializeResponse,
} from 'h1codec';
import { invalidRequest } from 'h1codec/arbitraries';
import { checkInvalid, nodeRefuses } from 'h1codec/examples/server-harness';
import { type Entry, startTestDouble, type TestDouble } from 'h1codec/examples/test-double';
import { type FieldValue, parseMediaType, withoutHopByHop } from 'h1codec/fields';
import { faultyResponse, parseSavedResponse, type SavedResult } from 'h1codec/testing';
import {
  decodeFetchResponse,
  encodeFetchRequest,
  encodeFetchResponse,
  FetchConnection,
  respondWith,
} from 'h1codec/web';

declare const request: HttpRequest;
declare const anyBytes: Uint8Array;
declare const anyStream: ReadableStream<Uint8Array>;
declare function takesOutput(stream: ReadableStream<Bytes>): void;

// Outputs suit the platform.
const decoder = new RequestDecoder();
const encoder = new ResponseEncoder({});
const event = decoder.next();
new Response(request.body);
new Blob([
  serializeResponse({}),
  decoder.takeRest(),
  encoder.head,
  encoder.write(''),
  encoder.end(),
]);
new Blob(encoder.writeParts(anyBytes));
if (event?.kind === 'data') crypto.subtle.digest('SHA-256', event.bytes);
new Headers(request.headers.toJSON());
takesOutput(encodeFetchRequest(new Request('')));
takesOutput(encodeFetchResponse(new Response()));
takesOutput(anyStream.pipeThrough(respondWith(() => new Response())));

// Inputs stay wide.
parseRequest(anyBytes);
decoder.push(anyBytes);
serializeResponse({ body: anyBytes }, { allocate: () => anyBytes });
decodeFetchResponse(anyStream);

interface Fields {
  'Content-Type': string;
  Age?: number;
}
declare const fields: Fields;
declare const pairs: string[][];
for (const headers of [fields, pairs, new Headers(), new Map([['a', 'b']]), request.headers]) {
  serializeResponse({ headers, trailers: withoutHopByHop(new HeaderList(headers)) });
}
serializeResponse({ headers: [...request.headers, ['Via', '1.1 proxy']] });
serializeResponse({ headers: request.headers.toObject() });
// @ts-expect-error: a value is text or a number.
serializeResponse({ headers: { A: true } });
// @ts-expect-error: a list holds pairs.
serializeResponse({ headers: ['A: b'] });
// @ts-expect-error: headers must be awaited.
serializeResponse({ headers: Promise.resolve(fields) });

// Each type in a signature has a name.
export const state: DecoderState = decoder.state;
export const allow: Allow = { anyTarget: true };
export const cookies: string[] | undefined = request.headers.toObject()['set-cookie'];
export const type: FieldValue = request.headers.toObject()['content-type'];
parseMediaType(type);
export const saved: SavedResult<HttpResponse> = parseSavedResponse(faultyResponse('not-http'));
new FetchConnection(() => new Response(), { write() {}, close() {}, reset() {} }).push(anyBytes);

const entry: Entry = async (given) => ({ stream: [given.text(), anyBytes], end: 'hang' });
export const double: Promise<TestDouble> = startTestDouble([entry, { status: 204 }, 'reset']);
startTestDouble(({ path }) => ({ body: path }));
// @ts-expect-error: a body is text or bytes.
startTestDouble([{ body: { id: 7 } }]);
checkInvalid({ port: 1 }, invalidRequest({ paths: ['/a'] }).filter(nodeRefuses));
