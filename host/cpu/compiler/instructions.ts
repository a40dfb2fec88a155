// The WebAssembly instructions that we use, as functions from the code of the operands to the code of the result.

/** Bytes, nested so that joining them copies nothing. */
export type Code = number | readonly Code[];

export const I32 = 0x7f;
export const F64 = 0x7c;
export const V128 = 0x7b;
export type ValueType = typeof I32 | typeof F64 | typeof V128;

/** LEB128. */
export function unsigned(value: number): Code {
  return value < 128 ? value : [(value & 127) | 128, unsigned(value >>> 7)];
}

function signed(value: number): Code {
  return value >= -64 && value < 64 ? value & 127 : [(value & 127) | 128, signed(value >> 7)];
}

/** The byte address pointer + offset. The sum does not wrap, so neither part may be negative. */
export interface Address {
  readonly pointer: Code;
  readonly offset: number;
}

const simd = (opcode: number): Code => (opcode < 128 ? [0xfd, opcode] : [0xfd, opcode, 1]);
const memoryArgument = (address: Address): Code => [0, unsigned(address.offset)];

function operator(opcode: Code): (...operands: Code[]) => Code {
  return (...operands) => {
    operands.push(opcode);
    return operands;
  };
}

function load(opcode: Code): (address: Address) => Code {
  return (address) => [address.pointer, opcode, memoryArgument(address)];
}

function laneAccess(opcode: Code): (address: Address, vector: Code, lane: number) => Code {
  return (address, vector, lane) => [address.pointer, vector, opcode, memoryArgument(address), lane];
}

export const get = (local: number): Code => [0x20, unsigned(local)];
export const call = (index: number, args: Code): Code => [args, 0x10, unsigned(index)];
export const callIndirect = (type: number, entry: Code, args: Code): Code => [args, entry, 0x11, unsigned(type), 0];
/** (ifTrue, ifFalse, condition) */
export const choose = operator(0x1b);

export const i32 = {
  constant: (value: number): Code => [0x41, signed(value | 0)],
  load: load(0x28),
  isZero: operator(0x45),
  equal: operator(0x46),
  less: operator(0x48),
  atLeast: operator(0x4e),
  add: operator(0x6a),
  sub: operator(0x6b),
  mul: operator(0x6c),
  div: operator(0x6e),
  mod: operator(0x70),
  and: operator(0x71),
  or: operator(0x72),
  shiftLeft: operator(0x74),
  toReal: operator(0xb7),
  fromReal: operator([0xfc, 2]),
  /** These two evaluate their operands twice. */
  min: (a: Code, b: Code): Code => choose(a, b, i32.less(a, b)),
  max: (a: Code, b: Code): Code => choose(b, a, i32.less(a, b)),
};

const LANE_BYTES = [0, 8, 16, 24].map((start) => Array.from({ length: 8 }, (_, byte) => start + byte));

/** Two lanes of 64 bits. */
export const v128 = {
  load: load(simd(0)),
  loadBoth: load(simd(10)),
  loadFirst: load(simd(93)),
  loadLane: laneAccess(simd(87)),
  store: (address: Address, vector: Code): Code => [address.pointer, vector, simd(11), memoryArgument(address)],
  storeLane: laneAccess(simd(91)),
  literal: (bytes: Code): Code => [simd(12), bytes],
  /** Lanes 0 and 1 are those of `a`; 2 and 3 are those of `b`. */
  shuffle: (a: Code, b: Code, first: number, second: number): Code => [
    a,
    b,
    simd(13),
    LANE_BYTES[first],
    LANE_BYTES[second],
  ],
  /** The low 32 bits of a lane. */
  lowWord: (vector: Code, lane: number): Code => [vector, simd(27), 2 * lane],
  not: operator(simd(77)),
  and: operator(simd(78)),
  or: operator(simd(80)),
  /** (ifTrue, ifFalse, mask) */
  select: operator(simd(82)),
  /** Bit k is the top bit of lane k. */
  signs: operator(simd(196)),
  shiftLeft: (vector: Code, bits: number): Code => [vector, i32.constant(bits), simd(203)],
  shiftRight: (vector: Code, bits: number): Code => [vector, i32.constant(bits), simd(205)],
  addBits: operator(simd(206)),
  subBits: operator(simd(209)),
};

export const f64x2 = {
  splat: operator(simd(20)),
  lane: (vector: Code, lane: number): Code => [vector, simd(33), lane],
  withSecond: (vector: Code, value: Code): Code => [vector, value, simd(34), 1],
  less: operator(simd(73)),
  lessOrEqual: operator(simd(75)),
  abs: operator(simd(236)),
  neg: operator(simd(237)),
  sqrt: operator(simd(239)),
  add: operator(simd(240)),
  sub: operator(simd(241)),
  mul: operator(simd(242)),
  div: operator(simd(243)),
  /** pmin and pmax, which are single instructions: they give the first operand if either is NaN. */
  min: operator(simd(246)),
  max: operator(simd(247)),
};
