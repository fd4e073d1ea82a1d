import { writeFileSync } from 'node:fs';
import { parseArgs } from 'node:util';
import { drawChart } from './chart.ts';
import { runParse } from './table.ts';

const { values } = parseArgs({
  options: { chart: { type: 'string' }, bundled: { type: 'boolean' } },
});
const rows = runParse(values.bundled ? ', bundled by esbuild' : '', !values.bundled);
if (values.chart) writeFileSync(values.chart, drawChart(rows));
