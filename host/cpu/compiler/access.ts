// Loads and stores of two lanes: in the heaps, and in arrays whose elements hold both lanes, as private arrays and
// the real heap of a pair of instances do.

import { INT_HEAP_POINTER, PADDING, WINDOW } from '../layout.js';
import type { FunctionWriter } from './function-writer.js';
import { type Address, type Code, i32, v128 } from './instructions.js';
import type { Integer, Integers, Scalar } from './integers.js';

/** An array at the byte address base + start, with elements of 2^shift bytes. */
interface Region {
  readonly base?: Code;
  readonly start: number;
  readonly shift: number;
}

function addressOf({ base, start, shift }: Region, { variable, offset }: Scalar, neighbour = 0): Address {
  const near = (offset + neighbour + PADDING) & (WINDOW - 1);
  let pointer = i32.constant(start + ((offset + neighbour - near) << shift));
  if (base) pointer = i32.add(base, pointer);
  if (variable) pointer = i32.add(i32.shiftLeft(variable, i32.constant(shift)), pointer);
  return { pointer, offset: near << shift };
}

export const headerWord = (offset: number): Code => i32.load({ pointer: i32.constant(0), offset });

export class Access {
  private readonly reals: Region;
  private readonly ints: Region;
  private readonly arrays: Region[] = [];

  constructor(
    private readonly out: FunctionWriter,
    private readonly integers: Integers,
    realHeap: { readonly start: number; readonly pair?: Code },
    scratch: Code,
    arrayLengths: readonly number[],
  ) {
    this.reals = { base: realHeap.pair, start: realHeap.start, shift: realHeap.pair ? 4 : 3 };
    this.ints = { base: out.int(headerWord(INT_HEAP_POINTER)), start: 0, shift: 2 };
    let start = 0;
    for (const length of arrayLengths) {
      this.arrays.push({ base: scratch, start, shift: 4 });
      start += 16 * length;
    }
  }

  loadInt(index: Integer): Integer {
    const load = (lane: Scalar): Scalar => this.integers.keep(i32.load(addressOf(this.ints, lane)));
    const first = load(index.first);
    return index.stride === 0 ? { first, stride: 0 } : { first, second: load(this.integers.second(index)) };
  }

  loadReal(index: Integer, fixed = false): Code {
    if (this.reals.base) return this.loadLanes(this.reals, index);
    const { first, stride } = index;
    const address = addressOf(this.reals, first);
    if (stride === 0) return v128.loadBoth(address);
    if (stride === 1) return v128.load(address);
    // One load across two recent stores would stall, so only tables are read backwards as a pair.
    if (stride === -1 && fixed) {
      const pair = this.out.vector(v128.load(addressOf(this.reals, first, -1)));
      return v128.shuffle(pair, pair, 1, 0);
    }
    const second =
      stride !== undefined && Math.abs(stride) <= PADDING
        ? addressOf(this.reals, first, stride)
        : addressOf(this.reals, this.integers.second(index));
    return v128.loadLane(second, v128.loadFirst(address), 1);
  }

  storeReal(index: Integer, value: Code): void {
    if (this.reals.base) return this.storeLanes(this.reals, index, value);
    const { first, stride } = index;
    const storeFirst = (): void => this.out.emit(v128.storeLane(addressOf(this.reals, first), value, 0));
    // A backward stride shifts by one from front to front, and a whole load across two recent stores would stall.
    if (stride === 1) {
      this.out.when(
        this.integers.paired!,
        () => this.out.emit(v128.store(addressOf(this.reals, first), value)),
        storeFirst,
      );
      return;
    }
    // In a tail both lanes have one address, and the first lane, stored last, is what remains.
    if (stride !== 0) this.out.emit(v128.storeLane(addressOf(this.reals, this.integers.second(index)), value, 1));
    storeFirst();
  }

  private secondHalf(region: Region, index: Integer): Address {
    const { pointer, offset } = addressOf(region, this.integers.second(index));
    return { pointer, offset: offset + 8 };
  }

  private loadLanes(region: Region, index: Integer): Code {
    const address = addressOf(region, index.first);
    if (index.stride === 0) return v128.load(address);
    return v128.loadLane(this.secondHalf(region, index), v128.loadFirst(address), 1);
  }

  private storeLanes(region: Region, index: Integer, value: Code): void {
    const address = addressOf(region, index.first);
    if (index.stride === 0) this.out.emit(v128.store(address, value));
    else this.out.emit([v128.storeLane(address, value, 0), v128.storeLane(this.secondHalf(region, index), value, 1)]);
  }

  loadPrivate(array: number, index: Integer): Code {
    return this.loadLanes(this.arrays[array], index);
  }

  storePrivate(array: number, index: Integer, value: Code): void {
    this.storeLanes(this.arrays[array], index, value);
  }
}
