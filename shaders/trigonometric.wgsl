// The circular functions and their inverses, in either precision. WGSL's own may be off by 5e-4.

// π/2 is these two, whose products with 12-bit numbers are exact, plus HALF_PI_REST.
const HALF_PI_HEAD = 3217.0 / 2048.0;
const HALF_PI_MIDDLE = -37.0 / 8388608.0;
const HALF_PI_REST = constant(-4.3711390001862426e-8);
const TWO_OVER_PI = 0.6366197723675814;

// Up to here the reduction loses nothing. Beyond it, neighbouring f32 are a radian apart.
const LARGEST_ANGLE = 8388608.0;

// x = quadrant · π/2 + rest, modulo 2π.
struct Angle {
  quadrant: i32,
  rest: Real,
}

fn less_quadrants(x: f32, count: f32) -> f32 {
  return opaque(opaque(x - count * HALF_PI_HEAD) - count * HALF_PI_MIDDLE);
}

// Cody and Waite's reduction, with the count of quadrants in two parts of 12 bits.
fn reduced_angle(x: Real) -> Angle {
  let coarse = opaque(nearest(leading(x) * (TWO_OVER_PI / 4096.0)).value * 4096.0);
  let partly = less_quadrants(leading(x), coarse);
  let fine = nearest((partly + trailing(x) - coarse * leading(HALF_PI_REST)) * TWO_OVER_PI);
  let head = join(less_quadrants(partly, fine.value), trailing(x));
  let rest = r_sub(head, r_mul(real(coarse + fine.value), HALF_PI_REST));
  return Angle(fine.int, defined_if(is_within(leading(x), LARGEST_ANGLE), rest));
}

// sin(angle + quadrants · π/2)
fn turned_sine(angle: Angle, quadrants: i32) -> Real {
  let quadrant = angle.quadrant + quadrants;
  let cosine = (quadrant & 1) != 0;
  let series = sine_or_cosine_series(r_mul(angle.rest, angle.rest), cosine);
  return negated_if((quadrant & 2) != 0, select(r_mul(angle.rest, series), series, cosine));
}

fn r_sin(x: Real) -> Real {
  return turned_sine(reduced_angle(x), 0);
}

fn r_cos(x: Real) -> Real {
  return turned_sine(reduced_angle(x), 1);
}

fn r_tan(x: Real) -> Real {
  let angle = reduced_angle(x);
  return r_div(turned_sine(angle, 0), turned_sine(angle, 1));
}

// atan(y/x) for x, y ≥ 0, measured from the nearest multiple of π/4.
fn first_quadrant_angle(y: Real, x: Real) -> Real {
  const TAN_EIGHTH_PI = 0.41421356;
  let flat = leading(y) <= TAN_EIGHTH_PI * leading(x);
  let steep = leading(x) < TAN_EIGHTH_PI * leading(y);
  let s = r_div(select(select(r_sub(y, x), -x, steep), y, flat), select(select(r_add(y, x), y, steep), x, flat));
  let start = constant(0.7853981633974483) * select(select(1.0, 2.0, steep), 0.0, flat);
  return r_add(start, r_mul(s, atanh_series_wide(-r_mul(s, s))));
}

fn r_atan(x: Real) -> Real {
  let size = select(constant(1e30), r_abs(x), is_within(leading(x), 1e30));
  return defined_if(!is_nan(leading(x)), negated_if(is_negative(x), first_quadrant_angle(size, constant(1.0))));
}

// √(1 - x²), without cancellation.
fn other_leg(x: Real) -> Real {
  return r_sqrt(r_mul(settled(r_sub(constant(1.0), x)), settled(r_add(constant(1.0), x))));
}

fn r_asin(x: Real) -> Real {
  return negated_if(is_negative(x), first_quadrant_angle(r_abs(x), other_leg(x)));
}

fn r_acos(x: Real) -> Real {
  let angle = first_quadrant_angle(other_leg(x), r_abs(x));
  return select(angle, r_sub(constant(3.141592653589793), angle), is_negative(x));
}
