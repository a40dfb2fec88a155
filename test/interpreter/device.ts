// Runs workgroups in a hostile order: shuffled, and with their invocations shuffled anew after every barrier.

import type { Dispatch } from '../../host/gpu/plan/dispatches.js';
import { FORMATS } from '../../host/gpu/reals.js';
import { remember } from '../../host/gpu/remember.js';
import type { Arguments, Shader } from '../../host/gpu/shader/language.js';
import type { Precision, SessionSpec } from '../../src/ir/backend.js';
import { type Machine, type Start, compileInvocation } from './invocation.js';
import { CheckedMemory, type Clock, Fault, PlainMemory } from './memory.js';
import { SectorCounter, type SectorCounts } from './sectors.js';

export interface GroupCounts extends SectorCounts {
  /** The operations of the slowest invocation between two barriers: their largest, and their sum. */
  longestStretch: number;
  longest: number;
  total: number;
  /** Invocations that stored anything. */
  live: number;
}

export interface DeviceOptions {
  readonly precision: Precision;
  /** Whether to look for faults, or to count sectors. */
  readonly mode: 'check' | 'count';
}

const compiled = new WeakMap<Shader, Start>();

export class Device implements Machine {
  args: Arguments = {};
  operations = 0;
  ints: Int32Array;
  readonly settings: Int32Array;
  readonly heap: CheckedMemory | PlainMemory;
  workgroup!: CheckedMemory | PlainMemory;
  scratch!: CheckedMemory | PlainMemory;
  private readonly spaces = new Map<Shader, (CheckedMemory | PlainMemory)[]>();
  private readonly clock: Clock = { dispatch: 0, group: 0, phase: 0, local: 0 };
  /** That of workgroup memory, where each workgroup starts afresh. */
  private readonly ownClock: Clock = { ...this.clock };
  private sectors?: SectorCounter;
  private stored = new Set<number>();
  private seed = 1;

  constructor(
    spec: SessionSpec,
    private readonly options: DeviceOptions,
  ) {
    [this.ints, this.settings] = [spec.ints, spec.settings];
    this.heap = this.memory('heap', spec.realCount * (spec.instances ?? 1), this.clock);
  }

  private memory(name: string, length: number, clock: Clock) {
    return this.options.mode === 'count'
      ? new PlainMemory(length)
      : new CheckedMemory(name, length, clock, clock === this.ownClock);
  }

  loadInt(address: number, site: number): number {
    if (!(address >= 0 && address < this.ints.length))
      throw new Fault(`A load out of bounds at ${address} of the integers`);
    this.sectors?.note(site, address, 4);
    return this.ints[address];
  }

  load(space: 'heap' | 'workgroup' | 'scratch', address: number, site: number): number {
    if (space !== 'workgroup') this.sectors?.note(site, address, FORMATS[this.options.precision].bytes);
    return this[space].load(address);
  }

  store(space: 'heap' | 'workgroup' | 'scratch', address: number, value: number, site: number): void {
    if (space !== 'workgroup') this.sectors?.note(site, address, FORMATS[this.options.precision].bytes);
    if (value === undefined) throw new Fault('A store of a value that was never defined');
    this.stored.add(this.clock.local);
    this[space].store(address, value);
  }

  loadOwn(array: (number | undefined)[], index: number): number {
    const what = index >= 0 && index < array.length ? 'of unwritten memory' : 'out of bounds';
    if (array[index] === undefined) throw new Fault(`A load ${what} at ${index} of a private array`);
    return array[index];
  }

  storeOwn(array: (number | undefined)[], index: number, value: number): void {
    if (!(index >= 0 && index < array.length)) throw new Fault(`A store out of bounds at ${index} of a private array`);
    array[index] = value;
  }

  /** 0 … count - 1 in a random order, the same in every run. */
  shuffled(count: number): number[] {
    const order: number[] = [];
    for (let i = 0; i < count; i++) {
      const j = (this.seed = (this.seed * 48271) % 0x7fffffff) % (i + 1);
      order[i] = order[j];
      order[j] = i;
    }
    return order;
  }

  begin({ shader, groupFrom, args }: Dispatch): void {
    this.clock.dispatch++;
    this.args = { ...args, firstGroup: groupFrom };
    [this.workgroup, this.scratch] = remember(this.spaces, shader, () =>
      (['workgroup', 'scratch'] as const).map((space) =>
        this.memory(`${space} memory`, shader.reals[space], this.ownClock),
      ),
    );
  }

  /** `group` counts from the first of the dispatch. */
  runGroup(shader: Shader, group: number): GroupCounts {
    const { clock, ownClock, options } = this;
    const start = remember(compiled, shader, () => compileInvocation(shader, options.precision));
    const counts = { longestStretch: 0, longest: 0, total: 0, live: 0, sectors: 0, leastSectors: 0 };
    const invocations = Array.from({ length: shader.size }, (_, local) => start(this, group, local));
    this.sectors = options.mode === 'count' ? new SectorCounter(counts) : undefined;
    this.stored.clear();
    ownClock.dispatch = ownClock.group = ++clock.group;
    for (let verdict = 0, place: number | undefined = -1; place !== undefined;) {
      ownClock.phase = ++clock.phase;
      const places = new Set<number | undefined>();
      let [stretch, largestVote] = [0, 0];
      for (const local of this.shuffled(shader.size)) {
        ownClock.local = clock.local = local;
        this.operations = 0;
        this.sectors?.resume(local);
        const [site, vote = 0] = invocations[local].next(verdict).value ?? [];
        places.add((place = site));
        largestVote = Math.max(largestVote, vote);
        stretch = Math.max(stretch, this.operations);
        counts.total += this.operations;
      }
      if (places.size > 1) throw new Fault('The invocations of a workgroup came to different barriers');
      this.sectors?.atBarrier();
      verdict = largestVote;
      counts.longest += stretch;
      counts.longestStretch = Math.max(counts.longestStretch, stretch);
    }
    return { ...counts, live: this.stored.size };
  }
}
