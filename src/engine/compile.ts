// Turns a discrete model and the plans for its sums into a heap and the routines that work on it.

import type { SlotMap } from '../discretise/rule.js';
import { BackendError } from '../errors.js';
import { type Expr, nodesOf } from '../expression/expr.js';
import type { Traits } from '../ir/backend.js';
import { intsOf } from '../numerics/integers.js';
import { hasOneShape, packAxis } from './layout/axis-data.js';
import type { DiscreteModel } from './layout/discrete-model.js';
import { packExternals } from './layout/externals.js';
import { type Pair, mapPair } from './layout/geometry.js';
import { Heap } from './layout/heap.js';
import { HostTables } from './layout/tables.js';
import { PartPacker, expressionsIn } from './pack-part.js';
import { type Routines, routinesOf } from './program.js';
import { RECORD_SIZE } from './spec/failure.js';
import { CHECK_PARAMETERS, expressionsOf, nodeEquations } from './spec/node-equations.js';
import type { GridData, ProgramSpec } from './spec/program-spec.js';
import type { PackedSum, SumPlan } from './sums/sum-method.js';

export interface CompileOptions {
  readonly traits: Traits;
  /** The unknowns at the first corner. */
  readonly start: readonly number[];
  readonly allowedLoss: number;
  readonly solutionFloor: number;
  /** The most reals to spend on the grid where a slab of it is enough. */
  readonly slabSize: number;
}

export interface CompiledPass {
  readonly heap: Heap;
  readonly spec: ProgramSpec;
  readonly routines: Routines;
  /** By part. */
  readonly sums: readonly (PackedSum | undefined)[];
  /** Of the whole grid. */
  readonly slotCounts: Pair<number>;
  /** The row slots that the heap holds at a time, and how many of them a slab may fill anew. */
  readonly heldRows: number;
  readonly slabRows: number;
}

/** How many slots before its own a row may read. */
function rowReach({ axes: [rows], parts }: DiscreteModel): number {
  const reach = (maps: readonly SlotMap[]): number => maps.reduce((most, { offset }) => Math.max(most, -offset), 0);
  const values = parts.flatMap(({ quadratures }) => quadratures[0].tables.map((table) => table.values));
  return reach([...values, ...rows.plan.rules.map(({ carried }) => carried)]);
}

function packGrid(
  heap: Heap,
  { axes }: DiscreteModel,
  start: readonly number[],
  slotCounts: Pair<number>,
  heldRows: number,
): GridData {
  const size = heldRows * slotCounts[1];
  const first = heap.valueOf(heap.zeros(size * start.length));
  return {
    values: start.map((_, c) => heap.setting(first + c * size)),
    rowAddress: heap.ints(intsOf(slotCounts[0], (slot) => (slot % heldRows) * slotCounts[1])),
    guesses: start.map((value) => [
      heap.reals(new Float64Array(axes[0].targets.length).fill(value)),
      heap.zeros(axes[0].steps > 1 ? axes[1].targets.length : 0),
    ]),
    failures: heap.zeros(axes[0].steps * RECORD_SIZE),
  };
}

function checkRange(exprs: readonly Expr[], { largest }: Traits): void {
  for (const expr of nodesOf(exprs)) {
    const size = expr.kind === 'number' && Number.isFinite(expr.value) ? Math.abs(expr.value) : 0;
    if (largest < 1e100 && size !== 0 && (size > largest || size < 1 / largest))
      throw new BackendError(
        'unsupported',
        `The number ${size} is beyond the range of the GPU's arithmetic. Rescale the equation, or use the CPU backend.`,
      );
  }
}

export function compilePass(
  discrete: DiscreteModel,
  sumPlans: readonly SumPlan[],
  options: CompileOptions,
): CompiledPass {
  const { traits } = options;
  const { model, axes } = discrete;
  const heap = new Heap();
  const parameters = new Map(model.parameters)
    .set(CHECK_PARAMETERS.allowedLoss, options.allowedLoss)
    .set(CHECK_PARAMETERS.solutionFloor, options.solutionFloor);
  const tables = new HostTables(heap, parameters, traits.hostFunctions);
  const axisData = mapPair(axes, (axis) => packAxis(heap, axis));
  const packer = new PartPacker(heap, tables, discrete, traits, axisData[1].targets.most);
  const packed = discrete.parts.map((part, index) => packer.pack(part, sumPlans[index], index));
  const parts = packed.map(({ data }) => data);
  const integrals = parts.flatMap((part) => part.integrals.map(({ symbol }) => symbol));
  const equations = nodeEquations(
    tables,
    discrete.residuals,
    packed.map(({ value }) => value),
    integrals,
    packed.every(({ linear }) => linear),
  );
  const exprs = [
    ...expressionsOf(equations),
    ...parts.flatMap(({ integrands, slopes }) => [integrands, ...slopes].flatMap(expressionsIn)),
  ];
  checkRange(exprs, traits);
  const targetTables = mapPair(axes, ({ target, targets }) => tables.along(exprs, target, targets));
  const planeTables = tables.across(
    exprs,
    mapPair(axes, ({ target }) => target),
    mapPair(axes, ({ targets }) => targets),
  );
  const externals = packExternals(heap, exprs, traits.hostFunctions);

  // Sums keep their own copy of what they need, so the grid is read only near the front.
  const slotCounts = mapPair(axes, ({ plan, steps }) => plan.slotStart[steps]);
  const spare = Math.min(
    options.slabSize,
    traits.capacity -
      heap.realCount -
      8 * (axes[0].targets.length + axes[1].targets.length + 100) * model.unknowns.length,
  );
  const fitting = Math.floor(spare / (slotCounts[1] * model.unknowns.length));
  const reach = fitting < slotCounts[0] ? rowReach(discrete) : 0;
  const slabRows = Math.max(fitting - reach, axisData[0].targets.most * 2);
  const heldRows = Math.min(slotCounts[0], slabRows + reach);

  const spec: ProgramSpec = {
    epsilon: traits.epsilon,
    compensated: traits.compensated,
    lanes:
      !axisData[0].single &&
      axisData.every((axis, side) =>
        hasOneShape(
          axis,
          parts.map(({ quadratures }) => quadratures[side]),
        ),
      ),
    axes: axisData,
    grid: packGrid(heap, discrete, options.start, slotCounts, heldRows),
    constants: tables.constants,
    externals,
    targetTables,
    planeTables,
    equations,
    parts,
  };
  const routines = routinesOf(spec, heap.settings.length);
  return { heap, spec, routines, sums: packed.map(({ sum }) => sum), slotCounts, heldRows, slabRows };
}
