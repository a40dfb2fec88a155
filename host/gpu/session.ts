// A program with its memory on the device. `run` and `march` may return while their last dispatches are still
// queued, so that a series of small calls costs no round trips; a read waits for them and reports their errors.

import type { Checkpoint, Precision, Session, SessionSpec, Sweep, Traffic } from '../../src/ir/backend.js';
import type { Routine } from '../../src/ir/routine.js';
import { compile, type CompiledProgram } from './compile.js';
import type { Gpu } from './device.js';
import { Heap } from './heap.js';
import { beyondLimits, largestBinding, type Paging, planPaging, settingVectors, WORKGROUP_SIZE } from './layout.js';
import type { Arithmetic } from './library.js';
import { type Appetite, HARDWARE, type Rate, SOFTWARE, SUBMISSION_TIME } from './pace.js';
import { Queue } from './queue.js';
import { FORMATS } from './reals.js';
import { remember } from './remember.js';
import { Resources, Usage } from './resources.js';

/** The device idles at each checkpoint, until the read-back has arrived. */
const CHECKPOINT_INTERVAL = 250;
const MAX_SCRATCH_BYTES = 2 ** 28;

/** Items of one routine that may all run at once. */
interface Task {
  readonly routine: Routine;
  readonly from: number;
  readonly to: number;
  readonly front: number;
  /** Operations in all the items. */
  readonly work: number;
}

function* tasksOf({ stages, rowFrom, rowTo, columnFrom, columnTo, cellWork }: Sweep): Generator<Task> {
  if (rowFrom >= rowTo || columnFrom >= columnTo) return;
  for (let front = rowFrom + columnFrom; front <= rowTo + columnTo - 2; front++) {
    const first = Math.max(rowFrom, front - columnTo + 1);
    const end = Math.min(rowTo, front - columnFrom + 1);
    const work = ((end - first) * Math.max(1, cellWork)) / stages.length;
    for (const { routine, itemStart } of stages) {
      yield { routine, from: itemStart?.[first] ?? first, to: itemStart?.[end] ?? end, front, work };
    }
  }
}

export class GpuSession implements Session {
  private readonly heap: Heap;
  private readonly queue: Queue;
  private readonly appetite: Appetite;
  private readonly tables: Record<string, GPUBuffer>;
  private scratch: GPUBuffer;
  private memory: GPUBindGroup;
  /** By the first routine of a run or march. */
  private readonly rates = new Map<Routine | undefined, Rate>();
  private lastCheckpoint = performance.now();

  static async open(gpu: Gpu, arithmetic: Arithmetic, spec: SessionSpec, traffic: Traffic): Promise<GpuSession> {
    const { limits } = gpu.device;
    const paging = planPaging(spec.realCount, limits, arithmetic.precision);
    const allowed = largestBinding(limits);
    if (spec.ints.byteLength > allowed) throw beyondLimits('The index tables', spec.ints.byteLength, allowed);
    const program = await compile(gpu, spec.program, arithmetic, paging);
    const resources = new Resources(gpu);
    try {
      const session = new GpuSession(resources, program, arithmetic.precision, paging, spec, traffic);
      await resources.check();
      return session;
    } catch (error) {
      resources.dispose();
      throw error;
    }
  }

  private constructor(
    readonly resources: Resources,
    private readonly program: CompiledProgram,
    readonly precision: Precision,
    paging: Paging,
    spec: SessionSpec,
    traffic: Traffic,
  ) {
    const upload = (label: string, values: Int32Array, size: number, usage: number): GPUBuffer => {
      const buffer = resources.buffer(label, size, usage | Usage.copyTo);
      resources.write(buffer, 0, values.slice());
      traffic.bytesUp += values.byteLength;
      return buffer;
    };
    this.heap = new Heap(resources, spec.realCount, paging, precision, traffic);
    this.queue = new Queue(resources, program.dispatch, traffic);
    this.appetite = resources.gpu.identity.software ? SOFTWARE : HARDWARE;
    this.tables = {
      settings: upload('settings', spec.settings, 16 * settingVectors(spec.program.settingCount), Usage.uniform),
      ints: upload('integer heap', spec.ints, Math.max(4, spec.ints.byteLength), Usage.storage),
      ...Object.fromEntries(this.heap.pages.map((buffer, page) => [`page${page}`, buffer])),
    };
    this.scratch = resources.buffer('scratch', FORMATS[precision].bytes, Usage.storage);
    this.memory = this.bind();
  }

  get device(): GPUDevice {
    return this.resources.gpu.device;
  }

