// Scripts of calls. Each makes the same calls of any build, and returns what came of every one.
import { cutAtRandom, type Random } from '../checks/random.ts';
import type { Scenario } from '../checks/scenario.ts';
import type { Codec } from './build.ts';
import { observe } from './observe.ts';

export function parseOnce(codec: Codec, { side, wire, options, methods, eof }: Scenario): string[] {
  return [
    observe(() =>
      side === 'request'
        ? codec.parseRequest(wire, { ...options, eof })
        : codec.parseResponse(wire, { ...options, eof, method: methods[0] }),
    ),
  ];
}

export function driveDecoder(codec: Codec, scenario: Scenario, random: Random): string[] {
  const { side, wire, options, methods, eof } = scenario;
  const decoder = new (side === 'request' ? codec.RequestDecoder : codec.ResponseDecoder)(options);
  const seen: string[] = [];
  const note = (call: () => unknown): string => {
    const result = observe(call);
    seen.push(`${result}, then ${decoder.state} with ${decoder.buffered}`);
    return result;
  };
  const style = random(3);
  const pull = (): boolean =>
    note(() => ((style === 2 ? random(2) : style) ? decoder.next() : decoder.nextMessage())) !==
    'null';
  const isUnruly = random(4) === 0;
  const reads = random(4) === 0 ? [wire] : cutAtRandom(wire, random);

  if ('expect' in decoder) for (const method of methods) decoder.expect(method);
  for (const read of reads) {
    if (decoder.state === 'failed') break;
    decoder.push(read);
    if (!isUnruly) while (pull());
    else {
      while (random(3) > 0) pull();
      if (random(reads.length * 2) === 0) note(() => decoder.takeRest());
      // A method that changes in the middle of a line has no one meaning.
      if ('expect' in decoder && decoder.state !== 'head' && random(8) === 0) {
        decoder.expect(['GET', 'HEAD', 'CONNECT'][random(3)]);
      }
      // Another connection's input takes over whatever the two share.
      if (random(4) === 0) codec.parseRequest('GET /other HTTP/1.1\r\nHost: other\r\n\r\n');
    }
  }
  if (eof) decoder.end();
  while (pull());
  note(() => decoder.takeRest());
  return seen;
}
