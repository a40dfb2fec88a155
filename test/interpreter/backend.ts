// A GPU backend with an interpreter for a device. It runs the plans and shaders that real hardware would get, and
// either checks every access or counts the work.

import type { Dispatch } from '../../host/gpu/plan/dispatches.js';
import { type Plan, Planner, SHAPES, type Shape } from '../../host/gpu/plan/planner.js';
import { FORMATS } from '../../host/gpu/reals.js';
import type { Backend, Platform, Session, SessionSpec, Sweep } from '../../src/ir/backend.js';
import type { Routine } from '../../src/ir/routine.js';
import { nodePlatform } from '../../host/node-platform.js';
import { Device, type DeviceOptions, type GroupCounts } from './device.js';
import { Fault } from './memory.js';

export interface InterpreterOptions extends Partial<DeviceOptions> {
  readonly shape?: Shape;
  /**
   * For solves too large to interpret: runs only so many dispatches of each shader and workgroups of each, evenly
   * spread, and scales their counts up. The values are then meaningless, and read as zeros.
   */
  readonly sample?: { readonly dispatches: number; readonly groups: number };
}

export interface Tally extends GroupCounts {
  dispatches: number;
}

/** `count` of the items, from the middles of equal runs. */
function spread<T>(items: readonly T[], count: number): T[] {
  const taken = Math.min(count, items.length);
  return Array.from({ length: taken }, (_, k) => items[Math.floor(((k + 0.5) * items.length) / taken)]);
}

class InterpretedSession implements Session {
  private readonly planner: Planner;
  private readonly device: Device;
  private readonly instances: number;

  constructor(
    spec: SessionSpec,
    private readonly options: InterpreterOptions & DeviceOptions,
    private readonly backend: Interpreter,
  ) {
    this.planner = new Planner(spec, options.precision, options.shape ?? SHAPES.hardware);
    this.device = new Device(spec, options);
    this.instances = spec.instances ?? 1;
  }

  /** Each group with the number that it stands for. Those with the largest teams hold the longest tasks. */
  private groupsOf({ shader, groupFrom, groupTo, args }: Dispatch): [number, number][] {
    const { sample } = this.options;
    const all = this.device.shuffled(groupTo - groupFrom);
    if (!sample) return all.map((group) => [group, 1]);
    const listed = args.table !== undefined && shader.name !== 'marchTiles';
    const teamOf = (group: number) => (listed ? this.planner.ints[args.table! + 2 * (groupFrom + group) + 1] : 0);
    return [...new Set(all.map(teamOf))].flatMap((team) => {
      const alike = all.filter((group) => teamOf(group) === team);
      const taken = alike.slice(0, sample.groups);
      return taken.map((group): [number, number] => [group, alike.length / taken.length]);
    });
  }

  private dispatch(dispatch: Dispatch, standsFor: number): void {
    const { shader } = dispatch;
    const tally = this.backend.tallyOf(shader.name);
    let [longest, live] = [0, 0];
    this.device.begin(dispatch);
    for (const [group, weight] of this.groupsOf(dispatch)) {
      try {
        const counts = this.device.runGroup(shader, group);
        for (const key of ['total', 'sectors', 'leastSectors'] as const) tally[key] += standsFor * weight * counts[key];
        tally.longestStretch = Math.max(tally.longestStretch, counts.longestStretch);
        longest = Math.max(longest, counts.longest);
        live += weight * counts.live;
      } catch (error) {
        if (error instanceof Fault) error.message += `, in ${shader.name} on front ${dispatch.args.front}`;
        throw error;
      }
    }
    tally.longest += standsFor * longest;
    tally.live = Math.max(tally.live, live);
  }

  private async execute({ shaders, dispatches }: Plan): Promise<void> {
    const all = [...dispatches].filter(({ groupFrom, groupTo }) => groupTo > groupFrom);
    const { sample } = this.options;
    this.device.ints = this.planner.ints;
    this.backend.traffic.dispatches += all.length;
    for (const { shader } of all) this.backend.tallyOf(shader.name).dispatches++;
    if (!sample) return all.forEach((dispatch) => this.dispatch(dispatch, 1));
    for (const shader of new Set(shaders)) {
      const own = all.filter((dispatch) => dispatch.shader === shader);
      const taken = spread(own, sample.dispatches);
      for (const dispatch of taken) this.dispatch(dispatch, own.length / taken.length);
    }
  }

  run(routine: Routine, items: number, front: number) {
    return this.execute(this.planner.run(routine, items, front));
  }

  march(sweep: Sweep) {
    return this.execute(this.planner.march(sweep));
  }

  private fill(address: number, count: number, values: Float64Array, stride: number): void {
    for (let k = 0; k < this.instances; k++)
      for (let i = 0; i < count; i++)
        this.device.heap.values[(address + i) * this.instances + k] = values[k * stride + i];
  }

  write(address: number, values: Float64Array): void {
    this.fill(address, values.length, values, 0);
  }

  writeEach(address: number, values: Float64Array): void {
    this.fill(address, values.length / this.instances, values, values.length / this.instances);
  }

  async read(address: number, count: number, into = new Float64Array(count * this.instances)) {
    this.backend.traffic.bytesDown += count * this.instances * FORMATS[this.options.precision].bytes;
    for (let k = 0; k < this.instances && !this.options.sample; k++)
      for (let i = 0; i < count; i++) into[k * count + i] = this.device.heap.values[(address + i) * this.instances + k];
    return into;
  }

  take(address: number, count: number) {
    return this.read(address, count);
  }

  dispose(): void {}
}

export class Interpreter implements Backend {
  readonly name = 'gpu';
  readonly adapter = 'interpreter';
  readonly warnings = [];
  readonly traffic = { dispatches: 0, readBacks: 0, bytesUp: 0, bytesDown: 0 };
  readonly precision;
  readonly traits;
  /** By shader. `longest` is added up over the dispatches, and `live` is that of the widest. */
  readonly tallies = new Map<string, Tally>();
  /** One on which this is the GPU. */
  readonly platform: Platform = { ...nodePlatform, gpu: async () => this };

  constructor(private readonly options: InterpreterOptions = {}) {
    this.precision = options.precision ?? 'double';
    const { epsilon, largest } = FORMATS[this.precision];
    const compensated = this.precision === 'single';
    const limits = { capacity: 2 ** 30, mostInstances: Infinity };
    this.traits = { epsilon, largest, compensated, wide: true, hostFunctions: false, ...limits };
  }

  tallyOf(shader: string): Tally {
    const zeros = { dispatches: 0, longestStretch: 0, longest: 0, total: 0, live: 0, sectors: 0, leastSectors: 0 };
    return this.tallies.get(shader) ?? (this.tallies.set(shader, zeros), zeros);
  }

  /** Over all shaders. */
  get tally(): Tally {
    return [...this.tallies.values()].reduce((all, own) => ({
      dispatches: all.dispatches + own.dispatches,
      longestStretch: Math.max(all.longestStretch, own.longestStretch),
      longest: all.longest + own.longest,
      total: all.total + own.total,
      live: Math.max(all.live, own.live),
      sectors: all.sectors + own.sectors,
      leastSectors: all.leastSectors + own.leastSectors,
    }));
  }

  async open(spec: SessionSpec): Promise<Session> {
    return new InterpretedSession(spec, { mode: 'check', ...this.options, precision: this.precision }, this);
  }
}
