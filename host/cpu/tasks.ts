// Cuts work into tasks: long enough to hide the cost of sharing them, and short enough to stop promptly. Short calls
// also let V8 switch to optimised code, which it cannot do in the middle of one.

import type { Sweep } from '../../src/ir/backend.js';
import type { Routine } from '../../src/ir/routine.js';

export interface Task {
  /** Whether it begins a phase, and so waits for all earlier tasks. */
  readonly barrier: boolean;
  /** The export to call, the place of its heap, and up to four arguments. */
  readonly call: readonly number[];
  /** The share of the work that is done after it. */
  readonly fraction: number;
}

export interface Plan {
  readonly tasks: Iterator<Task>;
  /** Whether other threads could help. */
  readonly parallel: boolean;
}

// In arithmetic operations, of which a thread does a few in a nanosecond.
const SHORTEST_TASK = 2e4;
const LONGEST_TASK = 2e6;
const SHARED_FRONT = 1e5;
/** Waking a worker takes a message, and it a new instance of the module: a few tenths of a millisecond. */
const SHARED_JOB = 3e6;
/** Tasks for each thread in a phase, so that all finish at nearly the same time. */
const TASKS_PER_THREAD = 12;

const clamp = (value: number, least: number, most: number): number => Math.max(least, Math.min(most, value));

function chunkSize(routine: Routine, items: number, work: number, threads: number): number {
  const shares = threads > 1 ? Math.min(threads * TASKS_PER_THREAD, work / SHORTEST_TASK) : 1;
  const size = Math.ceil(items / Math.max(1, shares, work / LONGEST_TASK));
  return routine.lanes ? size + (size % 2) : size;
}

export function planRun(
  routine: Routine,
  entry: number,
  items: number,
  front: number,
  itemWork: number,
  threads: number,
): Plan {
  const work = items * Math.max(1, itemWork);
  const size = chunkSize(routine, items, work, threads);
  function* tasks(): Generator<Task> {
    for (let from = 0; from < items; from += size) {
      const to = Math.min(items, from + size);
      yield { barrier: false, call: [entry, 0, from, to, front], fraction: to / items };
    }
  }
  return { tasks: tasks(), parallel: work >= SHARED_JOB && size < items };
}

/** A phase is one stage of one whole front. */
function* byFronts(sweep: Sweep, entries: readonly number[], threads: number): Generator<Task> {
  const { stages, rowFrom, rowTo, columnFrom, columnTo, cellWork } = sweep;
  const cells = (rowTo - rowFrom) * (columnTo - columnFrom);
  let cellsDone = 0;
  for (let front = rowFrom + columnFrom; front < rowTo + columnTo - 1; front++) {
    const firstRow = Math.max(rowFrom, front + 1 - columnTo);
    const endRow = Math.min(rowTo, front + 1 - columnFrom);
    const fraction = cellsDone / cells;
    for (const [stage, { routine, itemStart }] of stages.entries()) {
      const first = itemStart ? itemStart[firstRow] : firstRow;
      const end = itemStart ? itemStart[endRow] : endRow;
      const size = chunkSize(routine, end - first, (endRow - firstRow) * cellWork, threads);
      for (let from = first; from < end; from += size) {
        yield { barrier: from === first, call: [entries[stage], 0, from, Math.min(end, from + size), front], fraction };
      }
    }
    cellsDone += endRow - firstRow;
  }
}

/** An order for from ≤ k < to in which threads are not on neighbouring tiles, whose edges share cache lines. */
function* farApart(from: number, to: number, threads: number): Generator<number> {
  const gap = Math.ceil((to - from) / threads);
  for (let start = from; start < from + gap; start++) for (let k = start; k < to; k += gap) yield k;
}

/** A phase is an anti-diagonal of tiles. */
function* byTiles(sweep: Sweep, entry: number, height: number, width: number, threads: number): Generator<Task> {
  const { rowFrom, rowTo, columnFrom, columnTo } = sweep;
  const down = Math.ceil((rowTo - rowFrom) / height);
  const across = Math.ceil((columnTo - columnFrom) / width);
  let tilesDone = 0;
  for (let diagonal = 0; diagonal < down + across - 1; diagonal++) {
    const first = Math.max(0, diagonal + 1 - across);
    for (const k of farApart(first, Math.min(down, diagonal + 1), threads)) {
      const top = rowFrom + k * height;
      const left = columnFrom + (diagonal - k) * width;
      const call = [entry, 0, top, Math.min(rowTo, top + height), left, Math.min(columnTo, left + width)];
      yield { barrier: k === first, call, fraction: ++tilesDone / (down * across) };
    }
  }
}

/**
 * Light cells need long diagonals, to hide the latency from one to the next. Heavy ones need short diagonals,
 * so that the tables of their rows stay in the cache.
 */
export function bandHeight({ cellWork, rowFrom, rowTo }: Sweep, threads: number): number {
  const isTall = threads === 1 || rowTo - rowFrom >= 256 * threads;
  return cellWork < 200 && isTall ? 64 : cellWork < 3000 ? 8 : 2;
}

/** `entries` are the exports of the stages' routines. The sweep has at least one cell. */
export function planMarch(sweep: Sweep, entries: readonly number[], tileEntry: number, threads: number): Plan {
  const rows = sweep.rowTo - sweep.rowFrom;
  const columns = sweep.columnTo - sweep.columnFrom;
  const cellWork = Math.max(1, sweep.cellWork);
  const band = bandHeight(sweep, threads);
  const longestFront = Math.min(rows, columns);
  const parallel = threads > 1 && rows * columns * cellWork >= SHARED_JOB;
  const tilesShareWell = !sweep.uneven && longestFront >= 2 * band * threads;
  const shareFronts = parallel && !tilesShareWell && longestFront * cellWork >= SHARED_FRONT;
  if (shareFronts || cellWork * band > LONGEST_TASK) return { tasks: byFronts(sweep, entries, threads), parallel };

  // Low, wide tiles read memory in order and spend the least time in the short diagonals at the ends of a band.
  const perSide = parallel && rows > band ? threads * TASKS_PER_THREAD : 1;
  const width = Math.ceil(
    clamp(
      Math.min(columns / perSide, LONGEST_TASK / cellWork / Math.min(rows, band)),
      Math.max(2 * band, Math.sqrt(SHORTEST_TASK / cellWork)),
      Infinity,
    ),
  );
  const rowWork = cellWork * Math.min(width, columns);
  const height = band * Math.ceil(clamp(rows / perSide, SHORTEST_TASK / rowWork, LONGEST_TASK / rowWork) / band);
  return {
    tasks: byTiles(sweep, tileEntry, height, width, threads),
    parallel: parallel && height < rows && width < columns,
  };
}

/** The same plan for each of several heaps, `stride` bytes apart. They share their phases. */
export function forEachHeap(plan: Plan, heaps: number, stride: number): Plan {
  if (heaps === 1) return plan;
  function* tasks(): Generator<Task> {
    let before = 0;
    for (let next = plan.tasks.next(); !next.done; next = plan.tasks.next()) {
      const { barrier, call, fraction } = next.value;
      for (let heap = 0; heap < heaps; heap++)
        yield {
          barrier: barrier && heap === 0,
          call: call.with(1, heap * stride),
          fraction: before + ((fraction - before) * (heap + 1)) / heaps,
        };
      before = fraction;
    }
  }
  return { tasks: tasks(), parallel: true };
}
