// Reals that remember who touched them, and so can tell a race, a read of what nobody wrote, or a stray address.

export class Fault extends Error {}

/** The invocation that is running, and what it is ordered after. */
export interface Clock {
  /** Counted through a session: each dispatch, each workgroup, and each stretch between a workgroup's barriers. */
  dispatch: number;
  group: number;
  phase: number;
  local: number;
}

const SEVERAL = -1;

/** The last accesses of one kind to each address. */
class Trace {
  /** Dispatch, workgroup, phase and invocation. */
  private readonly marks: Int32Array;

  constructor(length: number) {
    this.marks = new Int32Array(4 * length);
  }

  /** Whether neither a dispatch nor a barrier separates another invocation's access from this one. */
  clashes(address: number, { dispatch, group, phase, local }: Clock): boolean {
    const { marks } = this;
    const at = 4 * address;
    if (marks[at] !== dispatch) return false;
    return marks[at + 1] !== group || (marks[at + 2] === phase && marks[at + 3] !== local);
  }

  note(address: number, { dispatch, group, phase, local }: Clock): void {
    const { marks } = this;
    const at = 4 * address;
    marks[at + 1] = marks[at] === dispatch && marks[at + 1] !== group ? SEVERAL : group;
    marks[at + 3] = marks[at + 2] === phase && marks[at + 3] !== local ? SEVERAL : local;
    marks[at] = dispatch;
    marks[at + 2] = phase;
  }

  groupAt(address: number): number {
    return this.marks[4 * address + 1];
  }
}

export class CheckedMemory {
  readonly values: Float64Array;
  private readonly loads: Trace;
  private readonly stores: Trace;

  /** Memory that is `perGroup` is undefined in each workgroup until that one has written it. */
  constructor(
    private readonly name: string,
    length: number,
    private readonly clock: Clock,
    private readonly perGroup = false,
  ) {
    this.values = new Float64Array(length);
    [this.loads, this.stores] = [new Trace(length), new Trace(length)];
  }

  private fault(what: string, address: number): never {
    throw new Fault(`${what} at ${address} of the ${this.name}, by invocation ${this.clock.local}`);
  }

  load(address: number): number {
    const { clock, stores } = this;
    if (!(address >= 0 && address < this.values.length)) this.fault('A load out of bounds', address);
    if (this.perGroup && stores.groupAt(address) !== clock.group) this.fault('A load of unwritten memory', address);
    if (stores.clashes(address, clock)) this.fault('A race between a store and a load', address);
    this.loads.note(address, clock);
    return this.values[address];
  }

  store(address: number, value: number): void {
    const { clock, stores } = this;
    if (!(address >= 0 && address < this.values.length)) this.fault('A store out of bounds', address);
    if (stores.clashes(address, clock)) this.fault('A race between two stores', address);
    if (this.loads.clashes(address, clock)) this.fault('A race between a load and a store', address);
    stores.note(address, clock);
    this.values[address] = value;
  }
}

/** For counting alone: it takes memory only where it is written. */
export class PlainMemory {
  readonly values: Float64Array;

  constructor(length: number) {
    this.values = new Float64Array(length);
  }

  load(address: number): number {
    return this.values[address];
  }

  store(address: number, value: number): void {
    this.values[address] = value;
  }
}
