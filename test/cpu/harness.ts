import { cpuBackend } from '../../host/cpu/backend.js';
import { nodeThreading } from '../../host/cpu/node-threading.js';
import type { Backend, SessionSpec } from '../../src/ir/backend.js';
import { Builder } from '../../src/ir/builder.js';
import type { Routine } from '../../src/ir/routine.js';

export const carryOn = async () => {};

export function routineOf(body: (b: Builder) => void, lanes = true) {
  const b = new Builder();
  body(b);
  return b.finish('test', { lanes });
}

export function open(routines: Routine[], spec: Partial<SessionSpec>, backend: Backend = cpuBackend(nodeThreading, 1)) {
  const settings = spec.settings ?? new Int32Array();
  const hostArities = (spec.hostFunctions ?? []).map((f) => f.length);
  const program = { routines, settingCount: settings.length, hostArities };
  return backend.open({ program, settings, ints: new Int32Array(), realCount: 0, hostFunctions: [], work: 0, ...spec });
}

/** The heap after running the routine on it. */
export async function runOn(heap: ArrayLike<number>, routine: Routine, items: number, spec: Partial<SessionSpec> = {}) {
  const session = await open([routine], { realCount: heap.length, ...spec });
  try {
    session.write(0, Float64Array.from(heap));
    await session.run(routine, items, 0, 1, carryOn);
    return [...(await session.read(0, heap.length))];
  } finally {
    session.dispose();
  }
}
