import type { EncodeOptions, HeadersInput } from 'h1codec';
import type { Random } from '../checks/random.ts';
import type { Input } from '../checks/round-trip.ts';
import type { Codec } from './build.ts';
import { observe } from './observe.ts';

export function anyEncodeOptions(random: Random): EncodeOptions {
  const request = {
    method: ['GET', 'GET', 'HEAD', 'CONNECT'][random(4)],
    version: random(3) === 0 ? ('1.0' as const) : ('1.1' as const),
    keepAlive: random(3) > 0,
  };
  return {
    request: random(3) === 0 ? undefined : request,
    allocate: random(2) === 0 ? undefined : (size) => new Uint8Array(size + 3).fill(0x0a),
  };
}

function inAnyForm(codec: Codec, pairs: [string, string][], random: Random): HeadersInput {
  const form = random(4);
  if (form < 3) return [pairs, new codec.HeaderList(pairs), new Map(pairs)][form];
  const record: Record<string, string | string[]> = Object.create(null);
  for (const [name, value] of pairs) {
    const earlier = record[name];
    if (Array.isArray(earlier)) earlier.push(value);
    else record[name] = earlier === undefined ? value : [earlier, value];
  }
  return record;
}

export function writeWhole(
  codec: Codec,
  input: Input,
  options: EncodeOptions,
  random: Random,
): string[] {
  const message = { ...input, headers: inAnyForm(codec, input.headers, random) };
  return [
    observe(() =>
      'target' in message
        ? codec.serializeRequest(message, options)
        : codec.serializeResponse(message, options),
    ),
  ];
}

export function writeInPieces(
  codec: Codec,
  input: Input,
  options: EncodeOptions,
  random: Random,
): string[] {
  const message = { ...input, headers: inAnyForm(codec, input.headers, random) };
  const { body = '', trailers } = message;
  const seen: string[] = [];
  const stream = (): boolean => {
    const encoder =
      'target' in message
        ? new codec.RequestEncoder(message, options)
        : new codec.ResponseEncoder(message, options);
    seen.push(
      observe(() => encoder.head),
      observe(() => (random(2) ? encoder.write(body) : encoder.writeParts(Buffer.from(body)))),
      observe(() => encoder.end(trailers)),
      observe(() => encoder.end()),
    );
    return encoder.keepAlive;
  };
  seen.push(observe(stream));
  return seen;
}
