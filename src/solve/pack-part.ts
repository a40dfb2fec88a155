// Lays out one part of an integral for the way in which it is summed.

import { sourceValue } from '../equation/model.js';
import { call, multiply, substitute, sum, symbol } from '../expression/build.js';
import { derivative } from '../expression/derivative.js';
import { constantValue } from '../expression/evaluate.js';
import { type Expr, Role, isNumber } from '../expression/expr.js';
import { hoist, varyingWith } from '../expression/hoist.js';
import type { Traits } from '../kernel/backend.js';
import type { Exchange, IntegralData, PairForm, PartData } from './description.js';
import { type QuadratureData, type WeightData, packQuadrature, packWeights } from './layout/axis-data.js';
import { needsHost } from './layout/externals.js';
import { type QuadratureGeometry, mapPair } from './layout/geometry.js';
import type { Heap } from './layout/heap.js';
import type { HostTables } from './layout/tables.js';
import type { PartValue } from './node-equations.js';
import { type Part, SOURCES, type Scheme, TARGETS } from './scheme.js';
import { packBlocks } from './sums/block-data.js';
import { packLowRank } from './sums/low-rank-kernels.js';
import { allocateRunning } from './sums/running.js';
import { type SumPlan, blockGroup, isChecked } from './sums/strategy.js';

export interface PackedPart {
  readonly data: PartData;
  readonly value: PartValue;
  readonly linear: boolean;
  /** For a block sum: the first line of each row. */
  readonly lineStart?: Int32Array;
}

/** Invocations that share one line of a block sum on a GPU: so many that each still has a few groups of proxies. */
function pushWidth({ strategy }: SumPlan, groups: number): number {
  return strategy === 'direct' ? Math.min(1024, 4 ** Math.max(1, Math.floor(Math.log2(groups / 4) / 2))) : 4;
}

function pairForm(exprs: readonly Expr[]): PairForm {
  const { outputs, groups } = hoist(exprs, [varyingWith(SOURCES)], 'source');
  // What depends on one coordinate alone is a table of the host's already.
  const isTable = ({ expr }: { expr: Expr }): boolean =>
    [Role.source0, Role.source1].some((role) => varyingWith(role)(expr));
  const tabulated = groups[0].filter(isTable).map(({ symbol: standIn, expr }) => [standIn, expr] as const);
  return {
    sources: groups[0].filter((entry) => !isTable(entry)),
    outputs: outputs.map((output) => substitute(output, tabulated)),
  };
}

export const expressionsIn = (form: PairForm | undefined): Expr[] =>
  form ? [...form.outputs, ...form.sources.map(({ expr }) => expr)] : [];

export class PartPacker {
  private readonly quadratures = new Map<
    QuadratureGeometry,
    { data: QuadratureData; weights: Map<number, WeightData> }
  >();

  constructor(
    private readonly heap: Heap,
    private readonly tables: HostTables,
    private readonly scheme: Scheme,
    private readonly traits: Traits,
    private readonly mostColumnTargets: number,
  ) {}

  private packed(quadrature: QuadratureGeometry): { data: QuadratureData; weights: Map<number, WeightData> } {
    if (!this.quadratures.has(quadrature))
      this.quadratures.set(quadrature, { data: packQuadrature(this.heap, quadrature), weights: new Map() });
    return this.quadratures.get(quadrature)!;
  }

  private weights(quadrature: QuadratureGeometry, rate = 0): WeightData {
    const { weights } = this.packed(quadrature);
    if (!weights.has(rate)) weights.set(rate, packWeights(this.heap, quadrature, rate));
    return weights.get(rate)!;
  }

