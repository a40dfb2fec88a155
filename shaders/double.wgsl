// Double precision as an unevaluated sum x + y of two f32, with |y| at most half a unit in the last place of x:
// about 14 digits, with the range of f32. single.wgsl declares the same names.

alias Real = vec2f;

fn real(x: f32) -> Real {
  return vec2f(opaque(x), 0.0);
}

fn leading(x: Real) -> f32 {
  return x.x;
}

fn trailing(x: Real) -> f32 {
  return x.y;
}

fn join(first: f32, second: f32) -> Real {
  return two_sum(first, second);
}

fn normalised(first: f32, correction: f32) -> Real {
  break_straight_line();
  return ordered_two_sum(first, opaque(correction));
}

fn settled(x: Real) -> Real {
  return x;
}

fn r_from_int(i: i32) -> Real {
  return two_sum(f32(i & ~0xfff), f32(i & 0xfff));
}

// The error is relative to the larger operand, like the operands' own.
fn r_add(a: Real, b: Real) -> Real {
  let sum = two_sum(a.x, b.x);
  return normalised(sum.x, sum.y + (a.y + b.y));
}

fn r_mul(a: Real, b: Real) -> Real {
  let product = two_product(a.x, b.x);
  return normalised(product.x, product.y + (a.x * b.y + a.y * b.x));
}

// a - p·q exactly, where the two nearly cancel.
fn remainder(a: f32, p: f32, q: f32) -> Real {
  let product = two_product(p, q);
  return two_sum(opaque(a - product.x), -product.y);
}

// Long division with three digits, because a GPU's own quotient may be off by 2.5 units in the last place.
fn r_div(a: Real, b: Real) -> Real {
  let first = opaque(a.x / b.x);
  let rest = r_add(remainder(a.x, first, b.x), real(a.y - first * b.y));
  let second = opaque(rest.x / b.x);
  let product = two_product(second, b.x);
  let third = (opaque(rest.x - product.x) + (rest.y - product.y - second * b.y)) / b.x;
  let quotient = ordered_two_sum(first, second);
  return normalised(quotient.x, quotient.y + third);
}

// Two Newton steps, because a GPU's own root may be off by several units in the last place.
fn positive_sqrt(x: Real) -> Real {
  let rough = opaque(sqrt(x.x));
  let root = opaque(rough + (remainder(x.x, rough, rough).x + x.y) / (2.0 * rough));
  return normalised(root, (remainder(x.x, root, root).x + x.y) / (2.0 * root));
}

fn r_less(a: Real, b: Real) -> bool {
  return (a.x < b.x) | ((a.x == b.x) & (a.y < b.y));
}

fn r_at_most(a: Real, b: Real) -> bool {
  return (a.x < b.x) | ((a.x == b.x) & (a.y <= b.y));
}

fn accumulate(total: vec2f, term: Real) -> vec2f {
  return r_add(total, term);
}

fn accumulated(total: vec2f) -> Real {
  return total;
}
