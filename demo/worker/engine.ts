// The page's handle on a worker. Of the jobs that pile up while a slider moves, only the newest runs.

import type { Jobs } from './main.js';
import type { Fault, JobContext, Reply, Request } from './protocol.js';

type Input<Name extends keyof Jobs> = Parameters<Jobs[Name]>[0];
type Output<Name extends keyof Jobs> = Awaited<ReturnType<Jobs[Name]>>;
type NewsOf<Name extends keyof Jobs> = Parameters<Jobs[Name]>[1] extends JobContext<infer News> ? News : never;

interface Task {
  readonly request: Request;
  onNews(news: unknown): void;
  resolve(output?: unknown): void;
  reject(error: JobError): void;
}

/** An overtaken job gets this long to finish, so that the picture keeps up with a slider. */
const GRACE_MS = 250;
/** One that then ignores its signal for this long loses its worker, and the code compiled there. */
const PATIENCE_MS = 2000;

export class JobError extends Error {
  constructor(readonly fault: Fault) {
    super(fault.message);
  }
}

export const messageOf = (error: unknown): string => (error instanceof Error ? error.message : String(error));

export class Engine {
  private worker?: Worker;
  private running?: Task;
  private waiting?: Task;
  private timer?: ReturnType<typeof setTimeout>;

  /** Without `interrupts`, an overtaken job always runs to its end. */
  constructor(private readonly interrupts = true) {}

  get isBusy(): boolean {
    return this.running !== undefined;
  }

  /** Resolves with nothing if the job was cancelled, or gave way to a newer one. */
  run<Name extends keyof Jobs>(
    job: Name,
    input: Input<Name>,
    onNews: (news: NewsOf<Name>) => void = () => {},
  ): Promise<Output<Name> | undefined> {
    return new Promise((resolve, reject) => {
      if (this.running && !this.waiting && this.interrupts) this.timer = setTimeout(() => this.interrupt(), GRACE_MS);
      this.waiting?.resolve();
      this.waiting = { request: { job, input }, onNews, resolve, reject };
      if (!this.running) this.advance();
    });
  }

  /** Ends the worker, which works whatever it is doing. */
  cancel(): void {
    this.waiting?.resolve();
    this.waiting = undefined;
    if (this.running) this.abandon();
  }

  private interrupt(): void {
    this.worker?.postMessage('abort' satisfies Request, []);
    this.timer = setTimeout(() => this.abandon(), PATIENCE_MS);
  }

  private abandon(): void {
    this.worker?.terminate();
    this.worker = undefined;
    this.running?.resolve();
    this.advance();
  }

  private advance(): void {
    clearTimeout(this.timer);
    [this.running, this.waiting] = [this.waiting, undefined];
    if (this.running) (this.worker ??= this.spawn()).postMessage(this.running.request, []);
  }

  private receive(reply: Reply): void {
    if (reply.kind === 'news') return this.running?.onNews(reply.news);
    if (reply.kind === 'done') this.running?.resolve(reply.output);
    else if (this.waiting) this.running?.resolve();
    else this.running?.reject(new JobError(reply.fault));
    this.advance();
  }

  private spawn(): Worker {
    const worker = new Worker(new URL('./main.ts', import.meta.url), { type: 'module' });
    worker.addEventListener('message', ({ data }) => worker === this.worker && this.receive(data));
    worker.addEventListener('error', ({ message = 'its script did not load' }) => {
      if (worker !== this.worker) return;
      this.running?.reject(
        new JobError({ message: `The worker stopped (${message}). Try again, or reload the page.` }),
      );
      this.abandon();
    });
    return worker;
  }
}
