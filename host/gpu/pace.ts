// Predicts how long work takes on the device, from how long earlier submissions took. Times are in milliseconds.

/** Long enough to hide a round trip; far below the 2 s after which Windows resets a GPU. */
export const SUBMISSION_TIME = 80;
/** A latency beyond this is other work on the device, not a timer. */
const MOST_LATENCY = 200;
/** The device idles at each checkpoint, until the read-back has arrived. */
const CHECKPOINT_INTERVAL = 250;
/** How much faster than before the device may be believed to be, after one measurement. */
const MAX_SPEED_UP = 4;

/** The times to aim at. */
export interface Pace {
  readonly submission: number;
  readonly checkpoint: number;
}

/**
 * `latency` is how long an idle device takes to report that it has finished. Firefox reports on a timer of 100 ms,
 * and a submission must be clearly longer than that for its time to say anything of its work.
 */
export function paceFor(latency: number): Pace {
  const delay = Math.min(latency, MOST_LATENCY);
  return { submission: SUBMISSION_TIME + 2 * delay, checkpoint: CHECKPOINT_INTERVAL + 6 * delay };
}

/** The first report ends other work and falls on a tick of the timer, if there is one; the second takes a whole period. */
export async function idleLatency(queue: GPUQueue): Promise<number> {
  let latency = 0;
  for (let trip = 0; trip < 2; trip++) {
    const start = performance.now();
    queue.submit([]);
    // A loss is reported by whatever comes next.
    await queue.onSubmittedWorkDone().catch(() => undefined);
    latency = performance.now() - start;
  }
  return latency;
}

/** The cost of one kind of work. The operation counts that come with work are rough, and differently so for each. */
export interface Rate {
  timePerOperation: number;
}

/** The predicted time of one submission. */
export class Forecast {
  total = 0;
  private readonly parts = new Map<Rate, { time: number; operations: number }>();

  add(rate: Rate, operations: number): void {
    const time = operations * rate.timePerOperation;
    const part = this.parts.get(rate) ?? { time: 0, operations: 0 };
    this.parts.set(rate, { time: part.time + time, operations: part.operations + operations });
    this.total += time;
  }

  /** Corrects each rate by as much as its work mattered. `aim` is the time of a full submission. */
  learn(measured: number, aim = SUBMISSION_TIME): void {
    // A short submission measures the round trip, not the work.
    if (this.total < aim / 4 && measured < aim) return;
    const ratio = Math.max(measured / this.total, 1 / MAX_SPEED_UP);
    const longest = Math.max(...Array.from(this.parts.values(), (part) => part.time));
    for (const [rate, { time, operations }] of this.parts) {
      rate.timePerOperation = (time / operations) * ratio ** (time / longest);
    }
  }
}

export interface Appetite {
  /** A cautious first guess at `timePerOperation`. */
  readonly firstGuess: number;
  /** With fewer invocations than this the device is partly idle, and a dispatch ends no sooner. */
  readonly lanes: number;
}

export const HARDWARE: Appetite = { firstGuess: 1e-6, lanes: 4096 };
export const SOFTWARE: Appetite = { firstGuess: 1e-5, lanes: 1024 };
