// What a shader compiler must not see through. It may reassociate sums, and assume that no value is NaN or infinite.

// Always 0, but read from a buffer at the start of each invocation.
var<private> hidden_zero: u32;

// x, rounded to f32 here and now. OR rather than XOR, because two XORs in a row cancel.
fn opaque(x: f32) -> f32 {
  return bitcast<f32>(bitcast<u32>(x) | hidden_zero);
}

// WGSL has no literal for NaN or infinity.
fn from_bits(bits: u32) -> f32 {
  return bitcast<f32>(bits | hidden_zero);
}

fn magnitude_bits(x: f32) -> u32 {
  return bitcast<u32>(x) & 0x7fffffffu;
}

fn is_finite(x: f32) -> bool {
  return magnitude_bits(x) < 0x7f800000u;
}

fn is_nan(x: f32) -> bool {
  return magnitude_bits(x) > 0x7f800000u;
}

// |x| ≤ bound, and false for NaN.
fn is_within(x: f32, bound: f32) -> bool {
  return magnitude_bits(x) <= bitcast<u32>(bound);
}

// 2^k for -126 ≤ k ≤ 127, and 0 for k = -127.
fn power_of_two(k: i32) -> f32 {
  return bitcast<f32>(u32(k + 127) << 23u);
}
