// The real heap as the host sees it. Several instances lie in pairs, each with its two heaps interleaved, so that one
// vector holds an element of both. An odd last instance has a copy of itself for a partner.

import { aligned } from './layout.js';

export class RealHeap {
  readonly twinned: boolean;
  /** The pairs, or the lone instance; and the bytes from one to the next. */
  readonly heaps: number;
  readonly stride: number;

  constructor(
    readonly realCount: number,
    readonly instances: number,
  ) {
    this.twinned = instances > 1;
    this.heaps = Math.ceil(instances / 2);
    this.stride = this.twinned ? aligned(16 * realCount) : 8 * realCount;
  }

  /** The reals that it takes up. */
  get size(): number {
    return (this.heaps * this.stride) / 8;
  }

  check(address: number, count: number): void {
    if (address < 0 || address + count > this.realCount) throw new RangeError('The range is outside the real heap.');
  }

  /** Instance k takes `count` values from k · `step` on. */
  write(memory: Float64Array, address: number, values: Float64Array, count: number, step: number): void {
    this.check(address, count);
    if (!this.twinned) return memory.set(values, address);
    for (let pair = 0; pair < this.heaps; pair++) {
      const first = 2 * pair * step;
      const second = Math.min(2 * pair + 1, this.instances - 1) * step;
      for (let i = 0, at = (pair * this.stride) / 8 + 2 * address; i < count; i++, at += 2) {
        memory[at] = values[first + i];
        memory[at + 1] = values[second + i];
      }
    }
  }

  read(memory: Float64Array, address: number, count: number, into: Float64Array): void {
    this.check(address, count);
    if (!this.twinned) return into.set(memory.subarray(address, address + count));
    for (let instance = 0, to = 0; instance < this.instances; instance++) {
      const first = ((instance >> 1) * this.stride) / 8 + 2 * address + (instance & 1);
      for (let i = 0; i < count; i++) into[to++] = memory[first + 2 * i];
    }
  }
}
