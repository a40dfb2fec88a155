// Solves on the mesh that the user asked for, and estimates the error where that is cheap or wanted.

import { meshesFor, nodeCount } from '../discretise/meshes.js';
import type { AxisRule, Mesh } from '../discretise/rule.js';
import type { PassRequest, Solved } from '../engine/pass.js';
import type { Run } from '../engine/run.js';
import { InputError } from '../errors.js';
import type { Model } from '../model/model.js';
import { type Comparison, compare } from './compare.js';
import type { Controller, Trials } from './controller.js';
import { levelPeaks } from './level-peaks.js';
import { missedPeak, narrowPeaks } from './peaks.js';
import { bisect } from './refine.js';

/** Up to here a second solve on a finer mesh costs a few hundredths of a second. */
const SMALL = 2 ** 13;
/** Without a tolerance, an error above this gets a warning. */
const USELESS = 0.05;

function coarser(model: Model, rules: readonly AxisRule[], meshes: readonly Mesh[]): Mesh[] {
  const steps = rules.map(
    ({ intervalMultiple }, axis) =>
      intervalMultiple * Math.ceil((meshes[axis].points.length - 1) / 2 / intervalMultiple),
  );
  return meshesFor(model, rules, steps);
}

/** Against the halved mesh for a small problem, which is sharp; against one twice as coarse otherwise, which is cheap. */
async function* estimateError(
  run: Run,
  { model, rules, meshes, tol }: PassRequest,
  { field }: Solved,
): Trials<Comparison | undefined> {
  const finer = nodeCount(rules, meshes) <= 16 * SMALL;
  const others = finer ? meshes.map((mesh, axis) => bisect(mesh, rules[axis])) : coarser(model, rules, meshes);
  try {
    const other = yield { model, rules, meshes: others, tol, pilot: field, aside: true };
    if ('failure' in other) return undefined;
    if (!finer) return await compare(run, model, rules, others, other.field!, field!);
    const comparison = await compare(run, model, rules, meshes, field!, other.field!);
    return { ...comparison, difference: 2 * comparison.difference };
  } catch (error) {
    // The method may refuse the longer steps.
    if (error instanceof InputError) return undefined;
    throw error;
  }
}

export async function* onFixedMesh(run: Run, request: PassRequest): Controller {
  const { model, tol, rules, meshes } = request;
  const solved = yield request;
  if ('failure' in solved) return solved;
  const wanted = run.options.estimate ?? (tol !== undefined || nodeCount(rules, meshes) <= SMALL);
  if (!solved.field && (run.options.estimate ?? tol !== undefined))
    run.warn(
      'With steps and keep there is no whole grid to compare, so the error was not estimated and no tolerance was checked.',
    );
  if (!wanted || !solved.field) return { ...solved, errorEstimate: null };

  const comparison = yield* estimateError(run, request, solved);
  if (!comparison) {
    run.warn(
      'The solve on a second mesh, made to estimate the error, failed: this result may be meaningless. Give a tolerance instead of steps.',
    );
    return { ...solved, errorEstimate: null };
  }
  const { difference, magnitudes } = comparison;
  const rounding = 32 * solved.backend.traits.epsilon;
  const errorEstimate = Math.max(difference, rounding);
  // Steps too long for a growing solution damp it, so the difference is small only because the solution stays so.
  const shapeless = difference > Math.max(1e3 * rounding, 0.5 * Math.max(...magnitudes));
  const doubt =
    errorEstimate > (tol ?? USELESS)
      ? `On this mesh the error is about ${errorEstimate.toExponential(1)}${tol ? ', above the tolerance' : ''}.`
      : shapeless
        ? 'On this mesh no digit of the solution is reliable: the error may be far above the estimate.'
        : missedPeak(model, [...narrowPeaks(model), ...levelPeaks(model, meshes, solved.field)], solved.axisPlans);
  if (doubt) run.warn(`${doubt} Use more steps, or give a tolerance instead of steps.`);
  return { ...solved, errorEstimate };
}
