// The FFT sum, for a one-dimensional kernel k(t - s)·g(s, y) on an even mesh; k need not be smooth.
// The backend sums within each tile of steps. Between tiles the host convolves the 2^j tiles just solved
// onto the next 2^j, which covers every pair once, in O(N log² N).

import FFT from 'fft.js';
import { Evaluator } from '../../../expression/evaluate.js';
import { sourceValue } from '../../../model/model.js';
import { type DiscreteModel, type Part, splitFactors } from '../../layout/discrete-model.js';
import type { QuadratureGeometry } from '../../layout/geometry.js';
import { repeatsFrom } from '../translation.js';

const TILE_TARGETS = 64;
/** The FFT may lose some thirty times what other sums may: a kernel with kinks has no fast sum to fall back on. */
const COUNTED_ROUNDING = Number.EPSILON / 32;
/** From this many steps on, a transform takes long enough to pause before. */
const LONG_TRANSFORM = 2 ** 14;

/** Steps in a tile, a power of two; nothing if the mesh is not even after a few starting steps. */
export function convolutionTile(quadrature: QuadratureGeometry): number | undefined {
  const { steps, targets } = quadrature.axis;
  const tile = 2 ** Math.max(3, Math.round(Math.log2((TILE_TARGETS * steps) / targets.length)));
  return repeatsFrom(quadrature) <= tile && steps > 2 * tile ? tile : undefined;
}

interface Level {
  readonly fft: FFT;
  /** The kernel's spectrum for each target and source of a step. */
  readonly spectra: readonly (readonly Float64Array[])[];
  readonly scratch: readonly Float64Array[];
}

/** Of complex numbers, as far as `kernel` goes. */
function addProduct(to: Float64Array, kernel: Float64Array, input: Float64Array): void {
  for (let k = 0; k < kernel.length; k += 2) {
    to[k] += kernel[k] * input[k] - kernel[k + 1] * input[k + 1];
    to[k + 1] += kernel[k] * input[k + 1] + kernel[k + 1] * input[k];
  }
}

export class Convolution {
  /** By target: the history from all earlier tiles, complete for the tile after the last one added. */
  readonly far: Float64Array;
  /** By target: the rounding in `far`. A transform spreads that of its largest values over all. */
  readonly errorBounds: Float64Array;
  private readonly quadrature: QuadratureGeometry;
  private readonly kernel: Evaluator;
  private readonly factor: Evaluator;
  private readonly slots: Float64Array[];
  /** Weight times g, by finished source. */
  private readonly sources: Float64Array;
  private readonly regularFrom: number;
  private readonly levels = new Map<number, Level>();

  constructor(
    { model }: DiscreteModel,
    part: Part,
    private readonly tile: number,
    private readonly pause: () => Promise<void>,
  ) {
    const quadrature = (this.quadrature = part.quadratures[1]);
    const { axis } = quadrature;
    const { mixed, source } = splitFactors(part.kernel);
    this.kernel = new Evaluator([mixed], [axis.target, axis.source], model.parameters);
    this.factor = new Evaluator(
      [source],
      [axis.source, ...model.unknowns.map((_, c) => sourceValue(c))],
      model.parameters,
    );
    this.slots = model.unknowns.map(() => new Float64Array(axis.plan.slotStart[axis.steps]));
    this.sources = new Float64Array(quadrature.sourceStart[axis.steps]);
    this.far = new Float64Array(axis.targets.length);
    this.errorBounds = new Float64Array(axis.targets.length);
    this.regularFrom = repeatsFrom(quadrature);
  }

  /** Takes the slots, for each unknown, of the whole tile that ends before step `end`. */
  async addTile(end: number, slots: readonly Float64Array[]): Promise<void> {
    const from = end - this.tile;
    slots.forEach((values, c) => this.slots[c].set(values, this.quadrature.axis.plan.slotStart[from]));
    const coordinates = this.evaluateSources(from, end);
    if (from === 0) await this.addStartingSteps(coordinates);
    const tiles = end / this.tile;
    await this.convolve(end, this.tile * (tiles & -tiles));
  }

