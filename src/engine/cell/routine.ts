// The routine that solves the cells of a front: gather the history, run Newton, then hand the cell on.

import { Builder, type PrivateArray } from '../../ir/builder.js';
import type { Bool, Int, Real, Routine } from '../../ir/routine.js';
import { slotMapView } from '../layout/axis-view.js';
import { element, termOf } from '../layout/heap.js';
import { cellSourceIndex, storedIndex } from '../spec/exchange.js';
import { failureCode, recordFailure } from '../spec/failure.js';
import { type Exchange, type PartData, type ProgramSpec, evaluate } from '../spec/program-spec.js';
import { RunningSum } from '../spec/running.js';
import { Cell } from './cell.js';
import { solveCell, takesOneSolve } from './newton.js';
import { CellSystem } from './system.js';

/** Starts from u(left) + u(above) - u(above left), and gives u(left) as the fallback. */
function guess(cell: Cell): PrivateArray {
  const { b, at, spec } = cell;
  const fallback = b.array(cell.mostNodes * cell.unknowns);
  cell.eachNode((node) =>
    spec.grid.guesses.forEach(([lastInRow, changeInColumn], c) => {
      const left = b.load(element(b, lastInRow, at[0].firstTarget, node.row));
      const change = spec.axes[0].single ? 0 : b.load(element(b, changeInColumn, at[1].firstTarget, node.column));
      fallback.set(cell.place(c, node), left);
      cell.trial.set(cell.place(c, node), b.add(left, change));
    }),
  );
  return fallback;
}

function updateGuesses(cell: Cell): void {
  const { b, at, spec, trial } = cell;
  const [lastRow, lastColumn] = at.map(({ targetCount }) => b.minus(targetCount, 1));
  spec.grid.guesses.forEach(([lastInRow, changeInColumn], c) => {
    if (!spec.axes[0].single) {
      const left = b.load(element(b, lastInRow, at[0].firstTarget, lastRow));
      b.parallel(at[1].targetCount, (column) =>
        b.store(
          element(b, changeInColumn, at[1].firstTarget, column),
          b.sub(trial.get(cell.place(c, cell.node(lastRow, column))), left),
        ),
      );
    }
    b.parallel(at[0].targetCount, (row) =>
      b.store(element(b, lastInRow, at[0].firstTarget, row), trial.get(cell.place(c, cell.node(row, lastColumn)))),
    );
  });
}

/** Fills the slots that a method carries forward: along the rows first, then along the columns for all of them. */
function storeCarried(cell: Cell): void {
  const { b, at, spec } = cell;
  const slotCounts = [at[0].targetCount, at[1].targetCount];
  for (const side of [0, 1] as const) {
    const { carried } = spec.axes[side];
    if (!carried) continue;
    const other = side === 0 ? 1 : 0;
    const map = slotMapView(b, carried.map, at[side]);
    const count = termOf(b, carried.count, at[side].step);
    b.parallel(slotCounts[other], (across) =>
      b.loop(count, (index) => {
        for (let c = 0; c < cell.unknowns; c++) {
          const address = (slot: Int): Int =>
            side === 0
              ? cell.gridAddress(c, slot, cell.slot(1, across))
              : cell.gridAddress(c, cell.slot(0, across), slot);
          b.store(
            address(cell.slot(side, b.offset(at[side].targetCount, index))),
            cell.applyMap(map, index, (slot) => b.load(address(slot))),
          );
        }
      }),
    );
    slotCounts[side] = b.offset(slotCounts[side], count);
  }
}

/** Evaluates the source tables at the cell's points, for the stages that sum them. */
function storeSources(cell: Cell, part: PartData, { cellSources, stored }: Exchange): void {
  const { b, spec } = cell;
  const views = cell.views(part);
  const [rows, columns] = views;
  const symbols = part.integrands.sources.map(({ symbol }) => symbol);
  const sources = cell.sources(part, part.integrands);
  b.parallel(rows.pointCount, (rowPoint) => {
    const bindSource = sources(rowPoint);
    b.parallel(columns.pointCount, (point) =>
      evaluate(b, spec, symbols, ...bindSource(point)).forEach((value, i) =>
        b.store(element(b, cellSources[i], cellSourceIndex(b, views, rowPoint, point)), value),
      ),
    );
  });

  const { finished } = rows;
  if (!stored || !finished) return;
  const firstSource = termOf(b, rows.data.finished!.start, rows.at.step);
  b.parallel(columns.pointCount, (point) =>
    b.parallel(finished.length, (place) =>
      stored.sources.forEach((table, i) => {
        const index = cellSourceIndex(b, views, b.offset(finished.first, place), point);
        const value = b.load(element(b, cellSources[i], index));
        b.store(element(b, table, storedIndex(b, stored, columns, point), firstSource, place), value);
      }),
    ),
  );
}

function handOn(system: CellSystem, part: PartData): void {
  const { cell } = system;
  if (part.exchange) return storeSources(cell, part, part.exchange);
  if (!part.integrals[0].state) return;
  const views = cell.views(part);
  const sums = system.cellSums(part, true);
  part.integrals.forEach(({ weights, state }, i) => new RunningSum(cell.b, views, weights, state!).advance(sums[i]));
}

/** Whether a fast sum has lost more than it may at any node. */
function losesTooMuch(system: CellSystem): Bool | undefined {
  const { b, spec } = system.cell;
  const { excess } = spec.equations;
  if (!excess) return undefined;
  const [count] = system.cell.overNodes(1, (node) => [b.select(b.less(0, system.at(node, [excess])[0]), 1, 0)]);
  return b.less(0.5, count);
}

/** Spoils the values of an unsolved cell, so that the cells that start from them give up at once. */
function spoilUnless({ b, trial, nodeCount, unknowns }: Cell, solved: Bool): void {
  b.when(b.not(solved), () =>
    b.parallel(b.times(nodeCount, unknowns), (i) => trial.set(i, b.select(solved, trial.get(i), NaN))),
  );
}

export function cellRoutine(spec: ProgramSpec): Routine {
  const b = new Builder();
  const cell = new Cell(b, spec);
  const iterates = !takesOneSolve(cell);
  const fallback = iterates ? guess(cell) : cell.trial;
  const left = iterates ? fallback.get(0) : undefined;
  const system = new CellSystem(cell);
  const { solved, finite } = solveCell(system, fallback);
  const lossy = losesTooMuch(system);
  const code = (): Real =>
    b.select(solved, failureCode('sum'), b.select(finite, failureCode('newton'), failureCode('not-finite')));
  const before = (): Real => left ?? b.load(cell.gridAddress(0, cell.slot(0, 0), b.int('max', 0, cell.slot(1, -1))));
  recordFailure(b, spec.grid.failures, cell.at, lossy ? b.or(b.not(solved), lossy) : b.not(solved), code, before);
  if (iterates) spoilUnless(cell, solved);
  cell.storeTrial();
  storeCarried(cell);
  if (iterates) updateGuesses(cell);
  for (const part of spec.parts) handOn(system, part);
  return b.finish('solveCells', { lanes: spec.lanes });
}
