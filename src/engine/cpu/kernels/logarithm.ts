// The natural logarithm of two doubles. With x = 2^k (1 + f) and s = f / (2 + f), ln(1 + f) = 2s + s·R(s²) for a
// minimax polynomial R. The coefficients and the order of operations are fdlibm's. `log` in core/math.ts
// takes the same steps, so that the formulas in src/divergences round the same way here.

// Constants are loaded from memory in one instruction, where a literal vector is built in three.
const COEFFICIENTS = memory.data<f64>([
  0.6666666666666735, 0.3999999999940942, 0.2857142874366239, 0.22222198432149784, 0.1818357216161805,
  0.15313837699209373, 0.14798198605116586,
]);
/** ln 2, in two parts. The first has so few digits that k times it is exact. */
const LN2 = memory.data<f64>([0.6931471803691238, 1.9082149292705877e-10]);
/** The values of f, as fractions of 2^20, at which the form changes. */
const LIMITS = memory.data<f64>([398458.0 / 1048576, -304087.0 / 1048576, -1.0 / 1048576, 1.0 / 1048576]);

function splat(value: f64): v128 {
  return f64x2.splat(value);
}

function entry(table: usize, index: usize): v128 {
  return v128.load64_splat(table + index * 8);
}

function horner(w: v128, index: usize, rest: v128): v128 {
  return f64x2.add(entry(COEFFICIENTS, index), f64x2.mul(w, rest));
}

function logOfNormal(x: v128): v128 {
  // Adding 0x95f64 to the top of the mantissa carries into the exponent from √2 on, so 1 + f is in [√½, √2).
  const exponent = i64x2.shr_u(i64x2.add(x, i64x2.splat(0x95f6400000000)), 52);
  const f = f64x2.sub(i64x2.sub(x, i64x2.shl(i64x2.sub(exponent, i64x2.splat(1023)), 52)), splat(1));
  // An integer in the low bits of 2^52 is that much above it.
  const k = f64x2.sub(v128.or(exponent, splat(4503599627370496)), splat(4503599627371519));

  const s = f64x2.div(f, f64x2.add(splat(2), f));
  const z = f64x2.mul(s, s);
  const w = f64x2.mul(z, z);
  const even = f64x2.mul(w, horner(w, 1, horner(w, 3, entry(COEFFICIENTS, 5))));
  const r = f64x2.add(f64x2.mul(z, horner(w, 0, horner(w, 2, horner(w, 4, entry(COEFFICIENTS, 6))))), even);

  // f − ln(1 + f), less the low part of k ln 2, in whichever of three forms is most accurate for this f.
  const low = f64x2.mul(k, entry(LN2, 1));
  const square = f64x2.mul(f, f);
  const half = f64x2.mul(splat(0.5), square);
  const usual = f64x2.sub(f64x2.mul(s, f64x2.sub(f, r)), low);
  const large = f64x2.sub(half, f64x2.add(f64x2.mul(s, f64x2.add(half, r)), low));
  const tiny = f64x2.sub(f64x2.mul(square, f64x2.sub(splat(0.5), f64x2.mul(splat(0.3333333333333333), f))), low);
  const isLarge = v128.or(f64x2.ge(f, entry(LIMITS, 0)), f64x2.lt(f, entry(LIMITS, 1)));
  const isTiny = v128.and(f64x2.ge(f, entry(LIMITS, 2)), f64x2.lt(f, entry(LIMITS, 3)));
  const deficit = v128.bitselect(tiny, v128.bitselect(large, usual, isLarge), isTiny);
  return f64x2.sub(f64x2.mul(k, entry(LN2, 0)), f64x2.sub(deficit, f));
}

declare function scalarLog(x: f64): f64;

export function logarithm(x: v128): v128 {
  if (i64x2.all_true(v128.and(f64x2.ge(x, splat(f64.MIN_NORMAL_VALUE)), f64x2.le(x, splat(f64.MAX_VALUE))))) {
    return inline.always(logOfNormal(x));
  }
  return f64x2(scalarLog(f64x2.extract_lane(x, 0)), scalarLog(f64x2.extract_lane(x, 1)));
}
