// Runs an entry of cases.json. It uses no Node API, so that every runtime can run it too.
import { bytes, text } from './byte-strings.ts';

function run(codec, wireCase, reads) {
  const Decoder = wireCase.side === 'request' ? codec.RequestDecoder : codec.ResponseDecoder;
  const decoder = new Decoder(wireCase.options);
  for (const method of wireCase.methods ?? []) decoder.expect(method);
  const messages = [];
  let error = null;
  const pull = () => {
    for (let result = decoder.nextMessage(); result !== null; result = decoder.nextMessage()) {
      if (result.kind === 'error') error = result.error;
      if (result.kind === 'message')
        messages.push({ ...result.message, body: text(result.message.body) });
    }
  };
  const buffer = new Uint8Array(wireCase.wire.length);
  for (const read of reads) {
    buffer.set(bytes(read));
    decoder.push(buffer.subarray(0, read.length));
    pull();
    buffer.fill(0xff);
  }
  if (wireCase.eof) decoder.end();
  pull();
  const state = ['head', 'body'].includes(decoder.state) ? 'waiting' : decoder.state;
  return {
    messages: messages.map((message, index) => pick(message, wireCase.messages[index] ?? message)),
    outcome: error?.status ?? state,
    code: wireCase.code && error?.code,
    rest: wireCase.rest && text(decoder.takeRest()),
  };
}

const pick = (message, wanted) =>
  Object.fromEntries(Object.keys(wanted).map((key) => [key, message[key]]));

/** Throws unless the case passes whole, cut in two at every point, and byte by byte. */
export function checkWireCase(codec, wireCase) {
  const { name, wire, messages, outcome, code, rest } = wireCase;
  const wanted = JSON.stringify({ messages, outcome, code, rest });
  const cuts = Array.from(wire, (_, at) => [wire.slice(0, at), wire.slice(at)]);
  for (const reads of [...cuts, [...wire]]) {
    const got = JSON.stringify(run(codec, wireCase, reads));
    if (got !== wanted) {
      throw new Error(
        `${name}, read as ${JSON.stringify(reads)}:\nwanted ${wanted}\ngot    ${got}`,
      );
    }
  }
}
