/** A long computation, which yields wherever it may be paused. */
export type Work<Result> = Generator<undefined, Result>;

/** Does it all at once. */
export function atOnce<Result>(work: Work<Result>): Result {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
  }
}

/** Does it with a call of `pause` between its pieces, so that a signal can arrive. */
export async function withPauses<Result>(work: Work<Result>, pause: () => Promise<void>): Promise<Result> {
  for (;;) {
    const next = work.next();
    if (next.done) return next.value;
    await pause();
  }
}
