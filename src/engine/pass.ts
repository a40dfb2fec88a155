// One pass over one mesh: plan the sums, compile, run; and plan again more safely if a fast sum fails its check.

import { type Field, type GridSampler, fieldOf } from '../discretise/field.js';
import { isSmoothPastDiagonal } from '../discretise/past-diagonal.js';
import type { AxisPlan, AxisRule, Mesh } from '../discretise/rule.js';
import { BackendError, InputError } from '../errors.js';
import type { Interval } from '../expression/interval.js';
import type { Backend, Traits } from '../ir/backend.js';
import type { Model } from '../model/model.js';
import { startOf } from '../model/start.js';
import { withFallback } from './choose-backend.js';
import { compilePass } from './compile.js';
import { type DiscreteModel, discretise } from './layout/discrete-model.js';
import { march, workOf } from './march.js';
import { withOpenings } from './opening.js';
import { pilotMeshes, pilotRules, solutionRangeOf } from './pilot.js';
import { SumPlanner } from './plan-sums.js';
import type { Run } from './run.js';
import type { Failure } from './spec/failure.js';
import { directPlan } from './sums/direct/direct.js';
import type { SolutionRange } from './sums/kernel-sampler.js';
import { separate } from './sums/separable/factor.js';
import type { SumPlan } from './sums/sum-method.js';

export interface PassRequest {
  readonly model: Model;
  readonly rules: readonly AxisRule[];
  readonly meshes: readonly Mesh[];
  readonly tol?: number;
  /** An earlier, coarser solution. */
  readonly pilot?: Field;
  /** Makes samplers that take the place of the whole grid. */
  readonly keep?: (axisPlans: readonly AxisPlan[]) => GridSampler[];
}

export interface Solved {
  readonly axisPlans: readonly AxisPlan[];
  readonly sumPlans: readonly SumPlan[];
  readonly backend: Backend;
  /** One of these. */
  readonly field?: Field;
  readonly kept?: readonly GridSampler[];
}

export interface Failed {
  readonly discrete: DiscreteModel;
  readonly failure: Failure;
  readonly backend: Backend;
  /** How the search for a finer mesh ended, if there was one: with an accurate solution up to the failure, or without. */
  readonly search?: 'confirmed' | 'exhausted';
}

/** With `keep`, the grid is held in slabs of this many values. */
const KEPT_SLAB = 2 ** 22;
/** Operations a second that two threads roughly reach, to warn of a long solve before it starts. */
const CPU_PACE = 1e10;

function planAxes({ model, rules, meshes }: PassRequest): AxisPlan[] {
  return rules.map((rule, axis) => {
    const { points } = meshes[axis];
    let longest = 0;
    for (let i = 1; i < points.length; i++) longest = Math.max(longest, points[i] - points[i - 1]);
    return rule.layout(meshes[axis], { pastDiagonal: isSmoothPastDiagonal(model, axis, longest) });
  });
}

/** A rough count of the operations that a GPU could run side by side. */
function parallelWork({ axes, parts }: DiscreteModel, direct: boolean): number {
  const nodes = axes[0].targets.length * axes[1].targets.length;
  if (axes[0].steps === 1) return 0;
  return parts.reduce((total, { kernel }) => total + nodes * (direct ? 5 * nodes : separate(kernel) ? 100 : 5000), 0);
}

function tooLarge(backend: Backend, needed: number, discrete: DiscreteModel): Error {
  const gigabytes = (reals: number): string => `${((8 * reals) / 2 ** 30).toPrecision(2)} GiB`;
  const share = (backend.traits.capacity / needed) ** (1 / discrete.model.axes.length);
  const fitting = discrete.axes
    .slice(-discrete.model.axes.length)
    .map(({ plan }) => Math.floor(0.95 * share * (plan.mesh.points.length - 1)));
  const message = `This mesh needs ${gigabytes(needed)} of memory, and the limit is ${gigabytes(backend.traits.capacity)}. About ${fitting.join(' × ')} steps would fit.`;
  return backend.name === 'gpu' ? new BackendError('allocation', message) : new InputError('limit', message);
}

/** What a fast sum may lose: a small share of the tolerance, and no less than its own rounding. */
const sumAccuracy = ({ tol = 0 }: PassRequest, { epsilon }: Traits): number =>
  Math.max(3e-14, 2 * epsilon, Math.min(1e-7, tol / 1e4));

/** A request, laid out for the engine, on the backend that will run it. */
interface Job {
  readonly run: Run;
  readonly request: PassRequest;
  readonly axisPlans: readonly AxisPlan[];
  readonly discrete: DiscreteModel;
  readonly backend: Backend;
  readonly start: readonly number[];
}

function jobFor(run: Run, request: PassRequest): Omit<Job, 'backend'> {
  const axisPlans = planAxes(request);
  const model = withOpenings(request.model, request.rules, axisPlans);
  for (const message of model.warnings.slice(request.model.warnings.length)) run.warn(message);
  return { run, request, axisPlans, discrete: discretise(model, axisPlans), start: startOf(model).values };
}