  private integralsOf(
    part: Part,
    plan: SumPlan,
    name: string,
  ): { integrals: IntegralData[]; kernels: Expr[]; value: PartValue } {
    const { quadratures, symbol: whole } = part;
    if (plan.strategy !== 'separable') {
      const doubt = isChecked(plan) ? symbol(`${name}doubt`, Role.integral) : undefined;
      const weights = mapPair(quadratures, (quadrature) => this.weights(quadrature));
      return {
        integrals: [{ symbol: whole, weights }],
        kernels: [part.kernel],
        value: { symbol: whole, value: whole, doubt },
      };
    }
    const { channels } = plan;
    const integrals = channels.map(({ rates }, r) => ({
      symbol: symbol(`${name}_${r}`, Role.integral),
      weights: mapPair(quadratures, (quadrature) =>
        this.weights(quadrature, constantValue(rates[quadrature.axis.index], this.scheme.model.parameters)),
      ),
      state: allocateRunning(this.heap, quadratures, 1, this.traits.compensated),
    }));
    const terms = channels.map(({ target }, r) => multiply(target, integrals[r].symbol));
    // The terms may cancel; what they lose is the rounding of each.
    const doubt = isChecked(plan)
      ? multiply(2 * this.traits.epsilon, sum(terms.map((term) => call('abs', term))))
      : undefined;
    return {
      integrals,
      kernels: channels.map(({ source }) => source),
      value: { symbol: whole, value: sum(terms), doubt },
    };
  }

  private exchange({ quadratures }: Part, data: PartData, doubt: Expr | undefined): Exchange {
    const { heap } = this;
    const [rows] = quadratures;
    const nodes = rows.axis.targets.length * this.mostColumnTargets;
    return {
      history: heap.zeros(nodes),
      doubt: doubt && { values: heap.zeros(nodes), symbol: doubt },
      cellSources: data.integrands.sources.map(() => heap.zeros(rows.points.length * data.quadratures[1].points.most)),
    };
  }

  pack(part: Part, plan: SumPlan, index: number): PackedPart {
    const { heap, tables, traits } = this;
    const { quadratures } = part;
    const { integrals, kernels, value } = this.integralsOf(part, plan, `%R${index}`);
    const slopes = this.scheme.model.unknowns.map((_, c) =>
      kernels.map((kernel) => derivative(kernel, sourceValue(c))),
    );
    const outputs = tables.rewrite([...kernels, ...slopes.flat()]);
    const [integrands, ...slopeForms] = [kernels, ...slopes].map((list) => pairForm(outputs.splice(0, list.length)));
    const exprs = [integrands, ...slopeForms].flatMap(expressionsIn);
    const data: PartData = {
      quadratures: mapPair(quadratures, (quadrature) => this.packed(quadrature).data),
      pointTables: mapPair(quadratures, ({ axis, points }) => tables.along(exprs, axis.source, points)),
      planeTables: tables.across(
        exprs,
        mapPair(quadratures, ({ axis }) => axis.source),
        mapPair(quadratures, ({ points }) => points),
      ),
      integrals,
      factored: kernels.every(({ roles }) => !(roles & TARGETS)),
      integrands,
      slopes: slopeForms.map((form) => (form.outputs.every((slope) => isNumber(slope, 0)) ? undefined : form)),
    };
    const packed = { data, value, linear: slopes.flat().every(({ roles }) => !(roles & Role.sourceValue)) };
    if (plan.strategy === 'local' || plan.strategy === 'separable') return packed;

    if (tables.needsRealTargets(integrands.outputs)) throw needsHost('a function in the kernel');
    const exchange = this.exchange(part, data, value.doubt);
    if (plan.strategy === 'low-rank')
      return {
        ...packed,
        data: {
          ...data,
          exchange,
          lowRank: packLowRank(heap, tables, data, quadratures, plan.skeleton, {
            compensated: traits.compensated,
            mostColumnTargets: this.mostColumnTargets,
          }),
        },
      };
    const group = blockGroup(traits, plan.strategy);
    const blocks = packBlocks(
      heap,
      tables,
      { exprs: integrands.outputs, sourceTables: integrands.sources.length },
      quadratures,
      plan.partitions,
      {
        compensated: traits.compensated,
        group,
        width: pushWidth(plan, quadratures[1].axis.targets.length / group),
        far: plan.strategy === 'fft',
      },
    );
    return { ...packed, data: { ...data, exchange, blocks: blocks.data }, lineStart: blocks.itemStart };
  }
}
