// A batch of tasks in shared memory, and the loop with which every thread works through it.
//
// Workers get `work`, `serve` and `warm` as source text, which needs no file and no help from a bundler. So these use
// nothing but their arguments and globals, and define no inner functions.

export interface Batch {
  /** One word each: the first task that is not claimed, the number finished, and whether a worker's task threw. */
  readonly next: Int32Array;
  readonly done: Int32Array;
  readonly failed: Int32Array;
  /** By task, how many tasks must be finished before it starts. */
  readonly after: Int32Array;
  /** By task, six words: an export and its arguments. */
  readonly calls: Int32Array;
}

export const CALL_WORDS = 6;

/** All that a worker needs. It keeps nothing between messages, so sessions cannot disturb each other. */
export interface Assignment {
  readonly batch: Batch;
  readonly module: WebAssembly.Module;
  readonly memory: WebAssembly.Memory;
  readonly scratch: number;
}

/** Asks a worker to touch each page between two addresses, from the last to the first. */
export interface Warming {
  readonly memory: WebAssembly.Memory;
  readonly from: number;
  readonly to: number;
}

export type Entries = Readonly<Record<number, (...args: number[]) => void>>;

/**
 * Runs tasks until all are claimed or the deadline has passed. A task is claimed only when it can start, so a
 * thread that waits, or joins late, holds up nobody.
 */
export function work(batch: Batch, entries: Entries, scratch: number, mayBlock: boolean, deadline: number): void {
  const { next, done, failed, after, calls } = batch;
  let spins = 0;
  for (;;) {
    const task = Atomics.load(next, 0);
    if (task >= after.length) return;
    const finished = Atomics.load(done, 0);
    if (finished >= after[task]) {
      if (Atomics.compareExchange(next, 0, task, task + 1) !== task) continue;
      const at = 6 * task;
      entries[calls[at]](scratch, calls[at + 1], calls[at + 2], calls[at + 3], calls[at + 4], calls[at + 5]);
      Atomics.add(done, 0, 1);
      Atomics.notify(done, 0);
      spins = 0;
    } else if (++spins < 4000) continue;
    else if (mayBlock) Atomics.wait(done, 0, finished, 20);
    if (Atomics.load(failed, 0) || performance.now() > deadline) return;
  }
}

function serve({ batch, module, memory, scratch }: Assignment, run: typeof work): void {
  if (Atomics.load(batch.next, 0) >= batch.after.length) return;
  const { exports } = new WebAssembly.Instance(module, {
    session: { memory },
    math: Math as unknown as WebAssembly.ModuleImports,
  });
  try {
    run(batch, exports as Entries, scratch, true, Infinity);
  } catch (error) {
    Atomics.store(batch.failed, 0, 1);
    throw error;
  }
}

/** It changes no value, so it is harmless whatever other threads do meanwhile. */
function warm({ memory, from, to }: Warming): void {
  const words = new Int32Array(memory.buffer, from, Math.floor((to - from) / 4));
  for (let at = words.length - 1; at >= 0; at -= 1024) Atomics.or(words, at, 0);
}

export const WORKER_HANDLER = `(job) => job.batch ? (${String(serve)})(job, ${String(work)}) : (${String(warm)})(job)`;
