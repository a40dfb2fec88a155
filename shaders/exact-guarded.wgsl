// Error-free steps in floating point. Each gives (rounded result, its error), from operands that are already
// rounded: loaded, constant or opaque. Every intermediate is opaque, or algebra would show the error to be 0.

// x, rounded to f32 here and now. OR rather than XOR, because two XORs in a row cancel.
fn opaque(x: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(x) | hidden_zero);
}

// Knuth's two-sum.
fn two_sum(a: f32, b: f32) -> vec2f {
  let sum = opaque(a + b);
  let b_part = opaque(sum - a);
  let a_part = opaque(sum - b_part);
  return vec2f(sum, opaque(opaque(a - a_part) + opaque(b - b_part)));
}

// Dekker's sum, for |a| ≥ |b|.
fn ordered_two_sum(a: f32, b: f32) -> vec2f {
  let sum = opaque(a + b);
  return vec2f(sum, opaque(b - opaque(sum - a)));
}

// Two halves of 12 bits each, whose products are exact. fma cannot serve, as it need not be fused.
fn halves(a: f32) -> vec2f {
  let high = bitcast<f32>(bitcast<u32>(a) & 0xfffff000u);
  return vec2f(high, opaque(a - high));
}

// Dekker's product.
fn two_product(a: f32, b: f32) -> vec2f {
  let product = opaque(a * b);
  let p = halves(a);
  let q = halves(b);
  return vec2f(product, opaque(opaque(opaque(opaque(p.x * q.x - product) + p.x * q.y) + p.y * q.x) + p.y * q.y));
}
