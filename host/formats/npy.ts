// NumPy's .npy format: a Python dictionary that describes the array, then its bytes.

import { InputError } from '../../src/errors.js';

export interface NumberArray {
  readonly shape: readonly number[];
  /** Row-major. */
  readonly values: Float64Array;
}

const MAGIC = '\x93NUMPY';
const ALIGNMENT = 64;
const CHUNK_BYTES = 1 << 24;
const NATIVE_ORDER = new Uint8Array(Uint16Array.of(1).buffer)[0] === 1 ? '<' : '>';

const latin1 = (bytes: Uint8Array): string => Array.from(bytes, (byte) => String.fromCharCode(byte)).join('');

export const isNpy = (bytes: Uint8Array): boolean => latin1(bytes.subarray(0, MAGIC.length)) === MAGIC;

function* interleaved(re: ArrayLike<number>, im: ArrayLike<number>): Generator<Uint8Array> {
  for (let first = 0, most = CHUNK_BYTES / 16; first < re.length; first += most) {
    const length = 2 * Math.min(most, re.length - first);
    yield new Uint8Array(Float64Array.from({ length }, (_, k) => (k % 2 ? im : re)[first + (k >> 1)]).buffer);
  }
}

/** The bytes of a file in pieces; those of real values are views, not copies. With `imaginary`, it is complex128. */
export function* npyChunks(
  values: Float64Array | Float32Array,
  shape: readonly number[],
  imaginary?: Float64Array,
): Generator<Uint8Array> {
  const type = NATIVE_ORDER + (imaginary ? 'c16' : `f${values.BYTES_PER_ELEMENT}`);
  const tuple = shape.length === 1 ? `${shape[0]},` : shape.join(', ');
  const dictionary = `{'descr': '${type}', 'fortran_order': False, 'shape': (${tuple}), }`;
  const lead = MAGIC.length + 4;
  const length = Math.ceil((lead + dictionary.length + 1) / ALIGNMENT) * ALIGNMENT - lead;
  const header = `${MAGIC}${String.fromCharCode(1, 0, length & 255, length >> 8)}${dictionary.padEnd(length - 1)}\n`;
  yield Uint8Array.from(header, (character) => character.charCodeAt(0));
  if (imaginary) return yield* interleaved(values, imaginary);
  for (let start = 0; start < values.byteLength; start += CHUNK_BYTES) {
    yield new Uint8Array(values.buffer, values.byteOffset + start, Math.min(CHUNK_BYTES, values.byteLength - start));
  }
}

function halfFloat(bits: number): number {
  const [exponent, fraction] = [(bits >> 10) & 31, (bits & 1023) / 1024];
  const size = exponent === 31 ? NaN : exponent === 0 ? fraction * 2 ** -14 : (1 + fraction) * 2 ** (exponent - 15);
  return bits >> 15 ? -size : size;
}

const READERS: Record<string, (view: DataView, at: number, little: boolean) => number> = {
  f8: (view, at, little) => view.getFloat64(at, little),
  f4: (view, at, little) => view.getFloat32(at, little),
  f2: (view, at, little) => halfFloat(view.getUint16(at, little)),
  i8: (view, at, little) => Number(view.getBigInt64(at, little)),
  i4: (view, at, little) => view.getInt32(at, little),
  i2: (view, at, little) => view.getInt16(at, little),
  i1: (view, at) => view.getInt8(at),
  u8: (view, at, little) => Number(view.getBigUint64(at, little)),
  u4: (view, at, little) => view.getUint32(at, little),
  u2: (view, at, little) => view.getUint16(at, little),
  u1: (view, at) => view.getUint8(at),
  b1: (view, at) => view.getUint8(at),
};

/** Reads an array of real numbers with one or two dimensions. `name` is the file's, for errors. */
export function readNpy(bytes: Uint8Array, name: string): NumberArray {
  const fault = (reason: string): InputError => new InputError('invalid-data', `${name} ${reason}.`);
  if (!isNpy(bytes) || bytes.length < 12) throw fault('is not a .npy file; write one with numpy.save');
  const view = new DataView(bytes.buffer, bytes.byteOffset, bytes.length);
  const [lead, length] = bytes[6] === 1 ? [10, view.getUint16(8, true)] : [12, view.getUint32(8, true)];
  const header = latin1(bytes.subarray(lead, lead + Math.min(length, 1 << 16)));
  const tuple = /['"]shape['"]\s*:\s*\(([\d\s,L]*)\)/.exec(header)?.[1];
  const order = /['"]fortran_order['"]\s*:\s*(True|False)/.exec(header)?.[1];
  if (tuple === undefined || !order) throw fault('has a damaged header');
  const [, byteOrder, type = ''] = /['"]descr['"]\s*:\s*['"]([<>|=]?)([a-z]\d+)['"]/.exec(header) ?? [];
  const read = READERS[type];
  if (!read) throw fault('does not hold plain real numbers; save the array as float64');
  const shape = (tuple.match(/\d+/g) ?? []).map(Number);
  if (shape.length < 1 || shape.length > 2) throw fault(`has ${shape.length} dimensions, but data has one or two`);

  const [rows, columns = 1] = shape;
  const [start, size] = [lead + length, Number(type.slice(1))];
  const [wanted, found] = [rows * columns * size, Math.max(0, bytes.length - start)];
  if (wanted === 0) throw fault('holds no values');
  if (found !== wanted) {
    throw fault(
      `${found < wanted ? 'is cut short' : 'holds more than one array'}: ${found} bytes of values, not ${wanted}`,
    );
  }
  const values = new Float64Array(rows * columns);
  for (let i = 0; i < values.length; i++) {
    const [row, column] = [Math.floor(i / columns), i % columns];
    values[i] = read(view, start + size * (order === 'True' ? column * rows + row : i), byteOrder !== '>');
    if (!Number.isFinite(values[i])) {
      throw fault(`has a gap: entry [${shape.length === 1 ? row : `${row}, ${column}`}] is not a finite number`);
    }
  }
  return { shape, values };
}
