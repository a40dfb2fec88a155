// npm run bench [-- SECTION…] [--plot FILE.svg]

import { availableParallelism, cpus } from 'node:os';
import { parseArgs } from 'node:util';
import { parameterSweep, timeToAccuracy } from './accuracy.js';
import { compareWithC, growth, memoryUse } from './cpu.js';
import { compareForms } from './forms.js';
import { compareBackends, directSumEfficiency } from './gpu.js';
import { printHead, printRow, rounded } from './markdown.js';
import { againstStencil } from './paths.js';
import { scaling } from './scaling.js';
import { shapeOnHardware } from './shape.js';
import { measureStability } from './stability.js';
import { structuredKernels } from './structured.js';

const { positionals, values } = parseArgs({ allowPositionals: true, options: { plot: { type: 'string' } } });

async function stabilitySweep(): Promise<void> {
  const { method, size, sweepNanoseconds, eigenNanoseconds, speedUp, largestDifference } = await measureStability();
  printHead('Stability sweep on the CPU', [
    'Method',
    'Sweep, a pixel',
    'Eigenvalues, a pixel',
    'Speed',
    'Largest difference',
  ]);
  printRow([
    `\`${method}\`, ${size}²`,
    `${rounded(sweepNanoseconds)} ns`,
    `${rounded(eigenNanoseconds)} ns`,
    `${rounded(speedUp)}×`,
    largestDifference.toExponential(0),
  ]);
}

const SECTIONS = new Map<string, () => Promise<void>>([
  ['c', compareWithC],
  ['paths', againstStencil],
  ['structured', structuredKernels],
  ['growth', growth],
  ['memory', memoryUse],
  ['scaling', () => scaling(values.plot)],
  ['accuracy', timeToAccuracy],
  ['sweep', parameterSweep],
  ['forms', compareForms],
  ['stability', stabilitySweep],
  ['shape', shapeOnHardware],
  ['backends', compareBackends],
  ['pairs', directSumEfficiency],
]);

const unknown = positionals.find((name) => !SECTIONS.has(name));
if (unknown) {
  console.error(`There is no section "${unknown}". The sections are ${[...SECTIONS.keys()].join(', ')}.`);
  process.exit(2);
}
console.log(`${cpus()[0].model.trim()}, ${availableParallelism()} threads, Node ${process.version}`);
for (const name of positionals.length > 0 ? positionals : SECTIONS.keys()) await SECTIONS.get(name)!();
