// Runs a plan on the calling thread and the workers, in slices between which the event loop has a turn.

import { BackendError } from '../../src/errors.js';
import type { Checkpoint } from '../../src/ir/backend.js';
import { CALL_WORDS, work, type Assignment, type Batch, type Entries } from './batch.js';
import { poolOf, type Helper } from './pool.js';
import type { Plan, Task } from './tasks.js';
import type { Threading } from './threading.js';

const SLICE_MS = 100;
const BATCH_TASKS = 2048;

/** An instance of a program, with the address of each thread's private arrays; the calling thread is first. */
export interface Machine extends Pick<Assignment, 'module' | 'memory'> {
  readonly entries: Entries;
  readonly scratch: readonly number[];
}

function toBatch(tasks: readonly Task[], shared: boolean): Batch {
  // The counters are a cache line apart, and from the tasks.
  const line = 16;
  const bytes = 4 * (3 * line + (1 + CALL_WORDS) * tasks.length);
  const words = new Int32Array(shared ? new SharedArrayBuffer(bytes) : new ArrayBuffer(bytes));
  const [next, done, failed] = [0, 1, 2].map((k) => words.subarray(k * line, k * line + 1));
  const after = words.subarray(3 * line, 3 * line + tasks.length);
  const calls = words.subarray(3 * line + tasks.length);
  tasks.forEach(({ barrier, call }, k) => {
    after[k] = barrier || k === 0 ? k : after[k - 1];
    for (let word = 0; word < call.length; word++) calls[CALL_WORDS * k + word] = call[word];
  });
  return { next, done, failed, after, calls };
}

export class Scheduler {
  /** False if a batch ended in an error, after which a worker may still be writing to the memory. */
  settled = true;
  private deadline = performance.now() + SLICE_MS;

  constructor(
    private readonly threading: Threading,
    private readonly machine: Machine,
  ) {}

  async run({ tasks, parallel }: Plan, checkpoint: Checkpoint): Promise<void> {
    if (!parallel) return this.runAlone(tasks, checkpoint);
    const pending: Task[] = [];
    let fraction = 0;
    for (;;) {
      while (pending.length < BATCH_TASKS) {
        const { done, value } = tasks.next();
        if (done) break;
        pending.push(value);
      }
      if (pending.length === 0) return;
      if (performance.now() > this.deadline) await this.rest(checkpoint, fraction);
      const finished = pending.splice(0, await this.runBatch(pending));
      fraction = finished.at(-1)?.fraction ?? fraction;
    }
  }

  private async rest(checkpoint: Checkpoint, fraction: number): Promise<void> {
    await this.threading.pause();
    await checkpoint(fraction);
    this.deadline = performance.now() + SLICE_MS;
  }

  /** Nothing is shared, so a short plan costs little more than its calls. */
  private async runAlone(tasks: Iterator<Task>, checkpoint: Checkpoint): Promise<void> {
    const { entries, scratch } = this.machine;
    for (let next = tasks.next(), done = 0; !next.done; next = tasks.next()) {
      if (performance.now() > this.deadline) await this.rest(checkpoint, done);
      const { call, fraction } = next.value;
      entries[call[0]](scratch[0], call[1], call[2], call[3], call[4], call[5] ?? 0);
      done = fraction;
    }
  }

  /** Runs tasks until the deadline, and returns how many. None is running afterwards. */
  private async runBatch(tasks: readonly Task[]): Promise<number> {
    const { module, memory, entries } = this.machine;
    const [own, ...others] = this.machine.scratch;
    const batch = toBatch(tasks, others.length > 0);
    const pool = poolOf(this.threading);
    const helpers = pool.assign(others.map((scratch) => ({ batch, module, memory, scratch })));
    this.settled = false;
    try {
      let claimed: number;
      try {
        work(batch, entries, own, this.threading.mayBlock, this.deadline);
      } finally {
        claimed = Atomics.exchange(batch.next, 0, tasks.length);
      }
      while (!this.finishes(batch, claimed, helpers)) await this.threading.pause();
      this.settled = true;
      return claimed;
    } finally {
      pool.release(helpers);
    }
  }

  /** Waits, for at most a slice, for the workers' last tasks. Only the event loop can tell that a worker has died. */
  private finishes({ done, failed }: Batch, claimed: number, helpers: readonly Helper[]): boolean {
    const start = performance.now();
    for (let waited = 0; waited < SLICE_MS; waited = performance.now() - start) {
      const finished = Atomics.load(done, 0);
      if (finished === claimed) return true;
      if (waited > 0.1 && this.threading.mayBlock) Atomics.wait(done, 0, finished, SLICE_MS);
    }
    const end = helpers.find((helper) => helper.end)?.end;
    if (!end && !Atomics.load(failed, 0)) return false;
    throw new BackendError(
      'worker',
      'A worker thread stopped in the middle of its work. Try again with one thread.',
      end,
    );
  }
}
