// Prints, as Markdown, our figures beside those of the papers. Exits with 1 if one disagrees with its reference.

import { type Solution, solve } from '../host/node.js';
import { printHead, printRow } from './markdown.js';
import { PAPER_PROBLEMS, SUPERCONVERGENT, correctDigits } from './published/multistep.js';
import { type Table, agrees } from './published/table.js';
import { TABLES } from './published/tables.js';

function figure(value: number | undefined): string {
  if (value === undefined) return '';
  return value >= 0.1 && value < 1000 ? value.toPrecision(4) : value.toExponential(3);
}

async function printComparison(table: Table): Promise<void> {
  printHead(table.title, ['Case', 'Printed', 'Reference', 'Ours', 'Agrees']);
  for (const entry of table.entries) {
    const computed = await entry.compute();
    const agreement = agrees(table, entry, computed);
    if (!agreement) process.exitCode = 1;
    printRow([entry.label, ...[entry.printed, entry.reference, computed].map(figure), agreement ? 'yes' : 'NO']);
  }
}

/** Against Gauss collocation with as many unknowns a step (m = 2) and of the same order (m = 6), and the default. */
async function printCosts(): Promise<void> {
  const methods = [SUPERCONVERGENT, 'collocation(m=2,nodes=gauss)', 'collocation(m=6,nodes=gauss)', 'collocation(m=4)'];
  for (const [name, test] of Object.entries(PAPER_PROBLEMS)) {
    printHead(`Cost on problem ${name}: correct digits / kernel evaluations in a direct sum`, ['N', ...methods]);
    for (const steps of [16, 32, 64, 128, 256]) {
      const cells: string[] = [];
      for (const method of methods) {
        const solution = await solve(test.problem, { method, steps, backend: 'cpu', sum: 'direct', estimate: false });
        const digits = Math.min(16, correctDigits(solution as Solution<number>, test));
        cells.push(`${digits.toFixed(2)} / ${solution.report.kernelEvaluations}`);
      }
      printRow([steps, ...cells]);
    }
  }
}

console.log('# Comparison with the published tables');
for (const table of TABLES) await printComparison(table);
await printCosts();
