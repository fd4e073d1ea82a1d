// llhttp as the SIMD WebAssembly that undici ships, bound as cheaply as we know how.
import { Buffer } from 'node:buffer';
import { createRequire } from 'node:module';
import type { Feed, Parser, Receiver } from './sink.ts';

interface Llhttp {
  memory: WebAssembly.Memory;
  malloc(size: number): number;
  llhttp_alloc(type: number): number;
  llhttp_execute(parser: number, at: number, length: number): number;
  llhttp_get_method(parser: number): number;
}

type Callbacks = Record<string, (parser: number, at: number, length: number) => number>;
type Memory = Buffer & { latin1Slice(start: number, end: number): string };

const require = createRequire(import.meta.url);
const compiled = new WebAssembly.Module(require('undici/lib/llhttp/llhttp_simd-wasm.js'));
const METHODS: string[] = [];
for (const [name, id] of Object.entries(require('undici/lib/llhttp/constants.js').METHODS)) {
  METHODS[id as number] = name;
}

const TYPES = { request: 1, response: 2 };
const LARGEST_READ = 65536;

function connect(side: keyof typeof TYPES, sink: Receiver, makesStrings: boolean): Feed {
  let read: Buffer;
  let target = '';
  let fields: string[] = [];
  const onTarget = (_: number, at: number, length: number): number => {
    target += memory.latin1Slice(at, at + length);
    return 0;
  };
  /** A name or value that is cut by a read arrives in several calls. */
  const onText = (isName: boolean, at: number, length: number): number => {
    const text = memory.latin1Slice(at, at + length);
    if ((fields.length % 2 === 0) === isName) fields.push(text);
    else fields[fields.length - 1] += text;
    return 0;
  };
  const making: Callbacks = {
    wasm_on_url: onTarget,
    wasm_on_status: onTarget,
    wasm_on_header_field: (_, at, length) => onText(true, at, length),
    wasm_on_header_value: (_, at, length) => onText(false, at, length),
    wasm_on_headers_complete: (_, status) => {
      sink.head(
        side === 'request' ? METHODS[llhttp.llhttp_get_method(parser)] : status,
        target,
        fields,
      );
      target = '';
      fields = [];
      return 0;
    },
    wasm_on_body: (_, at, length) => {
      sink.data(new Uint8Array(read.buffer, read.byteOffset + at - inbox, length));
      return 0;
    },
  };
  const idle: Callbacks = Object.fromEntries(Object.keys(making).map((name) => [name, () => 0]));
  const env: Callbacks = {
    ...(makesStrings ? making : idle),
    wasm_on_message_begin: () => 0,
    wasm_on_message_complete: () => {
      sink.end();
      return 0;
    },
  };
  const llhttp = new WebAssembly.Instance(compiled, { env }).exports as unknown as Llhttp;
  const parser = llhttp.llhttp_alloc(TYPES[side]);
  const inbox = llhttp.malloc(LARGEST_READ);
  const memory = Buffer.from(llhttp.memory.buffer) as Memory;
  return (bytes) => {
    read = bytes;
    memory.set(bytes, inbox);
    const status = llhttp.llhttp_execute(parser, inbox, bytes.length);
    if (status !== 0) throw new Error(`llhttp error ${status}`);
  };
}

export const wasmLlhttp: Parser = {
  name: 'llhttp, WebAssembly',
  open: (side, sink) => connect(side, sink, true),
};

/** Not a peer: nothing reaches JavaScript but the end of each message. */
export const wasmBound: Parser = {
  name: 'bound: no strings',
  open: (side, sink) => connect(side, sink, false),
};
