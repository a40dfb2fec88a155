// Chooses how the history of each part is summed. The ways form a ladder from the fastest to the safest:
// a part takes the first that holds and pays, and steps down when a check fails during the solve.

import { ZERO, add, substitute } from '../../expression/build.js';
import { costOf } from '../../expression/cost.js';
import { constantValue } from '../../expression/evaluate.js';
import { type Expr, Role, contains, nodesOf } from '../../expression/expr.js';
import { type Interval, bounds } from '../../expression/interval.js';
import type { Traits } from '../../kernel/backend.js';
import { type AxisGeometry, type Pair, type QuadratureGeometry, mapPair, sourceCount } from '../layout/geometry.js';
import { type Part, type Scheme, splitFactors } from '../scheme.js';
import { convolutionTile, repeatsFrom } from './convolution.js';
import { type Expectation, KernelSampler } from './kernel-sampler.js';
import { type Partition, diagonalPartition, hierarchicalPartition, ownPairs, pairCount } from './partition.js';
import { type Channel, separate } from './separable.js';
import { type Skeleton, findSkeleton } from './skeleton.js';

export type Way =
  /** No step leaves anything for later ones. */
  | { readonly strategy: 'local' }
  | { readonly strategy: 'separable'; readonly channels: readonly Channel[] }
  | { readonly strategy: 'low-rank'; readonly skeleton: Skeleton }
  | { readonly strategy: 'direct' | 'hierarchical' | 'fft'; readonly partitions: Pair<Partition> };

export type SumPlan = Way & {
  readonly rung: number;
  /** Of the kernel, with each cell's own part counted once. */
  readonly evaluations: number;
  /** A rough count of operations. */
  readonly work: number;
};

export interface SumContext {
  readonly scheme: Scheme;
  readonly traits: Traits;
  /** The relative error allowed in a compressed kernel. */
  readonly accuracy: number;
  /** `wide` allows for a solution well outside what a coarse solve found. */
  readonly expectation: (wide: boolean) => Promise<Expectation>;
  readonly pause: () => Promise<void>;
}

export const RUNG = {
  separable: 0,
  lowRank: 1,
  wideLowRank: 2,
  hierarchical: 3,
  shortBlocks: 4,
  shortestBlocks: 5,
  direct: 6,
} as const;

/** A direct sum of fewer operations is over before an analysis would be. */
const WORK_WORTH_ANALYSIS = 6e7;

export function blockGroup({ wide, compensated }: Traits, strategy: Way['strategy']): number {
  if (!wide) return strategy === 'direct' ? 4 : 2;
  // Pair arithmetic has enough operations for each load, and its shaders are slow to compile.
  return compensated ? (strategy === 'direct' ? 8 : 4) : 2;
}

function planOf(way: Way, rung: number, { quadratures, kernel }: Part): SumPlan {
  const over = (count: (quadrature: QuadratureGeometry, side: 0 | 1) => number): number =>
    count(quadratures[0], 0) * count(quadratures[1], 1);
  const [points, own, cost] = [over((quadrature) => quadrature.points.length), over(ownPairs), costOf([kernel])];
  switch (way.strategy) {
    case 'separable':
      return {
        ...way,
        rung,
        evaluations: points,
        work: 3 * points * (costOf(way.channels.map(({ source }) => source)) + 8 * way.channels.length),
      };
    case 'low-rank': {
      const { channels, degrees } = way.skeleton;
      return {
        ...way,
        rung,
        evaluations: points * channels + own,
        work: points * channels * (cost + 2 * degrees[1] + 10) + 4 * own * cost,
      };
    }
    default: {
      const evaluations =
        way.strategy === 'local' ? own : over((quadrature, side) => pairCount(quadrature, way.partitions[side]));
      return { ...way, rung, evaluations, work: (evaluations + 3 * own) * cost };
    }
  }
}

function separable({ kernel }: Part, { scheme, traits }: SumContext): Way | undefined {
  const factoring = separate(kernel);
  if (!factoring) return undefined;
  const { axes, model } = scheme;
  const box = new Map(
    axes.map(({ target, targets }): [string, Interval] => [target.key, [0, targets[targets.length - 1]]]),
  );
  const safe = Math.log(traits.largest) / 4;
  const inRange = factoring.exponents.every((exponent) =>
    bounds(exponent, box, model.parameters).every((bound) => Math.abs(bound) <= safe),
  );
  // Growth by many orders within one step would overflow a weight, even one that is never used.
  const steady = factoring.channels.every(({ rates }) =>
    axes.every(({ index, plan }) => {
      const rate = constantValue(rates[index], model.parameters);
      return rate <= 0 || plan.units.every((unit) => rate * unit <= safe / 4);
    }),
  );
  return inRange && steady ? { strategy: 'separable', channels: factoring.channels } : undefined;
}

