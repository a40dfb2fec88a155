import { expect, test } from 'vitest';
import { solve } from '../../host/node.js';

// On llvmpipe this shows that the guards hold inside the solver's own shaders, not only in the probe.
test('a whole solve in double precision gives digits that single precision cannot', async () => {
  const equation = 'u(x,t) = exp(x + t) - (exp(2*x) - 1)*(exp(2*t) - 1)/40 + int(int(u(z,s)^2, z, 0, x), s, 0, t)/10';
  const options = { backend: 'gpu', method: 'collocation(m=5)', steps: 8, estimate: false };
  const solution = await solve({ equation, domain: { x: [0, 0.1], t: [0, 0.2] } }, options);
  expect(solution.report).toMatchObject({ backend: 'gpu', precision: 'double' });
  expect(Math.abs(solution.at(0.1, 0.2) - Math.exp(0.3))).toBeLessThan(1e-12);
});
