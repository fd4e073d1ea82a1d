import { describeRuntime, formatRatio } from '../report.ts';
import { PEERS, type Row } from './table.ts';

const COLOURS = ['#0b7a5c', '#4a6fa5', '#93acd1', '#b8b8b8'];
const WIDTH = 720;
const LEFT = 110;
const TOP = 64;
const BAR = 14;
const GROUP = BAR * COLOURS.length + 14;

const label = (x: number, y: number, text: string, more = ''): string =>
  `<text x="${Math.round(x)}" y="${y}"${more}>${text}</text>`;
const box = (x: number, y: number, width: number, colour: string): string =>
  `<rect x="${x}" y="${y}" width="${Math.round(width)}" height="${BAR - 2}" fill="${colour}"/>`;

/** An SVG of each side's speed, as a multiple of native llhttp's. */
export function drawChart(rows: readonly Row[]): string {
  const names = ['h1codec', ...PEERS.map(({ name }) => name)];
  const speeds = rows.map(({ results }) =>
    names.map((_, side) => results[1].ratio.median / results[side].ratio.median),
  );
  const scale = (WIDTH - LEFT - 50) / Math.max(...speeds.flat());
  const legend = names.map(
    (name, side) =>
      box(LEFT + 150 * side, 34, BAR - 2, COLOURS[side]) + label(LEFT + 150 * side + 18, 44, name),
  );
  const groups = rows.flatMap(({ name }, row) => [
    label(LEFT - 8, TOP + row * GROUP + 2 * BAR + 3, name, ' text-anchor="end"'),
    ...speeds[row].map((speed, side) => {
      const y = TOP + row * GROUP + side * BAR;
      return (
        box(LEFT, y, speed * scale, COLOURS[side]) +
        label(LEFT + speed * scale + 5, y + 10, formatRatio(speed))
      );
    }),
  ]);
  const title = `Parsing speed on ${describeRuntime()}, relative to native llhttp. Longer is faster.`;
  return [
    `<svg xmlns="http://www.w3.org/2000/svg" width="${WIDTH}" height="${TOP + rows.length * GROUP}" font-family="sans-serif" font-size="12">`,
    '<rect width="100%" height="100%" fill="#fff"/>',
    label(LEFT, 20, title, ' font-weight="bold"'),
    ...legend,
    ...groups,
    '</svg>\n',
  ].join('\n');
}
