// The six workloads on the path that a browser or a plain Worker takes.
import { Buffer } from 'node:buffer';

// h1codec looks for Buffer once, as it loads. The peers need it afterwards.
Reflect.deleteProperty(globalThis, 'Buffer');
await import('../../dist/index.js');
globalThis.Buffer = Buffer;

const { runParse } = await import('./table.ts');
runParse(', with Buffer hidden from h1codec', false);
