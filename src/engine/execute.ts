// Compiles a planned pass once, and marches it for all its members, as many to a session as suits the backend.

import { zeroOutside } from '../discretise/diagonal.js';
import { GridSampler, fieldOf } from '../discretise/field.js';
import { BackendError, InputError } from '../errors.js';
import type { Backend, Traits } from '../ir/backend.js';
import type { Model } from '../model/model.js';
import { startOf } from '../model/start.js';
import { type CompiledPass, compilePass, instanceOf } from './compile.js';
import { type Job, type Member, sumAccuracy } from './job.js';
import type { DiscreteModel } from './layout/discrete-model.js';
import type { Instance } from './layout/heap.js';
import { type MarchResult, type SlabSink, march, workOf } from './march.js';
import { withOpenings } from './opening.js';
import type { Solved } from './pass.js';
import type { Failure } from './spec/failure.js';
import type { SumPlan } from './sums/sum-method.js';

/** Operations a second that two threads roughly reach, to warn of a long solve before it starts. */
const CPU_PACE = 1e10;
/** Reals for the instances of a session: few enough for the CPU to use its memory again, and enough to fill a GPU. */
const SESSION_REALS = { narrow: 2 ** 21, wide: 2 ** 26 };
/** Large problems still share a session with so many others, for the lanes and the threads, if that is within `wide`. */
const FEW_INSTANCES = 8;

function tooLarge(backend: Backend, needed: number, discrete: DiscreteModel): Error {
  const gigabytes = (reals: number): string => `${((8 * reals) / 2 ** 30).toPrecision(2)} GiB`;
  const share = (backend.traits.capacity / needed) ** (1 / discrete.model.axes.length);
  const fitting = discrete.axes
    .slice(-discrete.model.axes.length)
    .map(({ plan }) => Math.floor(0.95 * share * (plan.mesh.points.length - 1)));
  const message = `This mesh needs ${gigabytes(needed)} of memory, and the limit is ${gigabytes(backend.traits.capacity)}. About ${fitting.join(' × ')} steps would fit.`;
  return backend.name === 'gpu' ? new BackendError('allocation', message) : new InputError('limit', message);
}

/** The sessions are equally full, as one left nearly empty would take about as long as the others. */
function instancesPerSession({ heap, grid }: CompiledPass, traits: Traits, members: number): number {
  const fitting = (reals: number): number => Math.floor(Math.min(reals, traits.capacity) / heap.realCount);
  const wide = fitting(SESSION_REALS.wide);
  const most = traits.wide ? wide : Math.max(fitting(SESSION_REALS.narrow), Math.min(FEW_INSTANCES, wide));
  return grid.slabs ? 1 : Math.ceil(members / Math.ceil(members / Math.max(1, Math.min(most, traits.mostInstances))));
}

/** The values that `keep` asks for, of each member. */
class Keeper {
  readonly rows: Int32Array;
  readonly values: Float64Array[][];
  private readonly samplers: GridSampler[];

  constructor({ axisPlans, request: { model, keep = [] } }: Job, members: number) {
    this.samplers = keep.map((offsets) => new GridSampler(axisPlans, model.openStart, offsets, model.shown));
    this.rows = Int32Array.from(new Set(this.samplers.flatMap(({ rowSlots }) => rowSlots))).toSorted();
    this.values = Array.from({ length: members }, () => this.samplers.map(({ size }) => new Float64Array(size)));
  }

  /** For a session whose first instance is this member. */
  sink(first: number): SlabSink {
    return (instance, unknown, firstRow, slab) =>
      this.samplers.forEach((sampler, i) => sampler.add(unknown, firstRow, slab, this.values[first + instance][i]));
  }
}

/** Gives the result of the job's own problem, and then those of `others`, whose values its plans must serve. */
export async function execute(
  job: Job,
  backend: Backend,
  sumPlans: readonly SumPlan[],
  others: readonly Member[] = [],
): Promise<(Solved | { readonly failure: Failure })[]> {
  const { run, request, axisPlans, discrete } = job;
  const { traits } = backend;
  const members = [job, ...others];
  // The check bounds what is lost, and a bound is that much above the loss itself.
  const allowedLoss = 64 * sumAccuracy(request, traits);
  const opened = (model: Model): Model =>
    discrete.model === request.model ? model : withOpenings(model, request.rules, axisPlans);
  const instanceFor = (model: Model): Instance =>
    instanceOf(model, run.shared('start', model, startOf).values, allowedLoss);
  const own = instanceFor(discrete.model);
  const keeper = request.keep && new Keeper(job, members.length);
  await run.pause();
  const compiled = compilePass(discrete, sumPlans, { traits, own, wantedRows: keeper?.rows });
  if (compiled.heap.realCount > traits.capacity) throw tooLarge(backend, compiled.heap.realCount, discrete);
  const remedy =
    sumPlans.find(({ ifSlow }) => ifSlow)?.ifSlow ?? 'Fewer steps, or a looser tolerance, would be faster.';
  if (backend.name === 'cpu') run.expect((members.length * workOf(discrete, sumPlans, 0)) / CPU_PACE, remedy);
  await run.pause();

  const progress = run.beginPass(
    axisPlans.map(({ mesh }) => mesh.points.length - 1),
    remedy,
  );
  const size = instancesPerSession(compiled, traits, members.length);
  const results: MarchResult[] = [];
  for (let first = 0; first < members.length; first += size) {
    const instances = members
      .slice(first, first + size)
      .map((member) => (member === job ? own : instanceFor(opened(member.request.model))));
    const onCheckpoint = (fraction: number): void => progress((first + fraction * instances.length) / members.length);
    if (first > 0) onCheckpoint(0);
    results.push(
      ...(await march(backend, discrete, sumPlans, compiled, {
        instances,
        onCheckpoint,
        signal: run.options.signal,
        pause: () => run.pause(),
        sink: keeper?.sink(first),
      })),
    );
  }
  const evaluations = sumPlans.reduce((total, plan) => total + plan.evaluations, 0);
  return results.map((result, k) => {
    if ('failure' in result) return result;
    members[k].run.evaluations += evaluations;
    const field = result.slots && fieldOf(axisPlans, discrete.model.openStart, result.slots);
    return { axisPlans, sumPlans, backend, kept: keeper?.values[k], field: field && zeroOutside(request.model, field) };
  });
}
