// Predicts how long work takes on the device, from how long earlier submissions took. Times are in milliseconds.

/** Long enough to hide a round trip; far below the 2 s after which Windows resets a GPU. */
export const SUBMISSION_TIME = 80;
/** How much faster than before the device may be believed to be, after one measurement. */
const MAX_SPEED_UP = 4;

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

  /** Corrects each rate by as much as its work mattered. */
  learn(measured: number): void {
    // A short submission measures the round trip, not the work.
    if (this.total < SUBMISSION_TIME / 4 && measured < SUBMISSION_TIME) return;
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
