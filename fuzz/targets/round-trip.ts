import { parseFirst } from '../checks/outcome.ts';
import { randomFrom } from '../checks/random.ts';
import { checkRoundTrip, checkSerializer } from '../checks/round-trip.ts';
import { readScenario } from '../checks/scenario.ts';

function toPairs(lines: string[]): [string, string][] {
  return lines.map((line) => {
    const [name, ...value] = line.split(': ');
    return [name, value.join(': ')];
  });
}

/** Splits the text as if it were a message, but checks nothing: that is the serializer's job. */
function fuzzSerializer(text: string): void {
  const [head, body = '', trailers = ''] = text.split('\r\n\r\n');
  const [startLine, ...lines] = head.split('\r\n');
  const [first, second = '', ...others] = startLine.split(' ');
  const common = {
    version: startLine.includes('1.0') ? ('1.0' as const) : ('1.1' as const),
    headers: toPairs(lines),
    body,
    trailers: toPairs(trailers === '' ? [] : trailers.split('\r\n')),
  };
  checkSerializer({ ...common, method: first, target: second });
  checkSerializer({ ...common, status: Number(second), reason: others.join(' ') });
}

export function fuzz(data: Uint8Array): void {
  const { wire, methods, eof } = readScenario('response', data);
  for (const side of ['request', 'response'] as const) {
    const result = parseFirst(side, wire, methods[0], { eof: true });
    if (result.kind === 'message') checkRoundTrip(result.message, methods[0], randomFrom(data));
  }
  // UTF-8 brings in code units above 0xFF.
  fuzzSerializer(Buffer.from(wire).toString(eof ? 'latin1' : 'utf8'));
}
