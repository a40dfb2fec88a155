// Polynomials of low degree. Coefficients run from the constant term up.

export function horner(coefficients: readonly number[], x: number): number {
  return coefficients.reduceRight((value, coefficient) => value * x + coefficient, 0);
}

/** Π (x - root). */
export function fromRoots(roots: readonly number[], x: number): number {
  return roots.reduce((value, root) => value * (x - root), 1);
}

/** The Lagrange basis on `nodes`, at x. At a node it is exactly a unit vector. */
export function lagrange(nodes: readonly number[], x: number): number[] {
  return nodes.map((node, j) => {
    let value = 1;
    for (let k = 0; k < nodes.length; k++) if (k !== j) value *= (x - nodes[k]) / (node - nodes[k]);
    return value + 0;
  });
}

/** Whether all roots lie strictly inside the circle of this radius, by the Schur–Cohn recursion. */
function rootsWithin(coefficients: readonly number[], radius: number): boolean {
  let current = coefficients.map((coefficient, k) => coefficient * radius ** k);
  for (let degree = current.length - 1; degree > 0; degree--) {
    const previous = current;
    const reflection = previous[0] / previous[degree];
    if (!(Math.abs(reflection) < 1)) return false;
    current = previous.slice(1).map((coefficient, k) => coefficient - reflection * previous[degree - 1 - k]);
  }
  return true;
}

/** The largest modulus of a root, to about ten digits if that root is simple. */
export function rootRadius(coefficients: readonly number[]): number {
  let low = 0;
  let high = 1 + Math.max(...coefficients.map(Math.abs)) / Math.abs(coefficients[coefficients.length - 1]);
  for (let i = 0; i < 200 && high - low > 1e-11 * (1 + low); i++) {
    const middle = (low + high) / 2;
    if (rootsWithin(coefficients, middle)) high = middle;
    else low = middle;
  }
  return high;
}
