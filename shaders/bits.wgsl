// What a shader compiler must not see through. It may reassociate sums, and assume that no value is NaN or infinite.

// Always 0, but read from a buffer at the start of each invocation.
var<private> hidden_zero: u32;

// WGSL has no literal for NaN or infinity.
fn from_bits(bits: u32) -> f32 {
  return bitcast<f32>(bits | hidden_zero);
}

fn magnitude_bits(x: f32) -> i32 {
  return bitcast<i32>(x) & 0x7fffffff;
}

fn is_finite(x: f32) -> bool {
  return magnitude_bits(x) < 0x7f800000;
}

fn is_nan(x: f32) -> bool {
  return magnitude_bits(x) > 0x7f800000;
}

// |x| ≤ bound, and false for NaN.
fn is_within(x: f32, bound: f32) -> bool {
  return magnitude_bits(x) <= bitcast<i32>(bound);
}

// 2^k for -126 ≤ k ≤ 127, and 0 for k = -127.
fn power_of_two(k: i32) -> f32 {
  return bitcast<f32>((k + 127) * 0x800000);
}

struct Whole {
  value: f32,
  int: i32,
}

// The whole number nearest to x, for |x| < 2^22. Adding 1.5·2^23 leaves it in the low bits, which is faster than
// rounding and converting.
fn nearest(x: f32) -> Whole {
  let shifted = opaque(x + 12582912.0);
  return Whole(opaque(shifted - 12582912.0), bitcast<i32>(shifted) - 0x4b400000);
}

// Does nothing, and compilers remove it. But SwiftShader first inlines every call, in a time that grows with the
// square of the length of straight-line code: without these breaks a large routine takes minutes to compile.
fn break_straight_line() {
  if true {}
}
