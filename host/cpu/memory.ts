// WebAssembly memories. Each reserves gigabytes of address space and is slow to make, so small ones are used again.

import { BackendError } from '../../src/errors.js';
import { MAX_PAGES, PAGE } from './layout.js';

/** A browser allows shared memory only in a page that is cross-origin isolated. */
export const SHARED_MEMORY = typeof SharedArrayBuffer !== 'undefined' && globalThis.crossOriginIsolated !== false;

const LARGEST_SPARE = 32 * 2 ** 20;
const SPARE_COUNT = 4;
/** How far a memory can grow, to hold the stages of a sweep. */
const GROWTH_PAGES = 1024;

/** Smallest first. */
const spares: WebAssembly.Memory[] = [];

/** Made so far. Before the first there is nothing to collect. */
let largeMemories = 0;

export const sizeOf = (memory: WebAssembly.Memory): number => memory.buffer.byteLength;

function allocating<Result>(bytes: number, attempt: () => Result): Result {
  try {
    return attempt();
  } catch (cause) {
    const message = `Could not allocate ${Math.ceil(bytes / 2 ** 20)} MB for the solve. Use fewer steps, or free some memory.`;
    throw new BackendError('allocation', message, { cause });
  }
}

/**
 * V8 does not count shared memory when it decides to collect garbage, so unused memories would pile up. It does
 * count an ordinary buffer, which costs nothing while it is untouched.
 */
function promptCollection(): void {
  void new ArrayBuffer(2 ** 27);
}

/** A memory that is zero between these addresses. */
export function acquireMemory(from: number, bytes: number): WebAssembly.Memory {
  const spare = spares.findIndex((memory) => sizeOf(memory) >= bytes);
  if (spare >= 0) {
    const [memory] = spares.splice(spare, 1);
    // Shared memory is filled one element at a time, so these are as wide as can be.
    new Float64Array(memory.buffer, from, Math.ceil((bytes - from) / 8)).fill(0);
    return memory;
  }
  // Pages cost nothing until they are touched, and a rounder size fits more later sessions.
  const initial = Math.ceil((bytes > LARGEST_SPARE ? bytes : 2 ** Math.ceil(Math.log2(bytes))) / PAGE);
  const maximum = Math.min(MAX_PAGES, initial + GROWTH_PAGES);
  return allocating(bytes, () => {
    if (SHARED_MEMORY && bytes > LARGEST_SPARE && largeMemories++ > 0) promptCollection();
    return new WebAssembly.Memory({ initial, maximum, shared: SHARED_MEMORY });
  });
}

export function growMemory(memory: WebAssembly.Memory, bytes: number): void {
  if (bytes > sizeOf(memory)) allocating(bytes, () => memory.grow(Math.ceil((bytes - sizeOf(memory)) / PAGE)));
}

export const isReusable = (memory: WebAssembly.Memory): boolean => sizeOf(memory) <= LARGEST_SPARE;

/** Takes back a memory that nothing else uses any more. Returns the one that is let go to make room, if any. */
export function recycleMemory(memory: WebAssembly.Memory): WebAssembly.Memory | undefined {
  spares.push(memory);
  spares.sort((a, b) => sizeOf(a) - sizeOf(b));
  return spares.length > SPARE_COUNT ? spares.shift() : undefined;
}
