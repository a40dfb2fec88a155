// Runs an assembly on a backend: the host steps the wavefront, and the grid stays where it is computed.

import { AbortError } from '../errors.js';
import { costOf } from '../expression/cost.js';
import type { Backend, Session, Stage } from '../kernel/backend.js';
import type { Assembly } from './assemble.js';
import { type Failure, RECORD_SIZE, firstFailure } from './failure.js';
import { hostCalls } from './layout/externals.js';
import { startsOf } from './layout/heap.js';
import { expressionsOf } from './node-equations.js';
import type { Scheme } from './scheme.js';
import { Convolution } from './sums/convolution.js';
import { itemsPerCell } from './sums/exchange.js';
import type { SumPlan } from './sums/strategy.js';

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

class Stop extends Error {
  constructor(readonly failure: Failure) {
    super(failure.kind);
  }
}

export function workOf({ axes }: Scheme, plans: readonly SumPlan[], equationCost: number): number {
  return plans.reduce(
    (total, { work }) => total + work,
    axes[0].targets.length * axes[1].targets.length * equationCost,
  );
}

class March {
  private readonly stages: Stage[];

  constructor(
    private readonly session: Session,
    private readonly scheme: Scheme,
    private readonly plans: readonly SumPlan[],
    private readonly assembly: Assembly,
    private readonly work: number,
    private readonly options: MarchOptions,
  ) {
    const { description, lineStarts } = assembly;
    const perCell = itemsPerCell(description);
    this.stages = assembly.kernels.stages.map(({ kernel, items }) => {
      if (typeof items === 'object') return { kernel, itemStart: lineStarts[items.linesOf] };
      return items === 'rows' || perCell === 1
        ? { kernel }
        : { kernel, itemStart: startsOf(scheme.axes[0].steps, () => perCell) };
    });
  }

  private async upload(): Promise<void> {
    for (const { addresses, count, values } of this.assembly.heap.uploads)
      for (let from = 0; from < count; from += UPLOAD_PIECE) {
        values(from, Math.min(count, from + UPLOAD_PIECE)).forEach((piece, i) =>
          this.session.write(addresses[i] + from, piece),
        );
        await this.options.pause();
      }
  }

  private async checkFailures(): Promise<void> {
    const { heap, description } = this.assembly;
    const failure = firstFailure(
      await this.session.read(heap.valueOf(description.grid.failures), this.scheme.axes[0].steps * RECORD_SIZE),
    );
    if (failure) throw new Stop(failure);
  }

  private async sweep(rowFrom: number, rowTo: number, columnFrom: number, columnTo: number): Promise<void> {
    const [rows, columns] = this.scheme.axes.map(({ steps }) => steps);
    const uneven = this.assembly.lineStarts.some((starts) => starts);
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

  /** One row, with a stop after each tile for the convolutions of the host. */
  private async sweepWithConvolutions(): Promise<void> {
    const { session, scheme, plans } = this;
    const { heap, description } = this.assembly;
    const { steps, targetStart, plan } = scheme.axes[1];
    const convolutions = plans.flatMap((sum, index) => {
      if (sum.strategy !== 'fft') return [];
      const { tile } = sum.partitions[1];
      return [
        {
          tile,
          sum: new Convolution(scheme, scheme.parts[index], tile, this.options.pause),
          far: description.parts[index].blocks!.far!.map((array) => heap.valueOf(array)),
        },
      ];
    });
    const [{ tile }] = convolutions;
    for (let from = 0, pausedAt = performance.now(); from < steps; from += tile) {
      const end = Math.min(steps, from + tile);
      await this.sweep(0, 1, from, end);
      if (end === steps) return;
      const slots: Float64Array[] = [];
      for (const values of description.grid.values)
        slots.push(
          await session.read(heap.valueOf(values) + plan.slotStart[from], plan.slotStart[end] - plan.slotStart[from]),
        );
      for (const { sum, far } of convolutions) {
        await sum.addTile(end, slots);
        const [first, last] = [targetStart[end], targetStart[Math.min(steps, end + tile)]];
        [sum.far, sum.doubts].forEach((values, i) => session.write(far[i] + first, values.subarray(first, last)));
      }
      if (performance.now() - pausedAt < 100) continue;
      await this.options.pause();
      this.options.onCheckpoint(end / steps);
      await this.checkFailures();
      pausedAt = performance.now();
    }
  }

  async run(): Promise<Float64Array | undefined> {
    const { session, scheme, options } = this;
    const { heap, description, slotCounts, heldRows, slabRows } = this.assembly;
    const [rows, columns] = scheme.axes;
    const { slotStart } = rows.plan;
    const addresses = description.grid.values.map((values) => heap.valueOf(values));
    const size = slotCounts[0] * slotCounts[1];
    await this.upload();
    for (const kernel of this.assembly.kernels.tables)
      await session.run(
        kernel,
        rows.targets.length,
        0,
        (this.work / columns.targets.length / rows.targets.length) * 10,
        async () => options.onCheckpoint(0),
      );

    const whole = options.sink || heldRows === slotCounts[0] ? undefined : new Float64Array(size * addresses.length);
    for (let from = 0, to = 0; from < rows.steps; from = to) {
      while (to < rows.steps && (heldRows === slotCounts[0] || slotStart[to + 1] - slotStart[from] <= slabRows)) to++;
      await (this.plans.some(({ strategy }) => strategy === 'fft')
        ? this.sweepWithConvolutions()
        : this.sweep(from, to, 0, columns.steps));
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
  scheme: Scheme,
  plans: readonly SumPlan[],
  assembly: Assembly,
  options: MarchOptions,
): Promise<MarchResult> {
  const { heap, description } = assembly;
  const work = workOf(scheme, plans, 10 + costOf(expressionsOf(description.equations)));
  const opening = backend.open({
    program: assembly.kernels.program,
    settings: Int32Array.from(heap.settings),
    ints: heap.intHeap(),
    realCount: heap.realCount,
    hostFunctions: hostCalls(description.externals).map(({ external }) => external.evaluate.bind(external)),
    work,
  });
  const session = await unlessAborted(opening, options.signal);
  try {
    return { slots: await new March(session, scheme, plans, assembly, work, options).run() };
  } catch (error) {
    if (error instanceof Stop) return { failure: error.failure };
    throw error;
  } finally {
    session.dispose();
  }
}
