// Runs a compiled pass on a backend: the host steps the wavefront, and the grid stays where it is computed.

import { AbortError } from '../errors.js';
import { costOf } from '../expression/cost.js';
import type { Backend, Session, Stage } from '../ir/backend.js';
import { startsOf } from '../numerics/integers.js';
import type { CompiledPass } from './compile.js';
import type { DiscreteModel } from './layout/discrete-model.js';
import { hostCalls } from './layout/externals.js';
import { itemsPerCell } from './spec/exchange.js';
import { type Failure, RECORD_SIZE, firstFailure } from './spec/failure.js';
import { expressionsOf } from './spec/node-equations.js';
import type { SumPlan } from './sums/sum-method.js';

/** Takes the solved row slots from `firstRow` on: all columns of one unknown, row-major. */
export type SlabSink = (unknown: number, firstRow: number, values: Float64Array) => void;

export interface MarchOptions {
  /** Gets the share done, and may throw to stop the march. */
  readonly onCheckpoint: (fraction: number) => void;
  /** Without it, the whole grid is returned. */
  readonly sink?: SlabSink;
  readonly signal?: AbortSignal;
  /** Lets the signal arrive during the host's own work. */
  readonly pause: () => Promise<void>;
}

/** `slots` holds each unknown's whole grid in turn, unless a sink took it. */
export type MarchResult = { readonly slots?: Float64Array } | { readonly failure: Failure };

/** Tables are made in pieces of this many values, with a pause after each. */
const UPLOAD_PIECE = 2 ** 13;

/** Sweeps shorter than this reach no checkpoint of the backend, so the march makes its own. */
const CHECKPOINT_MS = 100;

class Stop extends Error {
  constructor(readonly failure: Failure) {
    super(failure.kind);
  }
}

export function workOf({ axes }: DiscreteModel, sumPlans: readonly SumPlan[], equationCost: number): number {
  return sumPlans.reduce(
    (total, { work }) => total + work,
    axes[0].targets.length * axes[1].targets.length * equationCost,
  );
}

class March {
  private readonly stages: Stage[];

  constructor(
    private readonly session: Session,
    private readonly discrete: DiscreteModel,

    private readonly compiled: CompiledPass,
    private readonly work: number,
    private readonly options: MarchOptions,
  ) {
    const { spec, sums } = compiled;
    const perCell = itemsPerCell(spec);
    this.stages = compiled.routines.stages.map(({ routine, items, part }) => {
      if (items === 'lines') return { routine, itemStart: sums[part!]!.lineStart };
      return items === 'rows' || perCell === 1
        ? { routine }
        : { routine, itemStart: startsOf(discrete.axes[0].steps, () => perCell) };
    });
  }

  private async upload(): Promise<void> {
    for (const { addresses, count, values } of this.compiled.heap.uploads)
      for (let from = 0; from < count; from += UPLOAD_PIECE) {
        values(from, Math.min(count, from + UPLOAD_PIECE)).forEach((piece, i) =>
          this.session.write(addresses[i] + from, piece),
        );
        await this.options.pause();
      }
  }

  private async checkFailures(): Promise<void> {
    const { heap, spec } = this.compiled;
    const failure = firstFailure(
      await this.session.read(heap.valueOf(spec.grid.failures), this.discrete.axes[0].steps * RECORD_SIZE),
    );
    if (failure) throw new Stop(failure);
  }

  private async sweep(rowFrom: number, rowTo: number, columnFrom: number, columnTo: number): Promise<void> {
    const [rows, columns] = this.discrete.axes.map(({ steps }) => steps);
    const uneven = this.compiled.sums.some((sum) => sum?.lineStart);
    const done = (fraction: number): number =>
      (rowFrom * columns + columnFrom + fraction * (rowTo - rowFrom) * (columnTo - columnFrom)) / (rows * columns);
    await this.session.march(
      { stages: this.stages, rowFrom, rowTo, columnFrom, columnTo, uneven, cellWork: this.work / (rows * columns) },
      async (fraction) => {
        this.options.onCheckpoint(done(fraction));
        await this.checkFailures();
      },
    );
  }

