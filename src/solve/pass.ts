// One solve on one mesh: plan the sums, march, and plan again more safely if a fast sum fails its check.

import { withHistoryStart } from '../equation/history-start.js';
import { type Model, TARGET, targetValue } from '../equation/model.js';
import { nearStart } from '../equation/near-start.js';
import { BackendError, InputError } from '../errors.js';
import { call, subtract } from '../expression/build.js';
import type { Backend } from '../kernel/backend.js';
import type { AxisPlan, AxisRule, Mesh } from '../methods/rule.js';
import { withSeriesStart } from '../series/start.js';
import { assemble } from './assemble.js';
import { withFallback } from './choose-backend.js';
import { expectationOf, pilotMeshes, pilotRules } from './expectation.js';
import type { Failure } from './failure.js';
import { type Field, type GridSampler, fieldOf } from './field.js';
import { march, workOf } from './march.js';
import { isSmoothPastDiagonal } from './past-diagonal.js';
import type { Run } from './run.js';
import { type Scheme, schemeOf, splitFactors } from './scheme.js';
import { startOf } from './start.js';
import { separate } from './sums/separable.js';
import { RUNG, type SumContext, type SumPlan, isChecked, planSum } from './sums/strategy.js';

export interface PassRequest {
  readonly model: Model;
  readonly rules: readonly AxisRule[];
  readonly meshes: readonly Mesh[];
  readonly tol?: number;
  /** An earlier, coarser solution. */
  readonly pilot?: Field;
  /** Makes samplers that take the place of the whole grid. */
  readonly keep?: (plans: readonly AxisPlan[]) => GridSampler[];
}

export interface Solved {
  readonly plans: readonly AxisPlan[];
  readonly sums: readonly SumPlan[];
  readonly backend: Backend;
  /** One of these. */
  readonly field?: Field;
  readonly kept?: readonly GridSampler[];
}

export interface Failed {
  readonly scheme: Scheme;
  readonly failure: Failure;
  readonly backend: Backend;
  /** How the search for a finer mesh ended, if there was one: with an accurate solution up to the failure, or without. */
  readonly search?: 'confirmed' | 'exhausted';
}

/** With `keep`, the grid is held in slabs of this many values. */
const KEPT_SLAB = 2 ** 22;
/** Operations a second that two threads roughly reach, to warn of a long solve before it starts. */
const CPU_PACE = 1e10;

function layOut({ model, rules, meshes }: PassRequest): AxisPlan[] {
  return rules.map((rule, axis) => {
    const { points } = meshes[axis];
    let longest = 0;
    for (let i = 1; i < points.length; i++) longest = Math.max(longest, points[i] - points[i - 1]);
    return rule.layout(meshes[axis], { pastDiagonal: isSmoothPastDiagonal(model, axis, longest) });
  });
}

/** The model with the equations that hold on its first steps. */
function withOpening(run: Run, { model: typed, rules }: PassRequest, plans: readonly AxisPlan[]): Model {
  return plans.reduce((model, plan, axis) => {
    if (rules[axis].seriesStart) {
      const started = withSeriesStart(model, axis, plan);
      started.warnings.forEach((message) => run.warn(message));
      return started;
    }
    if (model.history && plan.rules[0].targets[0] < 0) return withHistoryStart(model, model.history);
    if (!model.openStart[axis]) return model;
    if (plan.rules[1].dense([0.5]).offset < 0 || plan.rules[1].targets[0] === 0)
      throw new InputError(
        'invalid-method',
        `${rules[axis].name} needs the solution at the start of the domain, where this equation says nothing or is undefined. Use collocation.`,
      );
    // The opening step only passes a guess on to the next.
    const firstSteps = plans.map(({ units }) => units[1]);
    const guessed = startOf(nearStart(typed, firstSteps)).values.map((value, c) => subtract(targetValue(c), value));
    return {
      ...model,
      residuals: model.residuals.map((residual, c) => call('select', TARGET[axis], residual, guessed[c])),
    };
  }, typed);
}

/** A rough count of the operations that a GPU could run side by side. */
function parallelWork({ axes, parts }: Scheme, direct: boolean): number {
  const nodes = axes[0].targets.length * axes[1].targets.length;
  if (axes[0].steps === 1) return 0;
  return parts.reduce((total, { kernel }) => total + nodes * (direct ? 5 * nodes : separate(kernel) ? 100 : 5000), 0);
}

function tooLarge(backend: Backend, needed: number, scheme: Scheme): Error {
  const gigabytes = (reals: number): string => `${((8 * reals) / 2 ** 30).toPrecision(2)} GiB`;
  const share = (backend.traits.capacity / needed) ** (1 / scheme.model.axes.length);
  const fitting = scheme.axes
    .slice(-scheme.model.axes.length)
    .map(({ plan }) => Math.floor(0.95 * share * (plan.mesh.points.length - 1)));
  const message = `This mesh needs ${gigabytes(needed)} of memory, and the limit is ${gigabytes(backend.traits.capacity)}. About ${fitting.join(' × ')} steps would fit.`;
  return backend.name === 'gpu' ? new BackendError('allocation', message) : new InputError('limit', message);
}

