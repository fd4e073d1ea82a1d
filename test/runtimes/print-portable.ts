import process from 'node:process';
import { runPortableChecks } from './portable.ts';

console.log(JSON.stringify(await runPortableChecks(process.argv[2])));
