// Short ways to run hand-built routines.

import type { Backend, Session, SessionSpec } from '../../src/ir/backend.js';
import { Builder } from '../../src/ir/builder.js';
import type { Routine, Real } from '../../src/ir/routine.js';

export const noCheckpoint = async () => {};

export function routineOf(body: (b: Builder) => void, options?: Parameters<Builder['finish']>[1]): Routine {
  const b = new Builder();
  body(b);
  return b.finish('test', options);
}

export function specOf(
  routines: Routine[],
  realCount: number,
  settings: number[] = [],
  ints: number[] = [],
): SessionSpec {
  return {
    program: { routines, settingCount: settings.length, hostArities: [] },
    settings: Int32Array.from(settings),
    ints: Int32Array.from(ints),
    realCount,
    hostFunctions: [],
    work: 0,
  };
}

export async function withSession<T>(backend: Backend, spec: SessionSpec, use: (session: Session) => Promise<T>) {
  const session = await backend.open(spec);
  try {
    return await use(session);
  } finally {
    session.dispose();
  }
}

/** Compiles `formula` once, and evaluates each of its results on columns of arguments. */
export function mapper(backend: Backend, arity: number, formula: (b: Builder, ...args: Real[]) => Real[]) {
  let outputs = 0;
  const routine = routineOf(
    (b) => {
      const cell = (row: number) => b.offset(b.times(row, b.setting(0)), b.item);
      const results = formula(b, ...Array.from({ length: arity }, (_, row) => b.load(cell(row))));
      results.forEach((result, k) => b.store(cell(arity + k), result));
      outputs = results.length;
    },
    { lanes: true },
  );
  const { program } = specOf([routine], 0, [0]);
  return (...columns: (readonly number[])[]): Promise<number[][]> => {
    const count = columns[0].length;
    return withSession(backend, { ...specOf([], (arity + outputs) * count, [count]), program }, async (session) => {
      session.write(0, Float64Array.from(columns.flat()));
      await session.run(routine, count, 0, 100, noCheckpoint);
      const values = await session.read(arity * count, outputs * count);
      return Array.from({ length: outputs }, (_, k) => [...values.subarray(k * count, (k + 1) * count)]);
    });
  };
}

export const sequence = <T>(count: number, term: (index: number) => T): T[] =>
  Array.from({ length: count }, (_, index) => term(index));
