// Single precision. double.wgsl declares the same names. In both, -x, select and scaling by a power of two are exact
// and are written with WGSL's own operators.

alias Real = f32;

fn real(x: f32) -> Real {
  return x;
}

// x is leading(x) + trailing(x), and join puts two such parts together again.
fn leading(x: Real) -> f32 {
  return x;
}

fn trailing(x: Real) -> f32 {
  return 0.0;
}

fn join(first: f32, second: f32) -> Real {
  return first + second;
}

// x, kept from being merged into the arithmetic that uses it.
fn settled(x: Real) -> Real {
  return opaque(x);
}

fn r_from_int(i: i32) -> Real {
  return f32(i);
}

fn r_add(a: Real, b: Real) -> Real {
  return a + b;
}

fn r_mul(a: Real, b: Real) -> Real {
  return a * b;
}

// Guarded, or a compiler turns (a/b)·b into a and b/b into 1, also where b is 0.
fn r_div(a: Real, b: Real) -> Real {
  return opaque(a / opaque(b));
}

fn positive_sqrt(x: Real) -> Real {
  return sqrt(x);
}

fn r_less(a: Real, b: Real) -> bool {
  return a < b;
}

fn r_at_most(a: Real, b: Real) -> bool {
  return a <= b;
}

// The sum that r_roundoff belongs to. A plain one might be fused with a product, and so be rounded differently.
fn r_rounded_add(a: Real, b: Real) -> Real {
  return two_sum(opaque(a), opaque(b)).x;
}

fn r_roundoff(a: Real, b: Real) -> Real {
  return two_sum(opaque(a), opaque(b)).y;
}

// A long sum is kept with its accumulated rounding error.
fn accumulate(total: vec2f, term: Real) -> vec2f {
  let sum = two_sum(total.x, opaque(term));
  return vec2f(sum.x, total.y + sum.y);
}

fn accumulated(total: vec2f) -> Real {
  return total.x + opaque(total.y);
}