/** A value that is not finite may come from a kernel evaluated where the equation does not need it. */
const strays = (plan: SumPlan, mixed: boolean): boolean =>
  plan.strategy === 'low-rank' || (plan.strategy === 'separable' && mixed);

async function solveOnBackend(
  run: Run,
  backend: Backend,
  request: PassRequest,
  scheme: Scheme,
  plans: readonly AxisPlan[],
): Promise<Solved | Failed> {
  const { traits } = backend;
  const { model } = scheme;
  const accuracy = Math.max(3e-14, 2 * traits.epsilon, Math.min(1e-7, (request.tol ?? 0) / 1e4));
  const start = startOf(model).values;
  const startSize = Math.max(...start.map(Math.abs));
  const met: number[] = [];
  let pilot: Promise<Field | undefined> | undefined;
  const context: SumContext = {
    scheme,
    traits,
    accuracy,
    pause: () => run.pause(),
    async expectation(wide) {
      pilot ??= request.pilot ? Promise.resolve(request.pilot) : solvePilot(run, request.model);
      return expectationOf(scheme, await pilot, wide ? [...start, ...met] : undefined);
    },
  };
  const sums: SumPlan[] = [];
  for (const part of scheme.parts)
    sums.push(await planSum(part, run.options.sum === 'direct' ? RUNG.direct : 0, context));

  for (;;) {
    await run.pause();
    const slabSize = request.keep ? KEPT_SLAB : Infinity;
    const assembly = assemble(scheme, sums, {
      traits,
      start,
      allowedLoss: 64 * accuracy,
      solutionFloor: Math.min(1, startSize || 1),
      slabSize,
    });
    if (assembly.heap.realCount > traits.capacity) throw tooLarge(backend, assembly.heap.realCount, scheme);
    const remedy = sums.some(({ strategy }) => strategy === 'direct')
      ? 'It sums the history directly; fewer steps of a method of higher order would be much faster.'
      : 'Fewer steps, or a looser tolerance, would be faster.';
    if (backend.name === 'cpu') run.expect(workOf(scheme, sums, 0) / CPU_PACE, remedy);
    await run.pause();
    const kept = request.keep?.(plans);
    const result = await march(backend, scheme, sums, assembly, {
      onCheckpoint: run.beginPass(
        plans.map(({ mesh }) => mesh.points.length - 1),
        remedy,
      ),
      signal: run.options.signal,
      pause: context.pause,
      sink: kept && ((...slab) => kept.forEach((sampler) => sampler.add(...slab))),
    });
    if (!('failure' in result)) {
      run.evaluations += sums.reduce((total, { evaluations }) => total + evaluations, 0);
      return { plans, sums, backend, kept, field: result.slots && fieldOf(plans, model.openStart, result.slots) };
    }

    const { failure } = result;
    if (failure.kind === 'not-finite' && backend.name === 'gpu' && run.options.backend !== 'gpu')
      throw new BackendError(
        'unsupported',
        'A value was not finite there, and may only be beyond the range of its arithmetic.',
      );
    const suspects = [...sums.keys()].filter((i) =>
      failure.kind === 'sum'
        ? isChecked(sums[i])
        : failure.kind === 'not-finite' &&
          strays(sums[i], splitFactors(scheme.parts[i].kernel).mixed.kind !== 'number'),
    );
    if (suspects.length === 0) return { scheme, failure, backend };
    if (Number.isFinite(failure.value)) met.push(failure.value);
    for (const i of suspects)
      sums[i] = await planSum(scheme.parts[i], failure.kind === 'sum' ? sums[i].rung + 1 : RUNG.hierarchical, context);
  }
}

/** A cheap solve that shows roughly where the solution lies. */
async function solvePilot(run: Run, model: Model): Promise<Field | undefined> {
  const aside = run.aside({ sum: 'direct' });
  const rules = pilotRules(model);
  const result = await solvePass(aside, { model, rules, meshes: pilotMeshes(model, rules) });
  return 'failure' in result ? undefined : result.field;
}

export async function solvePass(run: Run, request: PassRequest): Promise<Solved | Failed> {
  await run.pause();
  const plans = layOut(request);
  await run.pause();
  const scheme = schemeOf(withOpening(run, request, plans), plans);
  const options = run.cpuOnly ? { ...run.options, backend: 'cpu' as const } : run.options;
  const work = options.backend === 'cpu' ? 0 : parallelWork(scheme, options.sum === 'direct');
  let tried = false;
  const job = (backend: Backend): Promise<Solved | Failed> => {
    run.cpuOnly ||= tried;
    tried = true;
    return solveOnBackend(run, backend, request, scheme, plans);
  };
  return withFallback(run.platform, options, work, job, (message) => run.warn(message));
}
