// The CPU's sweep of a stability region against a general eigenvalue routine.

import { Bench } from 'tinybench';
import { nodePlatform } from '../host/node-platform.js';
import { multistep } from '../src/methods/multistep.js';
import { stabilityOn } from '../src/stability/stability.js';
import { largestEigenvalue, multistepMatrix } from './stability-matrix.js';

export interface StabilityFigures {
  readonly method: string;
  readonly size: number;
  readonly adapter: string;
  /** Per pixel, for the whole call with its summary. */
  readonly sweepNanoseconds: number;
  /** Per pixel, for the eigenvalues alone of a matrix that is already formed. */
  readonly eigenNanoseconds: number;
  readonly speedUp: number;
  readonly largestDifference: number;
}

const NODES = [0.7, 1];
const HISTORY = 3;
const SAMPLES = 2000;
const AGREEMENT = 1e-9;

/** Throws if the two disagree. */
export async function measureStability(size = 2048): Promise<StabilityFigures> {
  const method = multistep({ m: NODES.length, r: HISTORY, nodes: NODES });
  const sweep = () =>
    stabilityOn(nodePlatform, method, { backend: 'cpu', size, window: { re: [-10, 2], im: [-6, 6] } });
  const { field, adapter } = await sweep();
  const { re, im, values } = field!;
  // Multiples of the golden ratio spread the sample evenly over the field.
  const pixels = Array.from({ length: SAMPLES }, (_, i) => Math.floor(((i * 0.6180339887) % 1) * values.length));
  const matrices = pixels.map((pixel) =>
    multistepMatrix(NODES, HISTORY, re[pixel % size], im[Math.floor(pixel / size)]),
  );
  const largestDifference = Math.max(
    ...matrices.map((matrix, i) => Math.abs(largestEigenvalue(matrix) - values[pixels[i]])),
  );
  if (!(largestDifference < AGREEMENT))
    throw new Error(`The sweep and the eigenvalues differ by ${largestDifference}.`);

  const bench = new Bench({ time: 1000, iterations: 3, warmup: false, throws: true });
  bench
    .add('sweep', sweep, { async: true })
    .add('eigenvalues', () => matrices.map(largestEigenvalue), { async: false });
  const [sweepMs, eigenMs] = (await bench.run()).map(({ result }) => ('latency' in result ? result.latency.p50 : NaN));
  const [sweepNanoseconds, eigenNanoseconds] = [(1e6 * sweepMs) / values.length, (1e6 * eigenMs) / SAMPLES];
  const speedUp = eigenNanoseconds / sweepNanoseconds;
  return { method: method.name, size, adapter, sweepNanoseconds, eigenNanoseconds, speedUp, largestDifference };
}
