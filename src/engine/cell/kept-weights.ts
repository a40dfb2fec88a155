// A cell uses each of its weights many times, and its lanes would fetch them from all over their table. So it copies
// them once, in order, to where its lanes are.

import type { Builder, PrivateArray } from '../../ir/builder.js';
import type { Int, Real } from '../../ir/routine.js';
import type { QuadratureData } from '../layout/axis-data.js';
import { type Functional, QuadratureView, type StepView } from '../layout/axis-view.js';
import type { WeightData } from '../layout/weights.js';

/** Those of collocation at 10 nodes. Many more would crowd the cell's other arrays out of workgroup memory. */
const MOST_WEIGHTS = 100;

export class KeptWeightsView extends QuadratureView {
  private readonly kept = new Map<WeightData, PrivateArray>();

  /** Copies the weights up to each target, so it is made where the routine starts. */
  constructor(b: Builder, data: QuadratureData, at: StepView, all: readonly WeightData[]) {
    super(b, data, at);
    const { length } = this.partial(0);
    const most = at.mostTargets * (typeof length === 'number' ? length : data.points.most);
    if (at.mostTargets === 1 || most > MOST_WEIGHTS) return;
    for (const weights of new Set(all.filter((each) => each.weights))) {
      const array = b.array(most);
      // The weights of the targets follow each other.
      b.parallel(b.times(at.targetCount, length), (i) => array.set(i, super.weight(weights, this.partial(0), i)));
      this.kept.set(weights, array);
    }
  }

  override weight(weights: WeightData, functional: Functional, place: Int): Real {
    const { b } = this;
    const array = functional.finished ? undefined : this.kept.get(weights);
    return (
      array?.get(b.offset(b.times(functional.index, functional.length), place)) ??
      super.weight(weights, functional, place)
    );
  }
}
