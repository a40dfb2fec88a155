// exp, log and their relatives, in either precision. The linker supplies constant(…) and the series.

// ln 2 is this, whose multiples up to 255 are exact, plus ln2_rest.
const LN2_HEAD = 0.693145751953125;

fn ln2_rest(k: f32) -> Real {
  return r_mul(real(k), constant(1.4286068203094173e-6));
}

const EXP_LOWEST = -87.3;
const EXP_HIGHEST = 88.3;

// exp x = scale · (1 + excess)
struct Exponential {
  scale: f32,
  excess: Real,
}

fn exponential(x: Real) -> Exponential {
  let k = nearest(leading(x) * 1.4426950408889634);
  let r = r_sub(join(opaque(leading(x) - k.value * LN2_HEAD), trailing(x)), ln2_rest(k.value));
  return Exponential(power_of_two(k.int), r_mul(r, exp_series(r)));
}

fn r_exp(x: Real) -> Real {
  let parts = exponential(x);
  let value = r_add(constant(1.0), parts.excess) * parts.scale;
  let vanishes = (leading(x) < EXP_LOWEST) & !is_nan(leading(x));
  return select(defined_if(is_within(leading(x), EXP_HIGHEST), value), Real(), vanishes);
}

// exp x - 1 for x ≥ 0.
fn expm1(x: Real) -> Real {
  let parts = exponential(x);
  let value = r_add(settled(join(parts.scale, -1.0)), parts.excess * parts.scale);
  return defined_if(is_within(leading(x), EXP_HIGHEST), value);
}

// With x = 2^k·m and m near 1, log m = 2 atanh((m - 1)/(m + 1)).
fn r_log(x: Real) -> Real {
  let bits = bitcast<i32>(leading(x));
  let k = (bits - 0x3f3504f3) >> 23u;
  let m = x * power_of_two(-k);
  let s = r_div(r_sub(m, constant(1.0)), r_add(m, constant(1.0)));
  let rest = r_add(r_mul(s, atanh_series(r_mul(s, s))) * 2.0, ln2_rest(f32(k)));
  return defined_if((bits >= 0x00800000) & (bits < 0x7eb504f3), r_add(real(f32(k) * LN2_HEAD), rest));
}

fn is_whole(x: Real) -> bool {
  return (fract(leading(x)) == 0.0) & (fract(trailing(x)) == 0.0);
}

fn r_pow(base: Real, exponent: Real) -> Real {
  let size = r_exp(r_mul(exponent, r_log(r_abs(base))));
  let of_negative = defined_if(is_whole(exponent), negated_if(!is_whole(exponent * 0.5), size));
  let of_zero = defined_if(!is_negative(exponent) & !is_nan(leading(exponent)), Real());
  let value = select(select(size, of_negative, is_negative(base)), of_zero, is_zero(base));
  return select(value, constant(1.0), is_zero(exponent));
}

fn r_sinh(x: Real) -> Real {
  let m = expm1(r_abs(x));
  let ratio = select(r_div(m, r_add(m, constant(1.0))), constant(1.0), leading(m) > 1e20);
  return negated_if(is_negative(x), r_add(m, ratio) * 0.5);
}

fn r_cosh(x: Real) -> Real {
  let growth = r_exp(r_abs(x));
  return r_add(growth, r_div(constant(1.0), growth)) * 0.5;
}

fn r_tanh(x: Real) -> Real {
  let m = expm1(r_abs(x) * 2.0);
  let size = select(constant(1.0), r_div(m, r_add(m, constant(2.0))), is_within(leading(x), 20.0));
  return defined_if(!is_nan(leading(x)), negated_if(is_negative(x), size));
}

fn r_sech(x: Real) -> Real {
  let decay = r_exp(-r_abs(x));
  return r_div(decay * 2.0, r_add(constant(1.0), r_mul(decay, decay)));
}

// Near 0, asinh x = 2 atanh s with s = x/(1 + √(1 + x²)). Far out, x² would overflow.
fn r_asinh(x: Real) -> Real {
  let size = r_abs(x);
  let root = select(size, r_sqrt(r_add(constant(1.0), r_mul(size, size))), is_within(leading(x), 1e9));
  let s = r_div(size, r_add(constant(1.0), root));
  let near = r_mul(s, atanh_series(r_mul(s, s))) * 2.0;
  return negated_if(is_negative(x), select(r_log(r_add(size, root)), near, is_within(leading(x), 0.35)));
}
