// Numbers as the page shows and compares them.

import type { Report } from 'volterra-gpu';

export const clamp = (value: number, low: number, high: number): number => Math.min(high, Math.max(low, value));

export const rounded = (value: number, digits: number): number => Number(value.toPrecision(digits));

export function numeral(value: number, digits: number): string {
  const size = Math.abs(value);
  const isPlain = size === 0 || (size >= 1e-3 && size < 1e6);
  const text = isPlain ? String(rounded(value, digits)) : rounded(value, digits).toExponential().replace('+', '');
  return text.replace('Infinity', '∞').replaceAll('-', '−');
}

export const errorText = (error: number): string => (error === 0 ? '0' : error.toExponential(1).replace('-', '−'));

export const duration = (seconds: number): string =>
  seconds < 1 ? `${rounded(1000 * seconds, seconds < 0.1 ? 2 : 3)} ms` : `${rounded(seconds, 3)} s`;

export const adapterText = ({
  backend,
  adapter,
  precision,
}: Pick<Report, 'backend' | 'adapter' | 'precision'>): string =>
  backend === 'gpu' ? `GPU: ${adapter}, ${precision}` : `CPU: ${adapter}`;

/** The largest |value − reference| / max(1, |reference|); NaN if just one of a pair is. Both are, outside a triangle. */
export function largestDifference(values: ArrayLike<number>, reference: ArrayLike<number>): number {
  let largest = 0;
  for (let i = 0; i < reference.length; i++)
    if (!Number.isNaN(values[i]) || !Number.isNaN(reference[i]))
      largest = Math.max(largest, Math.abs(values[i] - reference[i]) / Math.max(1, Math.abs(reference[i])));
  return largest;
}