/** Whether the kernel sees this axis only through the distance from source to target. */
function isConvolution(mixed: Expr, { target, source }: AxisGeometry): boolean {
  const shifted = substitute(mixed, [[target, add(target, source)]]);
  return !contains(shifted, source) && shifted.key === substitute(mixed, [[source, ZERO]]).key;
}

function convolution({ kernel, quadratures: [rows, columns] }: Part): Way | undefined {
  const { mixed } = splitFactors(kernel);
  const sampled = nodesOf([mixed]).some(({ kind }) => kind === 'external');
  if (!sampled || rows.axis.steps > 1 || mixed.roles & Role.sourceValue || !isConvolution(mixed, columns.axis))
    return undefined;
  const tile = convolutionTile(columns);
  return tile
    ? { strategy: 'fft', partitions: [diagonalPartition(1), diagonalPartition(columns.axis.steps, tile)] }
    : undefined;
}

async function hierarchical(
  sampler: KernelSampler,
  { quadratures }: Part,
  rung: number,
  context: SumContext,
): Promise<Way> {
  const caution = rung - RUNG.hierarchical;
  const partitions: Partition[] = [];
  for (const side of [0, 1] as const) {
    const quadrature = quadratures[side];
    const { axis } = quadrature;
    const translationInvariant = repeatsFrom(quadrature) < axis.steps / 2 && isConvolution(sampler.kernel, axis);
    // In one dimension a small block is summed sooner than it is analysed.
    const tileTargets = sourceCount(quadratures[1 - side]) ? 8 : translationInvariant ? 32 : 128;
    partitions.push(
      sourceCount(quadrature) === 0
        ? diagonalPartition(axis.steps, 1 + axis.steps)
        : await hierarchicalPartition(sampler, quadrature, side, {
            accuracy: Math.max(context.accuracy / 8 ** caution, 4 * Number.EPSILON),
            tile: Math.max(1, Math.round((tileTargets * axis.steps) / axis.targets.length)),
            longest: 16 ** -caution,
            multiple: side === 0 ? 1 : 4,
            translationInvariant,
            pause: context.pause,
          }),
    );
  }
  return { strategy: 'hierarchical', partitions: [partitions[0], partitions[1]] };
}

export async function planSum(part: Part, firstRung: number, context: SumContext): Promise<SumPlan> {
  const { quadratures } = part;
  if (quadratures.every((quadrature) => sourceCount(quadrature) === 0))
    return planOf({ strategy: 'local' }, RUNG.direct, part);
  const movingStart = quadratures.some(({ firstCounted }) => firstCounted);
  const factored = firstRung <= RUNG.separable && !movingStart ? separable(part, context) : undefined;
  if (factored) return planOf(factored, RUNG.separable, part);

  const direct = planOf(
    { strategy: 'direct', partitions: mapPair(quadratures, ({ axis }) => diagonalPartition(axis.steps)) },
    RUNG.direct,
    part,
  );
  if (firstRung >= RUNG.direct || direct.work < WORK_WORTH_ANALYSIS) return direct;
  const transformed = firstRung <= RUNG.lowRank && !movingStart ? convolution(part) : undefined;
  if (transformed) return planOf(transformed, RUNG.wideLowRank, part);

  const { mixed } = splitFactors(part.kernel);
  const seesUnknown = (mixed.roles & Role.sourceValue) !== 0;
  const unknowns = context.scheme.model.unknowns.map((): Interval => [0, 0]);
  const expectation = seesUnknown
    ? await context.expectation(firstRung > RUNG.lowRank)
    : { near: () => unknowns, overall: unknowns };
  const sampler = new KernelSampler(mixed, context.scheme, expectation);
  if (!movingStart && firstRung <= (seesUnknown ? RUNG.wideLowRank : RUNG.lowRank)) {
    const mostRank = direct.evaluations / (4 * quadratures[0].points.length * quadratures[1].points.length);
    const skeleton = findSkeleton(sampler, context.scheme.axes, context.accuracy, mostRank);
    const plan = skeleton && planOf({ strategy: 'low-rank', skeleton }, Math.max(firstRung, RUNG.lowRank), part);
    if (plan && plan.work < direct.work) return plan;
  }
  const rung = Math.max(firstRung, RUNG.hierarchical);
  const plan = planOf(await hierarchical(sampler, part, rung, context), rung, part);
  return plan.work < 0.6 * direct.work ? plan : direct;
}

/** Whether a check during the solve may reject the plan. */
export function isChecked(plan: SumPlan): boolean {
  return plan.strategy === 'separable' ? plan.channels.length > 1 : !['local', 'direct'].includes(plan.strategy);
}

export function rankOf(plan: SumPlan): number | null {
  if (plan.strategy === 'separable') return plan.channels.length;
  if (plan.strategy === 'low-rank') return plan.skeleton.rank;
  if (plan.strategy !== 'hierarchical') return null;
  const [rows, columns] = plan.partitions.map(({ blocks }) =>
    blocks.reduce((most, { degree }) => Math.max(most, degree), 1),
  );
  return rows * columns;
}
