import assert from 'node:assert/strict';
import { readFileSync } from 'node:fs';
import { test } from 'node:test';
import { CLIENT, On, Phase, SERVER } from '../../src/connection/phases.ts';

const page = readFileSync('docs/architecture.md', 'utf8');
const nameOf = (names, id) => names[id].replace(/^./, (first) => first.toLowerCase());

test("the architecture's tables of phases are those of the code", () => {
  for (const phases of [SERVER, CLIENT]) {
    const rows = Object.entries(phases).map(([phase, row]) => {
      const cells = Object.entries(row).map(([event, next]) =>
        next === Number(phase)
          ? nameOf(On, event)
          : `${nameOf(On, event)} → ${nameOf(Phase, next)}`,
      );
      return `| \`${nameOf(Phase, phase)}\` | ${cells.join(', ')} |`;
    });
    for (const row of rows) assert.ok(page.includes(row), row);
  }
});
