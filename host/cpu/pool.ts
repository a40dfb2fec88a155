// The worker threads, which all sessions share.

import { WORKER_HANDLER, type Assignment, type Warming } from './batch.js';
import type { Thread, Threading } from './threading.js';

/** An idle worker collects no garbage, so after it has seen this much memory that is now unused, it is replaced. */
const RETAINED_BYTES = 64 * 2 ** 20;

export interface Helper {
  readonly thread: Thread;
  /** Set when the thread has died. */
  end?: { readonly cause: unknown };
  /** Batches in progress that it was given. */
  assignments: number;
  readonly seen: WeakSet<WebAssembly.Memory>;
  retained: number;
}

export class Pool {
  private helpers: Helper[] = [];
  /** Threads that died unasked. After a few, it is clear that they cannot run here. */
  private failures = 0;

  constructor(private readonly threading: Threading) {}

  /** Starts workers until there are `count`, without waiting for them. */
  start(count: number): void {
    while (this.helpers.length < count && this.failures < 3) {
      try {
        const thread = this.threading.spawn(WORKER_HANDLER, (cause) => {
          helper.end ??= { cause };
          if (this.remove(helper)) this.failures++;
        });
        const helper: Helper = { thread, assignments: 0, seen: new WeakSet(), retained: 0 };
        this.helpers.push(helper);
      } catch {
        this.failures++;
      }
    }
  }

  private remove(helper: Helper): boolean {
    const present = this.helpers.includes(helper);
    this.helpers = this.helpers.filter((other) => other !== helper);
    if (present) helper.thread.stop();
    return present;
  }

  /** Hands one assignment each to as many workers as there are. The caller must `release` them. */
  assign(assignments: readonly (Assignment | Warming)[]): Helper[] {
    this.start(assignments.length);
    const helpers = this.helpers.slice(0, assignments.length);
    helpers.forEach((helper, k) => {
      helper.thread.post(assignments[k]);
      helper.seen.add(assignments[k].memory);
      helper.assignments++;
    });
    return helpers;
  }

  release(helpers: readonly Helper[]): void {
    for (const helper of helpers) helper.assignments--;
    this.retire();
  }

  /** Notes that no session will use this memory again. */
  forget(memory: WebAssembly.Memory): void {
    for (const helper of this.helpers) if (helper.seen.delete(memory)) helper.retained += memory.buffer.byteLength;
    this.retire();
  }

  private retire(): void {
    for (const helper of this.helpers) {
      if (helper.assignments === 0 && helper.retained > RETAINED_BYTES) this.remove(helper);
    }
  }
}

const pools = new WeakMap<Threading, Pool>();

export function poolOf(threading: Threading): Pool {
  if (!pools.has(threading)) pools.set(threading, new Pool(threading));
  return pools.get(threading)!;
}
