// The function of (scratch, heap, rowFrom, rowTo, columnFrom, columnTo) that marches over one tile of a sweep.

import { BAND_HEIGHT, STAGE_BYTES, STAGES_END_POINTER, STAGES_POINTER } from '../layout.js';
import { headerWord } from './access.js';
import { FunctionWriter } from './function-writer.js';
import { callIndirect, get, i32, I32, type Code } from './instructions.js';
import { ROUTINE_PARAMETERS } from './routine.js';
import type { ModuleWriter } from './module-writer.js';

/** A tile is walked in bands of rows, each along its anti-diagonals. */
export function writeTile(module: ModuleWriter): FunctionWriter {
  const out = new FunctionWriter(6);
  const [scratch, heap, rowFrom, rowTo, columnFrom, columnTo] = [0, 1, 2, 3, 4, 5].map(get);
  const one = i32.constant(1);
  const band = out.int(headerWord(BAND_HEIGHT));
  const stages = out.int(headerWord(STAGES_POINTER));
  const stagesEnd = out.int(headerWord(STAGES_END_POINTER));

  const runStages = (front: Code, firstRow: Code, endRow: Code): void => {
    const stage = out.local(I32, stages);
    out.count(stage, stagesEnd, i32.constant(STAGE_BYTES), () => {
      const itemStart = out.int(i32.load({ pointer: get(stage), offset: 4 }));
      const bounds = [out.local(I32, firstRow), out.local(I32, endRow)];
      out.when(itemStart, () => {
        for (const bound of bounds) {
          const pointer = i32.add(itemStart, i32.shiftLeft(get(bound), i32.constant(2)));
          out.set(bound, i32.load({ pointer, offset: 0 }));
        }
      });
      const routine = i32.load({ pointer: get(stage), offset: 0 });
      out.emit(
        callIndirect(module.procedureType(ROUTINE_PARAMETERS), routine, [scratch, heap, bounds.map(get), front]),
      );
    });
  };

  const top = out.local(I32, rowFrom);
  out.count(top, rowTo, band, () => {
    const bottom = out.int(i32.min(i32.add(get(top), band), rowTo));
    const front = out.local(I32, i32.add(get(top), columnFrom));
    out.count(front, i32.sub(i32.add(bottom, columnTo), one), one, () => {
      const next = i32.add(get(front), one);
      const firstRow = out.int(i32.max(get(top), i32.sub(next, columnTo)));
      runStages(get(front), firstRow, out.int(i32.min(bottom, i32.sub(next, columnFrom))));
    });
  });
  return out;
}
