// The FFT sum: the backend sums small diagonal blocks, and the host convolves the rest between them.

import { Role, nodesOf } from '../../../expression/expr.js';
import { type Part, splitFactors } from '../../layout/discrete-model.js';
import { blockCost, packBlockSum, smallBlocks } from '../blocks/block-sum.js';
import { diagonalPartition } from '../blocks/partition.js';
import { type HostSum, type SumContext, type SumMethod, hasMovingStart } from '../sum-method.js';
import { isConvolution } from '../translation.js';
import { Convolution, convolutionTile } from './convolution.js';

function hostSum(
  part: Part,
  tile: number,
  [far, errorBounds]: readonly number[],
  { discrete, pause }: SumContext,
): HostSum {
  const { steps, targetStart } = part.quadratures[1].axis;
  let convolution: Convolution | undefined;
  return {
    columns: tile,
    async advance(session, end, slots) {
      convolution ??= new Convolution(discrete, part, tile, pause);
      await convolution.addTile(end, slots);
      const [first, last] = [targetStart[end], targetStart[Math.min(steps, end + tile)]];
      session.write(far + first, convolution.far.subarray(first, last));
      session.write(errorBounds + first, convolution.errorBounds.subarray(first, last));
    },
  };
}

export const fftSum: SumMethod = {
  costlyToPlan: true,
  samplesKernel: false,
  plan(part, context) {
    const [rows, columns] = part.quadratures;
    const { mixed } = splitFactors(part.kernel);
    // A formula is compressed at less cost.
    const sampled = nodesOf([mixed]).some(({ kind }) => kind === 'external');
    if (!sampled || context.rejected > 0 || hasMovingStart(part) || rows.axis.steps > 1) return undefined;
    const tile = !(mixed.roles & Role.sourceValue) && isConvolution(mixed, columns.axis) && convolutionTile(columns);
    if (!tile) return undefined;
    const partitions = [diagonalPartition(1), diagonalPartition(columns.axis.steps, tile)] as const;
    return {
      ...blockCost(part, partitions),
      reported: { strategy: 'fft', rank: null },
      checked: true,
      strays: false,
      holdsFor: () => false,
      pack(data, packing) {
        const { far, ...packed } = packBlockSum(
          part,
          partitions,
          { ...smallBlocks(context.traits), far: true },
          data,
          packing,
        );
        return {
          ...packed,
          onHost: hostSum(
            part,
            tile,
            far!.map((array) => packing.heap.valueOf(array)),
            context,
          ),
        };
      },
    };
  },
};
