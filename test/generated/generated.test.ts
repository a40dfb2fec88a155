import { expect, test } from 'vitest';
import { FAMILIES, judge } from './judge.js';

const SEEDS = [0, 1, 2, 3];

test.each(Object.keys(FAMILIES))('generated problems meet their tolerance with no warning: %s', async (family) => {
  for (const seed of SEEDS) {
    const { verdict, summary } = await judge(family, seed);
    expect(verdict, summary).toBe('right');
  }
});
