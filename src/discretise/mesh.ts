// Meshes that suit an axis and a method.

import type { Axis } from '../model/model.js';
import type { AxisRule, Mesh } from './rule.js';

/** An evenly divided stretch of a mesh, from the end of the one before. */
interface Stretch {
  readonly end: number;
  readonly intervals: number;
  readonly endsAtBreak: boolean;
}

/** How far a ratio of lengths may be from a whole number and still count as one. */
const SLACK = 1e-9;

const isWhole = (ratio: number): boolean => Math.abs(ratio - Math.round(ratio)) <= SLACK * Math.max(1, ratio);

/** The least positive multiple that is not below `count`. */
function roundUp(count: number, multiple: number): number {
  return multiple * Math.max(1, Math.ceil((count / multiple) * (1 - SLACK)));
}

function meshOf(stretches: readonly Stretch[]): Mesh {
  const points = new Float64Array(stretches.reduce((total, { intervals }) => total + intervals, 1));
  const breaks: number[] = [];
  let at = 0;
  for (const { end, intervals, endsAtBreak } of stretches) {
    const from = points[at];
    for (let i = 1; i < intervals; i++) points[at + i] = from + ((end - from) * i) / intervals;
    points[(at += intervals)] = end;
    if (endsAtBreak && at < points.length - 1) breaks.push(at);
  }
  return { points, breaks };
}

/** The longest length that divides all lags, unless it is shorter than `shortest`. */
function commonMeasure(lags: readonly number[], shortest: number): number | undefined {
  const least = Math.min(...lags);
  for (let parts = 1; parts <= 1000 && lags.length > 0 && least / parts >= shortest; parts++)
    if (lags.every((lag) => isWhole((lag * parts) / least))) return least / parts;
  return undefined;
}

/**
 * Exactly `intervals` equal intervals if the axis has no breaks. Otherwise about as many, even between breaks,
 * and of a width that divides the lags where they have a common measure.
 */
export function evenMesh(axis: Axis, intervals: number, rule: AxisRule, lags: readonly number[]): Mesh {
  const length = axis.end - axis.start;
  if (axis.breaks.length === 0) return meshOf([{ end: length, intervals, endsAtBreak: false }]);
  const multiple = rule.intervalMultiple;
  const wanted = length / intervals;
  const measure = commonMeasure(
    lags.filter((lag) => lag > 0 && lag < length),
    wanted / 2,
  );
  const width = measure ? measure / roundUp(measure / wanted, multiple) : wanted;
  const stretches: Stretch[] = [];
  let from = 0;
  const extendTo = (end: number): void => {
    stretches.push({ end, intervals: roundUp((end - from) / width, multiple), endsAtBreak: true });
    from = end;
  };
  for (const end of [...axis.breaks, length]) {
    // Keep the width that fits the lags for as long as possible, and leave the rest, never a sliver, to a last stretch.
    const groups = (end - from) / (width * multiple);
    const fitting = Math.floor(groups - 0.05);
    if (measure && isWhole(from / width) && !isWhole(groups) && fitting > 0)
      extendTo(from + fitting * multiple * width);
    extendTo(end);
  }
  return meshOf(stretches);
}

/** The share of a graded mesh's intervals that grow; the rest are even. */
const GRADED_SHARE = 2 / 3;

/** A map of [0, 1] onto itself that starts as a power and goes on, with the same slope, as a line; and its inverse. */
function grading(exponent: number): { place(share: number): number; shareOf(place: number): number } {
  const joint = GRADED_SHARE / (GRADED_SHARE + exponent * (1 - GRADED_SHARE));
  const slope = (1 - joint) / (1 - GRADED_SHARE);
  return {
    place: (share) => (share < GRADED_SHARE ? joint * (share / GRADED_SHARE) ** exponent : 1 - slope * (1 - share)),
    shareOf: (place) => (place < joint ? GRADED_SHARE * (place / joint) ** (1 / exponent) : 1 - (1 - place) / slope),
  };
}

/**
 * A mesh that is graded towards 0, so that a solution like x^(1 + power), which a kernel (x - z)^power brings about,
 * is found at the rule's dense order. It includes every break, and is even between breaks if the rule needs that.
 */
export function gradedMesh(axis: Axis, intervals: number, rule: AxisRule, power: number): Mesh {
  const length = axis.end - axis.start;
  const multiple = rule.intervalMultiple;
  // Nothing is gained once x^(1 + power) is below rounding on the first interval.
  const usefulDecades = Math.min(250, 14 / (1 + power));
  const steepest = usefulDecades / Math.log10(Math.max(2, intervals));
  const { place, shareOf } = grading(Math.max(1, Math.min(rule.denseOrder / (1 + power), steepest)));
  const stretches: Stretch[] = [];
  let from = 0;
  for (const to of [...axis.breaks, length]) {
    const [first, last] = [shareOf(from / length), shareOf(to / length)];
    const groups = roundUp((last - first) * intervals, multiple) / multiple;
    const edge = (group: number): number =>
      group === groups ? to : length * place(first + ((last - first) * group) / groups);
    for (let group = 0; group < groups;) {
      const start = group++;
      const widest = 2 * (edge(group) - edge(start));
      if (rule.needsEvenMesh) while (group < groups && edge(group + 1) - edge(group) <= widest) group++;
      const endsAtBreak = rule.needsEvenMesh || group === groups;
      stretches.push({ end: edge(group), intervals: (group - start) * multiple, endsAtBreak });
    }
    from = to;
  }
  return meshOf(stretches);
}
