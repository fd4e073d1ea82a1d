import { writeFileSync } from 'node:fs';
import process from 'node:process';
import { drawChart } from './chart.ts';
import { runParse } from './table.ts';

const rows = runParse();
const [chartFile] = process.argv.slice(2);
if (chartFile) writeFileSync(chartFile, drawChart(rows));
