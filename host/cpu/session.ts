import { FUNCTIONS } from '../../src/expression/functions.js';
import type { Checkpoint, Session, SessionSpec, Sweep, Traffic } from '../../src/ir/backend.js';
import type { Program, Routine } from '../../src/ir/routine.js';
import type { Entries } from './batch.js';
import { compile } from './compiler/compile.js';
import { elementaryTables } from './compiler/tables.js';
import {
  BAND_HEIGHT,
  CONSTANTS,
  EXP_TABLE,
  INT_HEAP_POINTER,
  type Layout,
  SETTINGS,
  STAGES_END_POINTER,
  STAGES_POINTER,
  STAGE_BYTES,
  layOut,
} from './layout.js';
import { acquireMemory, growMemory, isReusable, recycleMemory } from './memory.js';
import { poolOf } from './pool.js';
import { RealHeap } from './real-heap.js';
import { Scheduler } from './scheduler.js';
import { type Plan, bandHeight, forEachHeap, planMarch, planRun } from './tasks.js';
import type { Threading } from './threading.js';

/** The first touch of a page costs more than filling it. While the host makes the tables, a worker touches up to so many bytes. */
const MOST_WARMED = 2 ** 28;

const MATH = { ...FUNCTIONS, pow: Math.pow };

export class CpuSession implements Session {
  private readonly program: Program;
  private readonly heap: RealHeap;
  private readonly threads: number;
  private readonly layout: Layout;
  /** Dropped on disposal, so that a session that is still referred to holds no memory. */
  private state: { readonly memory: WebAssembly.Memory; readonly scheduler: Scheduler } | undefined;

  constructor(
    { program, settings, ints, realCount, instances = 1, hostFunctions, work }: SessionSpec,
    private readonly threading: Threading,
    threads: number,
    private readonly traffic: Traffic,
  ) {
    this.heap = new RealHeap(realCount, instances);
    const { module, constants, portable } = compile(program, { twinned: this.heap.twinned, settings }, work);
    this.program = program;

    this.threads = portable ? threads : 1;
    poolOf(threading).start(this.threads - 1);

    const layout = (this.layout = layOut(program, this.heap.size, ints.length, this.threads));
    const memory = acquireMemory(layout.reals, layout.stages);
    if (this.threads > 1 && !isReusable(memory)) {
      const pool = poolOf(threading);
      pool.release(pool.assign([{ memory, from: Math.max(layout.reals, layout.ints - MOST_WARMED), to: layout.ints }]));
    }
    new Uint32Array(memory.buffer, INT_HEAP_POINTER, 1)[0] = layout.ints;
    new Float64Array(memory.buffer, EXP_TABLE).set(elementaryTables());
    new BigUint64Array(memory.buffer, CONSTANTS).set(constants);
    new Int32Array(memory.buffer, SETTINGS).set(settings);
    new Int32Array(memory.buffer, layout.ints).set(ints);

    const host = Object.fromEntries(hostFunctions.entries());
    const entries = new WebAssembly.Instance(module, { session: { memory }, math: MATH, host }).exports as Entries;
    const scratch = Array.from({ length: this.threads }, (_, k) => layout.scratch + k * layout.scratchPerThread);
    this.state = { memory, scheduler: new Scheduler(threading, { module, memory, entries, scratch }) };
  }

  private get live(): NonNullable<CpuSession['state']> {
    if (!this.state) throw new TypeError('The session has been disposed.');
    return this.state;
  }

  private get reals(): Float64Array {
    return new Float64Array(this.live.memory.buffer, this.layout.reals, this.heap.size);
  }

  private entry(routine: Routine): number {
    const entry = this.program.routines.indexOf(routine);
    if (entry < 0) throw new TypeError(`The routine ${routine.name} is not part of the session's program.`);
    return entry;
  }

  write(address: number, values: Float64Array): void {
    this.heap.write(this.reals, address, values, values.length, 0);
    this.traffic.bytesUp += values.byteLength;
  }

  writeEach(address: number, values: Float64Array): void {
    const count = values.length / this.heap.instances;
    this.heap.write(this.reals, address, values, count, count);
    this.traffic.bytesUp += values.byteLength;
  }

  async read(
    address: number,
    count: number,
    into: Float64Array = new Float64Array(count * this.heap.instances),
  ): Promise<Float64Array> {
    this.heap.read(this.reals, address, count, into);
    this.traffic.readBacks++;
    this.traffic.bytesDown += 8 * count * this.heap.instances;
    return into;
  }

  async take(address: number, count: number): Promise<Float64Array> {
    // A view keeps the whole memory alive, so it must be a fair part of it.
    if (this.heap.twinned || isReusable(this.live.memory) || count < this.heap.size / 4)
      return this.read(address, count);
    this.heap.check(address, count);
    this.traffic.readBacks++;
    return this.reals.subarray(address, address + count);
  }

  /** Those that one heap should keep busy: with enough heaps, each thread has its own. */
  private get threadsPerHeap(): number {
    return this.heap.heaps >= 2 * this.threads ? 1 : this.threads;
  }

  private execute(plan: Plan, checkpoint: Checkpoint): Promise<void> {
    this.traffic.dispatches++;
    return this.live.scheduler.run(forEachHeap(plan, this.heap.heaps, this.heap.stride), checkpoint);
  }

  async run(routine: Routine, items: number, front: number, itemWork: number, checkpoint: Checkpoint): Promise<void> {
    await this.execute(planRun(routine, this.entry(routine), items, front, itemWork, this.threadsPerHeap), checkpoint);
  }

  async march(sweep: Sweep, checkpoint: Checkpoint): Promise<void> {
    if (sweep.rowTo <= sweep.rowFrom || sweep.columnTo <= sweep.columnFrom) return;
    this.writeStages(sweep);
    const entries = sweep.stages.map(({ routine }) => this.entry(routine));
    await this.execute(planMarch(sweep, entries, this.program.routines.length, this.threadsPerHeap), checkpoint);
  }

  private writeStages(sweep: Sweep): void {
    const { stages } = sweep;
    const { memory } = this.live;
    const start = this.layout.stages;
    let end = start + STAGE_BYTES * stages.length;
    growMemory(
      memory,
      stages.reduce((bytes, { itemStart }) => bytes + (itemStart?.byteLength ?? 0), end),
    );
    const words = new Int32Array(memory.buffer);
    words[BAND_HEIGHT / 4] = bandHeight(sweep, this.threadsPerHeap);
    words[STAGES_POINTER / 4] = start;
    words[STAGES_END_POINTER / 4] = end;
    stages.forEach(({ routine, itemStart }, k) => {
      words.set([this.entry(routine), itemStart ? end : 0], (start + STAGE_BYTES * k) / 4);
      if (!itemStart) return;
      words.set(itemStart, end / 4);
      end += itemStart.byteLength;
    });
  }

  dispose(): void {
    if (!this.state) return;
    const { memory, scheduler } = this.state;
    this.state = undefined;
    const dropped = scheduler.settled && isReusable(memory) ? recycleMemory(memory) : memory;
    if (dropped) poolOf(this.threading).forget(dropped);
  }
}
