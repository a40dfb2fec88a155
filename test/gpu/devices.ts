// Real devices with a fault put in.

import { freshDevice, hardwareLikeDevice, override } from '../setup/gpu.js';

/** A device whose shader compiler makes these changes. Each must apply somewhere, which `unused` shows. */
export async function miscompilingDevice(...edits: [RegExp, string][]) {
  const device = await freshDevice();
  const createShaderModule = device.createShaderModule.bind(device);
  const unused = new Set(edits);
  override(device, {
    createShaderModule({ label, code }) {
      for (const edit of edits) {
        const edited = code.replace(...edit);
        if (edited !== code) unused.delete(edit);
        code = edited;
      }
      return createShaderModule({ label, code });
    },
  });
  return { device, unused };
}

/** What reassociation does to the error term of a floating-point two-sum. */
export const REASSOCIATION: [RegExp, string] = [/opaque\(a - a_part\) \+ opaque\(b - b_part\)/, '0.0'];

/** A device that knows which of its buffers are alive. */
export async function countingDevice() {
  const device = await freshDevice();
  const createBuffer = device.createBuffer.bind(device);
  const alive = new Set<GPUBuffer>();
  override(device, {
    createBuffer(descriptor) {
      const buffer = createBuffer(descriptor);
      const destroy = buffer.destroy.bind(buffer);
      alive.add(buffer);
      return override(buffer, {
        destroy() {
          alive.delete(buffer);
          return destroy();
        },
      });
    },
  });
  return { device, alive };
}

/**
 * A device that gets the shaders for hardware and validates them, barriers under conditions included, but runs an
 * empty one in place of each. That takes a fraction of the time that a software driver needs to compile them.
 */
export async function validatingDevice() {
  const device = await hardwareLikeDevice();
  const create = device.createComputePipelineAsync.bind(device);
  const module = device.createShaderModule({ code: '@compute @workgroup_size(1) fn main() {}' });
  return override(device, {
    createComputePipelineAsync: (spec) =>
      create(spec.label!.includes('probe') ? spec : { ...spec, compute: { module } }),
  });
}