async function compileAndRun(
  { run, request, axisPlans, discrete, backend, start }: Job,
  sumPlans: readonly SumPlan[],
): Promise<Solved | Failed> {
  const { traits } = backend;
  await run.pause();
  const compiled = compilePass(discrete, sumPlans, {
    traits,
    start,
    // The check bounds what is lost, and a bound is that much above the loss itself.
    allowedLoss: 64 * sumAccuracy(request, traits),
    solutionFloor: Math.min(1, Math.max(...start.map(Math.abs)) || 1),
    slabSize: request.keep ? KEPT_SLAB : Infinity,
  });
  if (compiled.heap.realCount > traits.capacity) throw tooLarge(backend, compiled.heap.realCount, discrete);

  const remedy =
    sumPlans.find(({ ifSlow }) => ifSlow)?.ifSlow ?? 'Fewer steps, or a looser tolerance, would be faster.';
  if (backend.name === 'cpu') run.expect(workOf(discrete, sumPlans, 0) / CPU_PACE, remedy);
  await run.pause();
  const kept = request.keep?.(axisPlans);
  const result = await march(backend, discrete, sumPlans, compiled, {
    onCheckpoint: run.beginPass(
      axisPlans.map(({ mesh }) => mesh.points.length - 1),
      remedy,
    ),
    signal: run.options.signal,
    pause: () => run.pause(),
    sink: kept && ((...slab) => kept.forEach((sampler) => sampler.add(...slab))),
  });
  if ('failure' in result) return { discrete, failure: result.failure, backend };
  run.evaluations += sumPlans.reduce((total, { evaluations }) => total + evaluations, 0);
  return {
    axisPlans,
    sumPlans,
    backend,
    kept,
    field: result.slots && fieldOf(axisPlans, discrete.model.openStart, result.slots),
  };
}

/** On a coarse mesh with the direct sum, which needs no planning. Nothing if it fails. */
async function solvePilot(run: Run, model: Model): Promise<Field | undefined> {
  const rules = pilotRules(model);
  const job = jobFor(run.aside(), { model, rules, meshes: pilotMeshes(model, rules) });
  const backend = run.platform.cpu(run.options.threads);
  const result = await compileAndRun(
    { ...job, backend },
    job.discrete.parts.map((part) => directPlan(part, backend.traits)),
  );
  return 'failure' in result ? undefined : result.field;
}

async function runJob(job: Job): Promise<Solved | Failed> {
  const { run, request, discrete, backend } = job;
  const context = {
    discrete,
    traits: backend.traits,
    accuracy: sumAccuracy(request, backend.traits),
    pause: () => run.pause(),
  };
  const planners = discrete.parts.map((part) => new SumPlanner(part, context, run.options.sum === 'direct'));
  /** Values of the solution at which a sum has failed, which its next plan must allow for. */
  const met = [...job.start];
  let range: ((wide: boolean) => SolutionRange) | undefined;
  for (;;) {
    for (const planner of planners) await planner.choose(range);
    const sumPlans = planners.map(({ plan }) => plan);
    if (!sumPlans.every((plan) => plan !== undefined)) {
      const pilot = request.pilot ?? (await solvePilot(run, request.model));
      range = (wide) => solutionRangeOf(discrete, pilot, wide ? met : undefined);
      continue;
    }

    const result = await compileAndRun(job, sumPlans);
    if (!('failure' in result)) return result;
    const { failure } = result;
    if (failure.kind === 'not-finite' && backend.name === 'gpu' && run.options.backend !== 'gpu')
      throw new BackendError(
        'unsupported',
        'A value was not finite there, and may only be beyond the range of its arithmetic.',
      );
    if (!planners.map((planner) => planner.reject(failure)).includes(true)) return result;
    if (Number.isFinite(failure.value)) met.push(failure.value);
  }
}

export async function runPass(run: Run, request: PassRequest): Promise<Solved | Failed> {
  await run.pause();
  const job = jobFor(run, request);
  await run.pause();
  const options = run.cpuOnly ? { ...run.options, backend: 'cpu' as const } : run.options;
  const work = options.backend === 'cpu' ? 0 : parallelWork(job.discrete, options.sum === 'direct');
  let tried = false;
  const onBackend = (backend: Backend): Promise<Solved | Failed> => {
    run.cpuOnly ||= tried;
    tried = true;
    return runJob({ ...job, backend });
  };
  return withFallback(run.platform, options, work, onBackend, (message) => run.warn(message));
}

/** The offsets that the failed cell spans, by model axis. */
export function failedCell({ discrete, failure }: Failed): Interval[] {
  return discrete.model.axes.map((_, index) => {
    const side = discrete.axes.findIndex((axis) => axis.index === index);
    const { origins, units, rules } = discrete.axes[side].plan;
    const step = failure.cell[side];
    return [origins[step], origins[step] + rules[step].span * units[step]];
  });
}
