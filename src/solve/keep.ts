// Keeps only some points and a thinned grid of a solution.

import type { Keep } from '../engine/options.js';
import { InputError } from '../errors.js';
import type { Model } from '../model/model.js';
import { type Values, offsetsIn } from './solution.js';

export class Kept {
  /** Tensor grids of offsets: the thinned mesh, then each point. */
  readonly wanted: readonly (readonly Float64Array[])[];

  constructor(model: Model, { points = [], grid = 2 }: Keep, meshes: readonly Float64Array[]) {
    const thinned = meshes.map((all) => {
      const count = Math.min(grid, all.length);
      return Float64Array.from({ length: count }, (_, i) => all[Math.round((i * (all.length - 1)) / (count - 1))]);
    });
    this.wanted = [
      thinned,
      ...points.map((point) =>
        offsetsIn(
          model,
          point.map((coordinate) => [coordinate]),
        ),
      ),
    ];
  }

  /** From the values on each of `wanted`. */
  values(samples: readonly Float64Array[]): Values {
    const [mesh] = this.wanted;
    const field = (offsets: readonly ArrayLike<number>[]): Float64Array => {
      const index = this.wanted.findIndex(
        (point, i) =>
          i > 0 && point.every(([offset], axis) => offsets[axis].length === 1 && offsets[axis][0] === offset),
      );
      if (index > 0) return samples[index];
      throw new InputError(
        'invalid-option',
        'Only `grid` and the points in keep.points were kept. Add this point there, or solve without keep.',
      );
    };
    return { mesh, onMesh: () => samples[0], field };
  }
}
