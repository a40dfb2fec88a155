// One pass over one mesh: plan the sums, compile, run; and plan again more safely if a fast sum fails its check.

import type { Field } from '../discretise/field.js';
import type { AxisPlan, AxisRule, Mesh } from '../discretise/rule.js';
import { BackendError } from '../errors.js';
import { costOf } from '../expression/cost.js';
import type { Interval } from '../expression/interval.js';
import type { Backend, Traits } from '../ir/backend.js';
import type { Workload } from '../ir/cost-model.js';
import type { Model } from '../model/model.js';
import { startOf } from '../model/start.js';
import { gpuPays, withFallback } from './choose-backend.js';
import { execute } from './execute.js';
import { type Job, type Member, jobFor, sharing, sumAccuracy } from './job.js';
import type { DiscreteModel } from './layout/discrete-model.js';
import { workOf } from './march.js';
import { pilotMeshes, pilotRules, solutionRangeOf } from './pilot.js';
import { SumPlanner } from './plan-sums.js';
import type { Run } from './run.js';
import type { Failure } from './spec/failure.js';
import { directPlan } from './sums/direct/direct.js';
import type { SolutionRange } from './sums/kernel-sampler.js';
import type { SumPlan } from './sums/sum-method.js';

export interface PassRequest {
  readonly model: Model;
  readonly rules: readonly AxisRule[];
  readonly meshes: readonly Mesh[];
  readonly tol?: number;
  /** An earlier, coarser solution. */
  readonly pilot?: Field;
  /** Tensor grids of offsets, on which the solution is wanted in place of the whole grid. */
  readonly keep?: readonly (readonly Float64Array[])[];
}

export interface Solved {
  readonly axisPlans: readonly AxisPlan[];
  readonly sumPlans: readonly SumPlan[];
  readonly backend: Backend;
  /** The whole solution; or with `keep`, the user's unknowns on each of those grids. */
  readonly field?: Field;
  readonly kept?: readonly Float64Array[];
}

export interface Failed {
  readonly discrete: DiscreteModel;
  readonly failure: Failure;
  readonly backend: Backend;
  /** How the search for a finer mesh ended, if there was one: with an accurate solution up to the failure, or without. */
  readonly search?: 'confirmed' | 'exhausted';
}

/** On a coarse mesh with the direct sum, which needs no planning. Nothing if it fails. */
async function solvePilot(run: Run, model: Model): Promise<Field | undefined> {
  const rules = pilotRules(model);
  const job = await jobFor({ run: run.aside(), request: { model, rules, meshes: pilotMeshes(model, rules) } });
  const backend = run.platform.cpu(run.options.threads);
  const [result] = await execute(
    job,
    backend,
    job.discrete.parts.map((part) => directPlan(part, backend.traits)),
  );
  return 'failure' in result ? undefined : result.field;
}

/** A pass that may be solved along with another. It is told of its result, or that it failed and must go alone. */
export interface Companion extends Member {
  settle(result: Solved | undefined): void;
}

/** The plans for a job's sums on one kind of backend. */
class Planning {
  readonly planners: readonly SumPlanner[];
  /** Values of the solution at which a sum has failed, which its next plan must allow for. */
  readonly met: number[] = [];
  private range?: (wide: boolean) => SolutionRange;

  constructor(
    private readonly job: Job,
    traits: Traits,
  ) {
    const { run, request, discrete } = job;
    const context = {
      discrete,
      traits,
      accuracy: sumAccuracy(request, traits),
      sameEquations: run.options.steps !== undefined,
      pause: () => run.pause(),
    };
    this.planners = discrete.parts.map((part) => new SumPlanner(part, context, run.options.sum === 'direct'));
  }

  /** Keeps the plans that stand, and makes those that are missing. */
  async plans(): Promise<SumPlan[]> {
    const { run, request, discrete } = this.job;
    for (;;) {
      for (const planner of this.planners) await planner.choose(this.range);
      const sumPlans = this.planners.map(({ plan }) => plan);
      if (sumPlans.every((plan) => plan !== undefined)) return sumPlans;
      const pilot = request.pilot ?? (await solvePilot(run, request.model));
      this.range = (wide) =>
        solutionRangeOf(discrete, pilot, wide ? [...startOf(discrete.model).values, ...this.met] : undefined);
    }
  }
}

function workloadOf({ discrete, request }: Job, sumPlans: readonly SumPlan[], instances: number): Workload {
  const [rows, columns] = discrete.axes;
  return {
    work: instances * workOf(discrete, sumPlans, 10 + costOf(discrete.residuals)),
    march: { fronts: rows.steps + columns.steps - 1, cells: instances * rows.steps * columns.steps },
    results: request.keep ? 0 : instances * rows.targets.length * columns.targets.length,
  };
}

/** `companions` is emptied as they are tried. */
async function runJob(
  job: Job,
  backend: Backend,
  planning: Planning,
  companions: Companion[],
): Promise<Solved | Failed> {
  const { run, discrete } = job;
  const { planners, met } = planning;
  for (;;) {
    const sumPlans = await planning.plans();

    const tests = companions.length > 0 ? planners.map((planner) => planner.serves()) : [];
    const served = sharing(
      job,
      companions.filter(({ request: { model } }) => tests.every((serves) => serves(model))),
    );
    const [result, ...theirs] = await execute(job, backend, sumPlans, served);
    companions.length = 0;
    theirs.forEach((each, k) => served[k].settle('failure' in each ? undefined : each));
    if (!('failure' in result)) return result;
    const { failure } = result;
    if (failure.kind === 'not-finite' && backend.name === 'gpu' && run.options.backend !== 'gpu')
      throw new BackendError(
        'unsupported',
        'A value was not finite there, and may only be beyond the range of its arithmetic.',
      );
    if (!planners.map((planner) => planner.reject(failure)).includes(true)) return { discrete, failure, backend };
    if (Number.isFinite(failure.value)) met.push(failure.value);
  }
}

/** Solves a pass at once, and with it those of `alike` that its plans serve. */
export async function runPassNow({ run, request }: Member, alike: readonly Companion[] = []): Promise<Solved | Failed> {
  await run.pause();
  const job = await jobFor({ run, request });
  const companions = [...alike];
  await run.pause();
  const options = run.cpuOnly ? { ...run.options, backend: 'cpu' as const } : run.options;
  // The work depends on how the history is summed, so `auto` first plans for the CPU.
  const { platform } = run;
  const forCpu = (options.backend ?? 'auto') === 'auto' && new Planning(job, platform.cpu(options.threads).traits);
  const wantsGpu = forCpu && gpuPays(platform, options, workloadOf(job, await forCpu.plans(), 1 + alike.length));
  let tried = false;
  const onBackend = (backend: Backend): Promise<Solved | Failed> => {
    run.cpuOnly ||= tried;
    tried = true;
    const planning = (backend.name === 'cpu' && forCpu) || new Planning(job, backend.traits);
    return runJob(job, backend, planning, companions);
  };
  return withFallback(platform, options, wantsGpu, onBackend, (message) => run.warn(message));
}

/** In a batch, the pass waits until the other members have asked for theirs. */
export function runPass(run: Run, request: PassRequest): Promise<Solved | Failed> {
  return run.company?.queue.add({ run, request }) ?? runPassNow({ run, request });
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
