// The entire function behind Bessel's J and I, in either precision. src/numerics/bessel.ts explains the formulas.

const HANKEL_FROM = 20.0;
const NEGLIGIBLE_TERM = 1e-15;
// Beyond this order, and below this value, the second half of a double would leave the range of f32.
const HIGHEST_ORDER = 22.0;
const SMALLEST_SCALE = 1e-22;

fn bessel_series(b: Real, q: Real) -> Real {
  var total = constant(1.0);
  var term = constant(1.0);
  // The sum overflows before it needs this many terms.
  for (var k = 1; k < 160 && abs(leading(term)) > NEGLIGIBLE_TERM * abs(leading(total)); k++) {
    term = r_mul(term, r_div(q, r_mul(real(f32(k)), r_add(b, real(f32(k - 1))))));
    total = r_add(total, term);
  }
  return defined_if(r_finite(total), total);
}

fn bessel_miller(order: Real, x: Real) -> Real {
  const RESCALE = 1.0 / 1048576.0;
  var above = Real();
  var value = constant(1.0);
  var tail = Real();
  let ratio = r_div(constant(2.0), x);
  for (var k = i32(leading(x) / 2.0 + 6.0 * pow(leading(x), 1.0 / 3.0)) + 2; k > 0; k--) {
    let weighted = r_mul(r_add(order, real(f32(2 * k))), value);
    tail = r_add(weighted, r_mul(r_div(r_add(order, real(f32(k))), real(f32(k + 1))), tail));
    above = r_sub(r_mul(ratio, weighted), above);
    value = r_sub(r_mul(r_mul(ratio, r_add(order, real(f32(2 * k - 1)))), above), value);
    let factor = select(1.0, RESCALE, abs(leading(value)) * RESCALE > 1.0);
    above *= factor;
    value *= factor;
    tail *= factor;
  }
  return r_div(value, r_add(value, tail));
}

fn bessel_hankel(order: Real, x: Real) -> Real {
  let square = r_mul(order, order) * 4.0;
  // P and Q take the terms by turns, and P's change sign.
  var sums = array(constant(1.0), Real());
  var term = constant(1.0);
  for (var k = 1; k < 40 && abs(leading(term)) > NEGLIGIBLE_TERM; k++) {
    let factor = r_div(r_sub(square, real(f32((2 * k - 1) * (2 * k - 1)))), r_mul(real(f32(8 * k)), x));
    term = negated_if((k & 1) == 0, r_mul(term, factor));
    sums[k & 1] = r_add(sums[k & 1], term);
  }
  let pi = constant(3.141592653589793);
  let angle = reduced_angle(r_sub(x, r_mul(r_add(order * 0.5, constant(0.25)), pi)));
  let wave = r_sub(r_mul(sums[0], turned_sine(angle, 1)), r_mul(sums[1], turned_sine(angle, 0)));
  let scale = r_exp(r_sub(r_log(r_gamma(r_add(order, constant(1.0)))), r_mul(order, r_log(x * 0.5))));
  return defined_if(leading(scale) > SMALLEST_SCALE, r_div(r_mul(scale, wave), r_sqrt(r_mul(pi, x) * 0.5)));
}

fn r_hyp0f1(b: Real, q: Real) -> Real {
  let order = r_sub(b, constant(1.0));
  if !r_finite(q) | !is_within(leading(order), HIGHEST_ORDER) | (leading(b) <= 0.0) {
    return undefined();
  }
  if leading(q) >= -max(1.0, leading(b)) {
    return bessel_series(b, q);
  }
  let x = r_sqrt(-q) * 2.0;
  if leading(x) < HANKEL_FROM + 0.5 * leading(order) * leading(order) {
    return bessel_miller(order, x);
  }
  return bessel_hankel(order, x);
}