  /** These rows, with a stop wherever a sum has work for the host. */
  private async solveRows(rowFrom: number, rowTo: number): Promise<void> {
    const { session, options } = this;
    const { heap, spec, sums } = this.compiled;
    const {
      steps,
      plan: { slotStart },
    } = this.discrete.axes[1];
    const onHost = sums.flatMap((sum) => sum?.onHost ?? []);
    const stride = onHost[0]?.columns ?? steps;
    for (let from = 0, checkedAt = performance.now(); ; from += stride) {
      const end = Math.min(steps, from + stride);
      await this.sweep(rowFrom, rowTo, from, end);
      if (end === steps) return;
      const slots: Float64Array[] = [];
      for (const values of spec.grid.values)
        slots.push(await session.read(heap.valueOf(values) + slotStart[from], slotStart[end] - slotStart[from]));
      for (const sum of onHost) await sum.advance(session, end, slots);
      if (performance.now() - checkedAt < CHECKPOINT_MS) continue;
      await options.pause();
      options.onCheckpoint(end / steps);
      await this.checkFailures();
      checkedAt = performance.now();
    }
  }

  async run(): Promise<Float64Array | undefined> {
    const { session, discrete, options } = this;
    const { heap, spec, slotCounts, heldRows, slabRows } = this.compiled;
    const [rows, columns] = discrete.axes;
    const { slotStart } = rows.plan;
    const addresses = spec.grid.values.map((values) => heap.valueOf(values));
    const size = slotCounts[0] * slotCounts[1];
    await this.upload();
    for (const routine of this.compiled.routines.tables)
      await session.run(
        routine,
        rows.targets.length,
        0,
        (this.work / columns.targets.length / rows.targets.length) * 10,
        async () => options.onCheckpoint(0),
      );

    const whole = options.sink || heldRows === slotCounts[0] ? undefined : new Float64Array(size * addresses.length);
    for (let from = 0, to = 0; from < rows.steps; from = to) {
      while (to < rows.steps && (heldRows === slotCounts[0] || slotStart[to + 1] - slotStart[from] <= slabRows)) to++;
      await this.solveRows(from, to);
      await this.checkFailures();
      if (!options.sink && !whole) return session.take(addresses[0], size * addresses.length);
      // The rows of a slab may wrap around the end of the held ones.
      for (let row = slotStart[from], count = 0; row < slotStart[to]; row += count) {
        count = Math.min(slotStart[to] - row, heldRows - (row % heldRows));
        for (const [c, address] of addresses.entries()) {
          const into = whole?.subarray(c * size + row * slotCounts[1], c * size + (row + count) * slotCounts[1]);
          const values = await session.read(address + (row % heldRows) * slotCounts[1], count * slotCounts[1], into);
          options.sink?.(c, row, values);
        }
      }
    }
    return whole;
  }
}

/** Shaders can take seconds to compile, and cannot be stopped: a session that opens too late is closed again. */
function unlessAborted(opening: Promise<Session>, signal: AbortSignal | undefined): Promise<Session> {
  return new Promise((resolve, reject) => {
    const abort = (): void => reject(new AbortError(signal?.reason));
    signal?.addEventListener('abort', abort);
    opening
      .then((session) => (signal?.aborted ? (session.dispose(), abort()) : resolve(session)), reject)
      .finally(() => signal?.removeEventListener('abort', abort));
  });
}

export async function march(
  backend: Backend,
  discrete: DiscreteModel,
  sumPlans: readonly SumPlan[],
  compiled: CompiledPass,
  options: MarchOptions,
): Promise<MarchResult> {
  const { heap, spec } = compiled;
  const work = workOf(discrete, sumPlans, 10 + costOf(expressionsOf(spec.equations)));
  const opening = backend.open({
    program: compiled.routines.program,
    settings: Int32Array.from(heap.settings),
    ints: heap.intHeap(),
    realCount: heap.realCount,
    hostFunctions: hostCalls(spec.externals).map(({ external }) => external.evaluate.bind(external)),
    work,
  });
  const session = await unlessAborted(opening, options.signal);
  try {
    return { slots: await new March(session, discrete, compiled, work, options).run() };
  } catch (error) {
    if (error instanceof Stop) return { failure: error.failure };
    throw error;
  } finally {
    session.dispose();
  }
}
