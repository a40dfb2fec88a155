// The simple operations, in either precision.

// The result outside a function's domain, and on overflow: an infinity could turn into a plausible 0 later.
fn undefined() -> Real {
  return real(from_bits(0x7fc00000u));
}

fn defined_if(condition: bool, x: Real) -> Real {
  break_straight_line();
  return select(undefined(), x, condition);
}

fn r_finite(x: Real) -> bool {
  return is_finite(leading(x));
}

// Subnormal numbers count as 0, since a GPU may flush them.
fn is_zero(x: Real) -> bool {
  return magnitude_bits(leading(x)) < 0x00800000;
}

fn is_negative(x: Real) -> bool {
  return leading(x) < 0.0;
}

fn negated_if(condition: bool, x: Real) -> Real {
  return select(x, -x, condition);
}

// Towards zero. A pair just short of a whole number has that number as its leading part.
fn r_to_int(x: Real) -> i32 {
  let whole = trunc(leading(x));
  let short = (whole == leading(x)) & (sign(whole) * sign(trailing(x)) < 0.0);
  return i32(whole) - select(0, i32(sign(whole)), short);
}

fn r_neg(x: Real) -> Real {
  return -x;
}

fn r_sub(a: Real, b: Real) -> Real {
  return r_add(a, -b);
}

fn r_abs(x: Real) -> Real {
  return negated_if(is_negative(x), x);
}

fn r_sign(x: Real) -> Real {
  return defined_if(!is_nan(leading(x)), real(sign(leading(x))));
}

fn r_min(a: Real, b: Real) -> Real {
  return select(a, b, r_less(b, a));
}

fn r_max(a: Real, b: Real) -> Real {
  return select(a, b, r_less(a, b));
}

fn r_sqrt(x: Real) -> Real {
  return select(defined_if(!is_negative(x), positive_sqrt(x)), Real(), is_zero(x));
}
