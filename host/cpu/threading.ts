// What the CPU backend needs from the place where it runs.

export interface Thread {
  post(message: unknown): void;
  stop(): void;
}

export interface Threading {
  /** How many threads can run at once. */
  cores(): number;
  /** Whether the calling thread may block in `Atomics.wait`. */
  readonly mayBlock: boolean;
  /**
   * Starts a thread that does not keep the process alive. `handler` is the source of a function, which gets each
   * message. `onEnd` is called if the thread fails to start or dies. May throw if threads are not allowed.
   */
  spawn(handler: string, onEnd: (cause: unknown) => void): Thread;
  /** Gives the event loop a turn. */
  pause(): Promise<void>;
}
