// Turns a scheme and the plans for its sums into a heap and the description of its kernels.

import { BackendError } from '../errors.js';
import { type Expr, nodesOf } from '../expression/expr.js';
import type { Traits } from '../kernel/backend.js';
import type { SlotMap } from '../methods/rule.js';
import type { Description, GridData } from './description.js';
import { RECORD_SIZE } from './failure.js';
import { hasOneShape, packAxis } from './layout/axis-data.js';
import { packExternals } from './layout/externals.js';
import { type Pair, mapPair } from './layout/geometry.js';
import { Heap, intsOf } from './layout/heap.js';
import { HostTables } from './layout/tables.js';
import { CHECK_PARAMETERS, expressionsOf, nodeEquations } from './node-equations.js';
import { PartPacker, expressionsIn } from './pack-part.js';
import { type Kernels, kernelsFor } from './program.js';
import type { Scheme } from './scheme.js';
import type { SumPlan } from './sums/strategy.js';

export interface AssemblyOptions {
  readonly traits: Traits;
  /** The unknowns at the first corner. */
  readonly start: readonly number[];
  readonly allowedLoss: number;
  readonly solutionFloor: number;
  /** The most reals to spend on the grid where a slab of it is enough. */
  readonly slabSize: number;
}

export interface Assembly {
  readonly heap: Heap;
  readonly description: Description;
  readonly kernels: Kernels;
  /** By part. */
  readonly lineStarts: readonly (Int32Array | undefined)[];
  /** Of the whole grid. */
  readonly slotCounts: Pair<number>;
  /** The row slots that the heap holds at a time, and how many of them a slab may fill anew. */
  readonly heldRows: number;
  readonly slabRows: number;
}

/** How many slots before its own a row may read. */
function rowReach({ axes: [rows], parts }: Scheme): number {
  const reach = (maps: readonly SlotMap[]): number => maps.reduce((most, { offset }) => Math.max(most, -offset), 0);
  const values = parts.flatMap(({ quadratures }) => quadratures[0].tables.map((table) => table.values));
  return reach([...values, ...rows.plan.rules.map(({ carried }) => carried)]);
}

function packGrid(
  heap: Heap,
  { axes }: Scheme,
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

export function assemble(scheme: Scheme, plans: readonly SumPlan[], options: AssemblyOptions): Assembly {
  const { traits } = options;
  const { model, axes } = scheme;
  const heap = new Heap();
  const parameters = new Map(model.parameters)
    .set(CHECK_PARAMETERS.allowedLoss, options.allowedLoss)
    .set(CHECK_PARAMETERS.solutionFloor, options.solutionFloor);
  const tables = new HostTables(heap, parameters, traits.hostFunctions);
  const axisData = mapPair(axes, (axis) => packAxis(heap, axis));
  const packer = new PartPacker(heap, tables, scheme, traits, axisData[1].targets.most);
  const packed = scheme.parts.map((part, index) => packer.pack(part, plans[index], index));
  const parts = packed.map(({ data }) => data);
  const integrals = parts.flatMap((part) => part.integrals.map(({ symbol }) => symbol));
  const equations = nodeEquations(
    tables,
    scheme.residuals,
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
  const reach = fitting < slotCounts[0] ? rowReach(scheme) : 0;
  const slabRows = Math.max(fitting - reach, axisData[0].targets.most * 2);
  const heldRows = Math.min(slotCounts[0], slabRows + reach);

  const description: Description = {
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
    grid: packGrid(heap, scheme, options.start, slotCounts, heldRows),
    constants: tables.constants,
    externals,
    targetTables,
    planeTables,
    equations,
    parts,
  };
  return {
    heap,
    description,
    kernels: kernelsFor(description, heap.settings.length),
    lineStarts: packed.map(({ lineStart }) => lineStart),
    slotCounts,
    heldRows,
    slabRows,
  };
}
