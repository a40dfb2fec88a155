// Writes the kernels of a description, once for each distinct description.

import type { Kernel, Program } from '../kernel/ir.js';
import { cellKernel } from './cell/kernel.js';
import { type Description, type PartData, descriptionKey } from './description.js';
import { hostCalls } from './layout/externals.js';
import { gatherKernel, pushKernel, spreadRowsKernel } from './sums/block-kernels.js';
import { advanceKernel, basisKernel, combineKernel, factorKernel } from './sums/low-rank-kernels.js';

/** A stage of each cell, with one item for each row, each target of a cell, or each line of a part's block sum. */
export interface StageSpec {
  readonly kernel: Kernel;
  readonly items: 'rows' | 'targets' | { readonly linesOf: number };
}

export interface Kernels {
  readonly program: Program;
  /** Run once before the march, with an item for each row target. */
  readonly tables: readonly Kernel[];
  readonly stages: readonly StageSpec[];
}

const MOST_PROGRAMS = 48;
const recent = new Map<string, Kernels>();

function historyStages(
  description: Description,
  part: PartData,
  index: number,
): { before: StageSpec[]; after: StageSpec[] } {
  const { lowRank, blocks } = part;
  const [before, after]: StageSpec[][] = [[], []];
  if (lowRank) {
    before.push({ kernel: factorKernel(description, lowRank), items: 'rows' });
    before.push({ kernel: combineKernel(description, part, lowRank), items: 'targets' });
    after.push({ kernel: advanceKernel(description, part, lowRank), items: 'rows' });
  }
  if (blocks) {
    const items = { linesOf: index };
    before.push({ kernel: gatherKernel(description, part, blocks), items });
    if (blocks.rows) before.push({ kernel: spreadRowsKernel(description, part, blocks.rows), items: 'targets' });
    if (blocks.push) after.push({ kernel: pushKernel(description, part, blocks, blocks.push), items });
  }
  return { before, after };
}

function write(description: Description, settingCount: number): Kernels {
  const history = description.parts.map((part, index) => historyStages(description, part, index));
  const stages: StageSpec[] = [
    ...history.flatMap(({ before }) => before),
    { kernel: cellKernel(description), items: 'rows' },
    ...history.flatMap(({ after }) => after),
  ];
  const tables = description.parts.flatMap(({ lowRank }) => (lowRank ? [basisKernel(lowRank)] : []));
  const hostArities = hostCalls(description.externals).map(({ arity }) => arity);
  return {
    program: { kernels: [...tables, ...stages.map(({ kernel }) => kernel)], settingCount, hostArities },
    tables,
    stages,
  };
}

export function kernelsFor(description: Description, settingCount: number): Kernels {
  const key = `${settingCount} ${descriptionKey(description)}`;
  const kernels = recent.get(key) ?? write(description, settingCount);
  recent.delete(key);
  recent.set(key, kernels);
  if (recent.size > MOST_PROGRAMS) recent.delete(recent.keys().next().value!);
  return kernels;
}
