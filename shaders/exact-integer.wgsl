// The error-free steps of exact-guarded.wgsl for compilers that break those. The error is found from the
// significands in integer arithmetic, modulo 2^32: it is small, so the high bits that are lost would cancel.

fn exponent_field(x: f32) -> i32 {
  return magnitude_bits(x) >> 23u;
}

// x, rounded to f32 here and now. Flushing subnormals is real work on the bits, which no compiler may leave out.
fn opaque(x: f32) -> f32 {
  let bits = bitcast<i32>(x);
  return bitcast<f32>(bits & (-(bits & 0x7f800000) >> 31u));
}

// x = significand(x) · 2^(exponent_field(x) - 150)
fn significand(x: f32) -> i32 {
  let bits = bitcast<i32>(x);
  let size = (bits & 0x7fffff) | 0x800000;
  return select(size, -size, bits < 0);
}

// count · 2^exponent for |count| < 2^26, in two steps that each stay in range.
fn scaled_count(count: i32, exponent: i32) -> f32 {
  let first = clamp(exponent, -126, 127);
  return opaque(opaque(f32(count) * power_of_two(first)) * power_of_two(clamp(exponent - first, -127, 0)));
}

fn two_sum(a: f32, b: f32) -> vec2f {
  let swapped = magnitude_bits(a) < magnitude_bits(b);
  let large = select(a, b, swapped);
  let small = select(b, a, swapped);
  let sum = opaque(a + b);
  let unit = exponent_field(small);
  let gap = exponent_field(large) - unit;
  let growth = exponent_field(sum) - unit;
  let count = (significand(large) << u32(gap)) + significand(small) - (significand(sum) << u32(growth));
  let error = select(scaled_count(count, unit - 150), 0.0, (growth <= 0) | (unit == 0));
  let apart = (gap > 25) & is_finite(sum);
  return select(vec2f(sum, error), vec2f(large, small), apart);
}

fn ordered_two_sum(a: f32, b: f32) -> vec2f {
  return two_sum(a, b);
}

fn two_product(a: f32, b: f32) -> vec2f {
  let product = opaque(a * b);
  let unit = exponent_field(a) + exponent_field(b) - 150;
  let count = significand(a) * significand(b) - (significand(product) << u32(exponent_field(product) - unit));
  let vanishes = min(exponent_field(product), min(exponent_field(a), exponent_field(b))) == 0;
  return vec2f(product, select(scaled_count(count, unit - 150), 0.0, vanishes));
}