  /**
   * The heap's storage buffers, for a caller's own passes such as drawing to a canvas: arrays of f32 in single
   * precision, of vec2f to be summed in double. All work so far is on the device's queue when this returns.
   */
  heapBuffers(): readonly GPUBuffer[] {
    this.queue.flush();
    return this.heap.pages;
  }

  private bind(): GPUBindGroup {
    const { root } = this.resources.gpu;
    const entries = { ...this.tables, scratch: this.scratch };
    return this.resources.watch(() => root.unwrap(root.createBindGroup(this.program.memory, entries)));
  }

  /** Makes room for as many of `wanted` invocations as the limits allow, and tells how many. */
  private reserveScratch(reals: number, wanted: number): number {
    if (reals === 0) return wanted;
    const bytes = reals * FORMATS[this.precision].bytes;
    const allowed = Math.min(MAX_SCRATCH_BYTES, largestBinding(this.device.limits));
    if (bytes > allowed) throw beyondLimits("One cell's working memory", bytes, allowed);
    const invocations = Math.min(wanted, Math.floor(allowed / bytes));
    if (invocations * bytes > this.scratch.size) {
      this.queue.flush();
      this.resources.free(this.scratch);
      const room = Math.min(2 * invocations, Math.floor(allowed / bytes));
      this.scratch = this.resources.buffer('scratch', room * bytes, Usage.storage);
      this.memory = this.bind();
    }
    return invocations;
  }

  /** Queues tasks in order, each as one dispatch unless it would take too long or pass a limit. */
  private async execute(tasks: Iterable<Task>, totalWork: number, rate: Rate, checkpoint: Checkpoint): Promise<void> {
    const { lanes } = this.appetite;
    const mostInvocations = this.device.limits.maxComputeWorkgroupsPerDimension * WORKGROUP_SIZE;
    let doneWork = 0;
    for (const { routine, from, to, front, work } of tasks) {
      const { pipeline, scratch } = this.program.routines.get(routine)!;
      const total = (to - from) * routine.width;
      const workEach = work / total;
      for (let first = 0, invocations; first < total; first += invocations) {
        if (this.queue.full) await this.queue.advance();
        if (performance.now() - this.lastCheckpoint >= CHECKPOINT_INTERVAL) {
          await this.pause(checkpoint, (doneWork + first * workEach) / totalWork);
        }
        const inTime = lanes * Math.ceil(SUBMISSION_TIME / (rate.timePerOperation * workEach * lanes));
        invocations = this.reserveScratch(scratch, Math.min(total - first, inTime, mostInvocations));
        const firstItem = from + Math.floor(first / routine.width);
        const args = {
          firstItem,
          firstLane: first % routine.width,
          invocations,
          front,
          alarm: this.heap.alarm,
          zero: 0,
        };
        this.queue.add({ pipeline, memory: this.memory, args }, rate, Math.max(invocations, lanes) * workEach);
      }
      doneWork += work;
    }
  }

  private async pause(checkpoint: Checkpoint, fraction: number): Promise<void> {
    // The timer guarantees the event loop a turn, and runs out while the device finishes.
    await Promise.all([this.queue.drain(), new Promise((resolve) => setTimeout(resolve))]);
    await checkpoint(fraction);
    this.lastCheckpoint = performance.now();
  }

  private rateOf(routine: Routine | undefined): Rate {
    return remember(this.rates, routine, () => ({ timePerOperation: this.appetite.firstGuess }));
  }

  run(routine: Routine, items: number, front: number, itemWork: number, checkpoint: Checkpoint): Promise<void> {
    const work = items * Math.max(1, itemWork);
    return this.execute([{ routine, from: 0, to: items, front, work }], work, this.rateOf(routine), checkpoint);
  }

  march(sweep: Sweep, checkpoint: Checkpoint): Promise<void> {
    const work = (sweep.rowTo - sweep.rowFrom) * (sweep.columnTo - sweep.columnFrom) * Math.max(1, sweep.cellWork);
    return this.execute(tasksOf(sweep), work, this.rateOf(sweep.stages[0]?.routine), checkpoint);
  }

  write(address: number, values: Float64Array): void {
    this.queue.flush();
    this.heap.write(address, values);
  }

  writeEach(address: number, values: Float64Array): void {
    this.write(address, values);
  }

  async read(address: number, count: number, into: Float64Array = new Float64Array(count)): Promise<Float64Array> {
    this.queue.flush();
    await this.heap.read(address, into.subarray(0, count));
    return into;
  }

  take(address: number, count: number): Promise<Float64Array> {
    return this.read(address, count);
  }

  dispose(): void {
    this.resources.dispose();
  }
}
