import { runPortableChecks } from './portable.ts';

console.log(JSON.stringify(await runPortableChecks()));