  private evaluateSources(from: number, to: number): Float64Array {
    const { axis, tables, points, pointStart, sourceStart } = this.quadrature;
    const count = sourceStart[to] - sourceStart[from];
    const [coordinates, ...unknowns] = Array.from({ length: 1 + this.slots.length }, () => new Float64Array(count));
    for (let step = from, at = 0; step < to; step++) {
      const { finished, values } = tables[step];
      const firstSlot = axis.plan.slotStart[step] + values.offset;
      for (let i = 0; i < finished.weights.length; i++, at++) {
        const row = values.rows[finished.first + i];
        coordinates[at] = points[pointStart[step] + finished.first + i];
        this.sources[sourceStart[from] + at] = finished.weights[i] * axis.plan.units[step];
        for (let c = 0; c < unknowns.length; c++)
          for (let k = Math.max(0, -firstSlot); k < row.length; k++)
            unknowns[c][at] += row[k] * this.slots[c][firstSlot + k];
      }
    }
    const [factors] = this.factor.over(count, [coordinates, ...unknowns]);
    for (let at = 0; at < count; at++) this.sources[sourceStart[from] + at] *= factors[at];
    return coordinates;
  }

  /** Their points are not on the lattice, so they are summed directly. */
  private async addStartingSteps(coordinates: Float64Array): Promise<void> {
    const { axis, sourceStart } = this.quadrature;
    const first = axis.targetStart[this.tile];
    const targets = axis.targets.subarray(first);
    for (let source = 0; source < sourceStart[this.regularFrom]; source++) {
      if (this.sources[source] === 0) continue;
      await this.pause();
      const [values] = this.kernel.over(targets.length, [targets, coordinates[source]]);
      for (let i = 0; i < values.length; i++) this.far[first + i] += values[i] * this.sources[source];
    }
  }

  private async newLevel(size: number): Promise<Level> {
    const { axis, tables } = this.quadrature;
    const step = this.regularFrom;
    const { targets, span } = axis.plan.rules[step];
    const { points, finished } = tables[step];
    const unit = axis.plan.units[step];
    const fft = new FFT(2 * size);
    // Lags that no pair on the mesh has stay zero: the data need not cover them.
    const lags = Math.min(2 * size, axis.steps - step) - 1;
    const spectra = targets.map((): Float64Array[] => []);
    for (const [a, target] of targets.entries())
      for (const i of finished.weights.keys()) {
        await this.pause();
        const distances = new Float64Array(lags);
        for (let k = 0; k < lags; k++) distances[k] = ((k + 1) * span + target - points[finished.first + i]) * unit;
        const values = new Float64Array(2 * size);
        values.set(this.kernel.over(lags, [distances, 0])[0], 1);
        const spectrum = new Float64Array(4 * size);
        fft.realTransform(spectrum, values);
        spectra[a].push(spectrum.slice(0, 2 * size + 2));
      }
    const level = {
      fft,
      spectra,
      scratch: Array.from({ length: finished.weights.length + 2 }, () => new Float64Array(4 * size)),
    };
    this.levels.set(size, level);
    return level;
  }

  /** Adds the `size` steps before `end` to the `size` steps from it. */
  private async convolve(end: number, size: number): Promise<void> {
    const { sourceStart } = this.quadrature;
    const { fft, spectra, scratch } = this.levels.get(size) ?? (await this.newLevel(size));
    const [work, product, ...inputs] = scratch;
    const signal = work.subarray(0, 2 * size);
    for (const [i, spectrum] of inputs.entries()) {
      if (size >= LONG_TRANSFORM) await this.pause();
      signal.fill(0);
      for (let k = Math.max(0, this.regularFrom - end + size); k < size; k++)
        signal[k] = this.sources[sourceStart[end - size + k] + i];
      fft.realTransform(spectrum, signal);
    }
    for (const [a, row] of spectra.entries()) {
      if (size >= LONG_TRANSFORM) await this.pause();
      product.fill(0, 0, 2 * size + 2);
      row.forEach((kernel, i) => addProduct(product, kernel, inputs[i]));
      // The Hartley transform, Re - Im of Fourier's, is its own inverse, and needs only the cheaper real transform.
      for (let k = 0; k <= size; k++) {
        signal[(2 * size - k) % (2 * size)] = product[2 * k] + product[2 * k + 1];
        signal[k] = product[2 * k] - product[2 * k + 1];
      }
      fft.realTransform(product, signal);
      this.addResult(product, end, size, a);
    }
  }

  /** The second half of the convolution, which is Re + Im of `result` backwards, belongs to the steps from `end` on. */
  private addResult(result: Float64Array, end: number, size: number, target: number): void {
    const { steps, targetStart } = this.quadrature.axis;
    let total = 0;
    for (let k = 0; k <= 2 * size; k += 2) total += 2 * Math.max(Math.abs(result[k]), Math.abs(result[k + 1]));
    const errorBound = (COUNTED_ROUNDING * total) / (2 * size) ** 2;
    for (let k = 0; k < size && end + k < steps; k++) {
      const at = targetStart[end + k] + target;
      this.far[at] += (result[2 * (size - k)] + result[2 * (size - k) + 1]) / (2 * size);
      this.errorBounds[at] += errorBound;
    }
  }
}
