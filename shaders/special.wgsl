// The error and gamma functions, in either precision.

// Below this erf comes from its series, above it from erfc.
const ERF_SWITCH = 0.5;
// Above this erfc underflows.
const ERFC_END = 9.4;

fn small_erf(x: Real) -> Real {
  return r_mul(x, erf_series(r_mul(x, x)));
}

// erfc |x|
fn large_erfc(x: Real) -> Real {
  let size = r_abs(x);
  let inverse = r_div(constant(1.0), r_add(size, constant(2.0)));
  let scaled = r_mul(inverse, erfc_series(r_sub(constant(1.0), inverse * 4.0)));
  let value = select(Real(), r_mul(scaled, r_exp(-r_mul(x, x))), is_within(leading(x), ERFC_END));
  return defined_if(!is_nan(leading(x)), value);
}

fn r_erf(x: Real) -> Real {
  if is_within(leading(x), ERF_SWITCH) {
    return small_erf(x);
  }
  return negated_if(is_negative(x), r_sub(constant(1.0), large_erfc(x)));
}

fn r_erfc(x: Real) -> Real {
  if is_within(leading(x), ERF_SWITCH) {
    return r_sub(constant(1.0), small_erf(x));
  }
  let tail = large_erfc(x);
  return select(tail, r_sub(constant(2.0), tail), is_negative(x));
}

// x less the nearest whole number.
fn fraction(x: Real) -> Real {
  return join(opaque(leading(x) - round(leading(x))), trailing(x));
}

fn is_gamma_pole(x: Real) -> bool {
  return (leading(x) < 0.5) & is_zero(fraction(x));
}

// From Γ(1 + f) with |f| ≤ 1/2, by Γ(x + 1) = x Γ(x). The range of f32 ends near |x| = 35.
fn r_gamma(x: Real) -> Real {
  if !is_within(leading(x), 36.0) | is_gamma_pole(x) {
    return undefined();
  }
  let n = i32(round(leading(x)));
  let f = fraction(x);
  var product = constant(1.0);
  for (var j = min(n, 1); j < max(n, 1); j++) {
    product = r_mul(product, settled(r_add(f, real(f32(j)))));
  }
  let reciprocal = r_add(constant(1.0), r_mul(f, gamma_series(f)));
  let value = r_div(select(constant(1.0), product, n > 0), select(r_mul(reciprocal, product), reciprocal, n > 0));
  return defined_if(r_finite(product), value);
}

// Stirling's series, reached by ψ(x + 1) = ψ(x) + 1/x, and by ψ(1 - x) = ψ(x) + π cot πx from the left.
fn r_digamma(x: Real) -> Real {
  const STIRLING_FROM = 10;
  if !r_finite(x) | is_gamma_pole(x) {
    return undefined();
  }
  var y = x;
  var shift = Real();
  if is_negative(x) {
    let pi = constant(3.141592653589793);
    y = r_sub(constant(1.0), x);
    let angle = reduced_angle(r_mul(pi, fraction(x)));
    shift = r_div(r_mul(pi, turned_sine(angle, 1)), turned_sine(angle, 0));
  }
  for (var j = i32(leading(y)); j < STIRLING_FROM; j++) {
    shift = r_add(shift, r_div(constant(1.0), y));
    y = r_add(y, constant(1.0));
  }
  let inverse = r_div(constant(1.0), y);
  let square = r_mul(inverse, inverse);
  return r_sub(r_log(y), r_add(shift, r_add(inverse * 0.5, r_mul(square, digamma_series(square)))));
}
