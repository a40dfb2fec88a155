// The CPU backend: routines compiled to WebAssembly SIMD, run on the calling thread and on workers.

import type { CpuBackend, Traffic, Traits } from '../../src/ir/backend.js';
import { MAX_PAGES, PAGE } from './layout.js';
import { SHARED_MEMORY } from './memory.js';
import { CpuSession } from './session.js';
import type { Threading } from './threading.js';

/** Operations below which a session would be over before a worker had started. */
const THREADED_WORK = 5e7;
/** Room for everything but the real heap. */
const RESERVED_BYTES = 64 * 2 ** 20;

const TRAITS: Traits = {
  epsilon: 2 ** -53,
  largest: 2 ** 1022,
  compensated: false,
  wide: false,
  hostFunctions: true,
  capacity: (MAX_PAGES * PAGE - RESERVED_BYTES) / 8,
  mostInstances: Infinity,
};

/** `threads` includes the calling thread, and is the number of cores by default. */
export function cpuBackend(threading: Threading, threads: number = threading.cores()): CpuBackend {
  const usable = SHARED_MEMORY ? threads : 1;
  const traffic: Traffic = { dispatches: 0, readBacks: 0, bytesUp: 0, bytesDown: 0 };
  return {
    name: 'cpu',
    adapter: `WebAssembly SIMD, ${usable} ${usable === 1 ? 'thread' : 'threads'}`,
    threads: usable,
    precision: 'double',
    traits: TRAITS,
    traffic,
    warnings: [],
    open: async (spec) => new CpuSession(spec, threading, spec.work < THREADED_WORK ? 1 : usable, traffic),
  };
}
