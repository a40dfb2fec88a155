// What the direct, hierarchical and FFT sums share: they differ in how they cut the pairs of steps into blocks.

import { costOf } from '../../../expression/cost.js';
import type { Traits } from '../../../ir/backend.js';
import type { Part } from '../../layout/discrete-model.js';
import type { Pair } from '../../layout/geometry.js';
import type { HistoryRoutines, PartData, ProgramSpec, StageSpec } from '../../spec/program-spec.js';
import { type PackContext, type PackedSum, type SumCost, overBothAxes, ownPairs } from '../sum-method.js';
import { type BlockData, packBlocks } from './data.js';
import { type Partition, pairCount } from './partition.js';
import { gatherRoutine, pushRoutine, spreadRowsRoutine } from './routines.js';

/** How a block sum is shared out on a wide backend. */
export interface BlockShape {
  /** Proxies summed together, so that they share each source's loads. */
  readonly group: number;
  /** Invocations that share a line's proxies in one block, and how many blocks are served side by side. */
  readonly width: number;
  readonly ways: number;
}

/** For blocks of a few proxies. Pair arithmetic has enough operations for each load, and its shaders are slow to compile. */
export const smallBlocks = ({ wide, compensated }: Traits): BlockShape => ({
  group: wide && compensated ? 4 : 2,
  width: 4,
  // Of a dozen blocks. With more ways, too few neighbouring lines share a warp for their totals to fill a sector.
  ways: 6,
});

export function blockCost(part: Part, partitions: Pair<Partition>): SumCost {
  const evaluations = overBothAxes(part, (quadrature, side) => pairCount(quadrature, partitions[side]));
  // Newton's method evaluates a cell's own part about four times.
  return { evaluations, work: (evaluations + 3 * overBothAxes(part, ownPairs)) * costOf([part.kernel]) };
}

function routinesFor(spec: ProgramSpec, part: PartData, data: BlockData): HistoryRoutines {
  const before: StageSpec[] = [{ routine: gatherRoutine(spec, part, data), items: 'lines' }];
  if (data.rows) before.push({ routine: spreadRowsRoutine(spec, part, data.rows), items: 'targets' });
  return {
    tables: [],
    before,
    after: data.push ? [{ routine: pushRoutine(spec, part, data, data.push), items: 'lines' }] : [],
  };
}

export function packBlockSum(
  { quadratures }: Part,
  partitions: Pair<Partition>,
  shape: BlockShape,
  { integrands }: PartData,
  { heap, tables, traits }: PackContext,
): PackedSum {
  const { data, itemStart } = packBlocks(
    heap,
    tables,
    { exprs: integrands.outputs, sourceTables: integrands.sources.length },
    quadratures,
    partitions,
    { compensated: traits.compensated, wide: traits.wide, ...shape },
  );
  return {
    history: { data, write: (spec, part) => routinesFor(spec, part, data) },
    stored: data.stored,
    lineStart: itemStart,
    uneven: true,
  };
}
