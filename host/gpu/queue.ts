// Gathers a session's dispatches into short submissions. The next one is encoded while the last one runs.

import { d } from 'typegpu';
import type { Traffic } from '../../src/ir/backend.js';
import { Dispatch, WORKGROUP_SIZE } from './layout.js';
import { Forecast, type Rate, SUBMISSION_TIME } from './pace.js';
import { type Resources, Usage } from './resources.js';

const MAX_DISPATCHES = 1024;

export interface Launch {
  readonly pipeline: GPUComputePipeline;
  readonly memory: GPUBindGroup;
  readonly args: d.Infer<typeof Dispatch>;
}

/** Each field's place among the struct's 32-bit words. */
const FIELDS = Object.keys(Dispatch.propTypes) as (keyof Launch['args'])[];

interface Submission {
  readonly commands: GPUCommandBuffer;
  readonly args: Int32Array<ArrayBuffer>;
  readonly forecast: Forecast;
}

export class Queue {
  private readonly stride: number;
  private readonly slots: number;
  private readonly argsBuffer: GPUBuffer;
  private readonly argsGroup: GPUBindGroup;
  private launches: Launch[] = [];
  private forecast = new Forecast();
  /** The predicted time of what was submitted since the last wait. */
  private backlog = 0;
  /** Gives the time at which the device finished everything submitted. */
  private finished: Promise<number> = Promise.resolve(0);

  constructor(
    private readonly resources: Resources,
    layout: GPUBindGroupLayout,
    private readonly traffic: Traffic,
  ) {
    const { limits } = resources.gpu.device;
    this.stride = limits.minUniformBufferOffsetAlignment;
    this.slots = Math.min(MAX_DISPATCHES, Math.floor(limits.maxBufferSize / this.stride));
    this.argsBuffer = resources.buffer('dispatch arguments', this.slots * this.stride, Usage.uniform | Usage.copyTo);
    const entries = [{ binding: 0, resource: { buffer: this.argsBuffer, size: d.sizeOf(Dispatch) } }];
    this.argsGroup = resources.watch((device) =>
      device.createBindGroup({ label: 'volterra dispatch', layout, entries }),
    );
  }

  /** Whether to `advance` before adding more. */
  get full(): boolean {
    return (
      this.launches.length === this.slots ||
      this.forecast.total >= SUBMISSION_TIME ||
      this.backlog >= 3 * SUBMISSION_TIME
    );
  }

  add(launch: Launch, rate: Rate, operations: number): void {
    this.launches.push(launch);
    this.forecast.add(rate, operations);
    this.traffic.dispatches++;
  }

  private encode(): Submission | undefined {
    const { launches, forecast, stride } = this;
    if (launches.length === 0) return undefined;
    this.launches = [];
    this.forecast = new Forecast();
    const args = new Int32Array((launches.length * stride) / 4);
    const commands = this.resources.watch((device) => {
      const encoder = device.createCommandEncoder({ label: 'volterra routines' });
      const pass = encoder.beginComputePass({ label: 'volterra routines' });
      launches.forEach((launch, slot) => {
        FIELDS.forEach((field, word) => (args[(slot * stride) / 4 + word] = launch.args[field]));
        if (launch.pipeline !== launches[slot - 1]?.pipeline) pass.setPipeline(launch.pipeline);
        if (launch.memory !== launches[slot - 1]?.memory) pass.setBindGroup(0, launch.memory);
        pass.setBindGroup(1, this.argsGroup, [slot * stride]);
        pass.dispatchWorkgroups(Math.ceil(launch.args.invocations / WORKGROUP_SIZE));
      });
      pass.end();
      return encoder.finish();
    });
    return { commands, args, forecast };
  }

  private submit(submission: Submission | undefined): void {
    if (!submission) return;
    const { commands, args, forecast } = submission;
    const submitted = performance.now();
    const done = this.resources.watch(({ queue }) => {
      queue.writeBuffer(this.argsBuffer, 0, args);
      queue.submit([commands]);
      // A loss is reported by `check`.
      return queue.onSubmittedWorkDone().catch(() => undefined);
    });
    this.traffic.bytesUp += args.byteLength;
    this.backlog += forecast.total;
    this.finished = this.finished.then(async (free) => {
      await done;
      const now = performance.now();
      forecast.learn(now - Math.max(free, submitted));
      return now;
    });
  }

  private async wait(): Promise<void> {
    await this.finished;
    this.backlog = 0;
    await this.resources.check();
  }

  /** Submits what has gathered, without waiting. */
  flush(): void {
    this.submit(this.encode());
  }

  /** Submits what has gathered as soon as the device is free. */
  async advance(): Promise<void> {
    const submission = this.encode();
    await this.wait();
    this.submit(submission);
  }

  /** Returns when everything has run. */
  async drain(): Promise<void> {
    await this.advance();
    await this.wait();
  }
}
